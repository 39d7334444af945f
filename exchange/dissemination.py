"""The quote that a venue publishes for a book."""

from typing import Final

from exchange.book import Book
from exchange.events import Quoted
from exchange.prices import BUY, DOLLAR, SELL
from exchange.terms import Condition, ExhaustedSide

SENTINEL_OFFER: Final = 200_000 * DOLLAR  # what Phlx showed until SR-Phlx-2010-134


def changed_quote(book: Book) -> Quoted | None:
    """The book's quote, if it differs from the one last published."""
    bids, offers, venue, episode = book.bids, book.offers, book.venue, book.episode
    bid, bid_size, offer, offer_size = bids.price, bids.size, offers.price, offers.size
    exhausted = 0 if episode is None else episode.exhausted
    condition = _customer_interest(
        bids.customer and exhausted != BUY, offers.customer and exhausted != SELL
    )
    if exhausted:
        style = venue.exhausted_side
        sentinel = style is ExhaustedSide.SENTINEL
        if style is ExhaustedSide.NON_FIRM:
            condition = Condition.BID_NOT_FIRM if exhausted == BUY else Condition.OFFER_NOT_FIRM
        elif exhausted == BUY:
            bid, bid_size = 0, int(sentinel)
        else:
            offer, offer_size = (SENTINEL_OFFER, 1) if sentinel else (0, 0)
    if episode is not None and episode.condition is not None:
        condition = episode.condition
    elif not venue.is_firm():
        condition = Condition.NOT_FIRM

    last = book.published
    if last is None:
        if venue.dark or (bid_size == 0 and offer_size == 0 and condition is Condition.REGULAR):
            return None
    elif (
        last.bid == bid
        and last.bid_size == bid_size
        and last.offer == offer
        and last.offer_size == offer_size
        and last.condition is condition
    ):
        return None
    quoted = Quoted(book.listing.instrument, venue, bid, bid_size, offer, offer_size, condition)
    book.published = quoted
    return quoted


def _customer_interest(bid: bool, offer: bool) -> Condition:
    if bid:
        return Condition.CUSTOMER_BOTH if offer else Condition.CUSTOMER_BID
    return Condition.CUSTOMER_OFFER if offer else Condition.REGULAR
