"""The market's objects as the HTTP API shows them."""

from datetime import date
from typing import Literal

from exchange.book import Book
from exchange.commands import Contingency
from exchange.instruments import Instrument
from exchange.listing import Listing, Trade
from exchange.prices import BUY, SELL, format_price
from exchange.spreads.book import parts_of, whole_of
from exchange.venues import Venue
from feeds.feed import Feed
from feeds.line import Line
from firmquote.api import models
from firmquote.common.enum_names import word
from firmquote.common.new_york import to_datetime


def price_or_none(price: int) -> str | None:
    return format_price(price) if price else None


def expires(asked: Contingency) -> date | None:
    return to_datetime(asked.expire_time) if asked.expire_time else asked.expire_date


def side_name(side: int) -> Literal["buy", "sell"]:
    return "buy" if side == BUY else "sell"


def is_named(instrument: Instrument, name: str) -> bool:
    """Whether a filter lets it through: none, its root, its symbol or a leg's."""
    return name in ("", instrument.root) or any(
        name == each.symbol for each in parts_of(instrument)
    )


def book_state(book: Book) -> str:
    return "open" if book.episode is None else book.episode.name.lower().replace(" ", "-")


def instrument(listing: Listing, feed: Feed) -> models.Instrument:
    series = listing.series()
    return models.Instrument(
        symbol=series.symbol,
        root=series.root,
        underlying=series.underlying,
        expiry=series.expiry,
        type="call" if series.call else "put",
        strike=format_price(series.strike),
        tick_under_3=format_price(series.ticks.small),
        tick_from_3=format_price(series.ticks.large),
        phase=word(listing.phase),
        line=feed.line_of(series).number,
    )


def nbbo(listing: Listing) -> models.Nbbo:
    bid, offer = listing.best(BUY), listing.best(SELL)
    bidding, offering = listing.books_showing(BUY, bid), listing.books_showing(SELL, offer)
    return models.Nbbo(
        symbol=listing.instrument.symbol,
        bid=price_or_none(bid),
        bid_size=sum(book.bids.size for book in bidding),
        bid_venues=[book.venue.name for book in bidding],
        offer=price_or_none(offer),
        offer_size=sum(book.offers.size for book in offering),
        offer_venues=[book.venue.name for book in offering],
        quotes=[_venue_quote(book) for book in listing.books if not book.venue.dark],
    )


def _venue_quote(book: Book) -> models.VenueQuote:
    episode = book.episode
    return models.VenueQuote(
        venue=book.venue.name,
        bid=price_or_none(book.bids.price),
        bid_size=book.bids.size,
        bid_firm=book.bids.firm,
        offer=price_or_none(book.offers.price),
        offer_size=book.offers.size,
        offer_firm=book.offers.firm,
        state=book_state(book),
        ends=to_datetime(episode.due) if episode is not None and episode.ticket else None,
    )


def venue(state: Venue) -> models.VenueState:
    rule, improvement = state.routing, state.price_improvement
    tables: dict[str, list[str]] = {}
    if rule is not None:
        tables = dict.fromkeys(rule.strategies, rule.table)
        tables |= {name: strategy.table for name, strategy in rule.stepped.items()}
    return models.VenueState(
        name=state.name,
        trades="stocks" if state.trades_stocks else "options",
        opra_id=state.participant or None,
        firm=state.firm,
        down=state.down,
        exhausted_side=word(state.exhausted_side),
        routing=tables,
        directed={} if improvement is None else improvement.lists,
        spreads=state.complex is not None,
    )


def stock(listing: Listing) -> models.StockState:
    primary = listing.primary()
    return models.StockState(
        symbol=listing.instrument.symbol,
        primary=None if primary is None else primary.venue.name,
        phase=word(listing.phase),
        price=format_price(listing.reference_price()),
        bid=price_or_none(listing.best(BUY)),
        offer=price_or_none(listing.best(SELL)),
        open=price_or_none(listing.opening_price),
        previous_close=format_price(listing.previous_close),
    )


def trade(record: Trade) -> models.TradeRecord:
    sale = record.sale
    return models.TradeRecord(
        id=sale.trade_id,
        time=to_datetime(record.time),
        symbol=sale.instrument.symbol,
        venue=sale.venue.name,
        price=format_price(sale.price),
        size=sale.size,
        buyer=record.buyer.member.name,
        seller=record.seller.member.name,
        buy_order_id=whole_of(record.buyer).id,
        sell_order_id=whole_of(record.seller).id,
        busted=record.busted,
        corrected=record.corrections > 0,
        sale=word(sale.sale),
    )


def line(state: Line, feed: Feed) -> models.LineState:
    roots = feed.roots_on([state.number])
    return models.LineState(line=state.number, sequence=state.last_sequence, roots=roots)
