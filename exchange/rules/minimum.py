"""Minimum quantity and all or none: unseen until that much can trade at once on the order's venue.

Such an order has no standing. It takes from the book when the book has enough, and an arrival
meets it only at a price that betters the book's.
"""

from typing import Final

from exchange.arrival import Arrival
from exchange.commands import MARKET
from exchange.listing import Listing
from exchange.matcher import Matcher
from exchange.orders import Order
from exchange.prices import BUY, SELL, beyond, reaches, tighter
from exchange.reasons import Reason
from exchange.rules.continuous import can_fill, would_self_trade
from exchange.rules.sliding import away_price
from exchange.terms import TimeInForce

# Of each side of a book. Every change to the series tries them again, so there has to be an end.
MOST_TRIED: Final = 50


def needed(order: Order) -> int:
    """The least that it may trade now."""
    if order.terms.time_in_force is TimeInForce.FOK:
        return order.open
    return 0 if order.trigger is None else min(order.trigger.least, order.open)


def sit_out_episode(arrival: Arrival) -> bool:
    """No exhaust, auction or opening can promise it a size."""
    order = arrival.order
    if order.trigger is None or order.book.episode is None:
        return False
    _wait(arrival.matcher, order)
    return True


def require_size(arrival: Arrival) -> bool:
    matcher, order = arrival.matcher, arrival.order
    if meet_unseen(arrival):
        return True
    if order.trigger is None:
        return False
    if _book_has_enough(order, arrival.bound, matcher.now):
        order.release()
        return False
    _wait(matcher, order)
    return True


def meet_unseen(arrival: Arrival) -> bool:
    matcher, order = arrival.matcher, arrival.order
    while order.open and (other := _counterpart(order, arrival.bound)) is not None:
        price = meeting_price(other, _never_rests(order))
        matcher.withdraw(other)
        other.release()
        if order.trigger is not None:
            order.release()
        matcher.trade(order, other, price, min(order.open, other.open))
        matcher.waiting.append(other)
        if order.protection is not None:
            order.protection.routed_at = 0
    return order.open == 0


def _wait(matcher: Matcher, order: Order) -> None:
    trigger = order.trigger
    assert trigger is not None
    if order.immediate or order.terms.price == MARKET:
        matcher.cancel(order, Reason.BELOW_MINIMUM)
        return
    if not trigger.since:
        trigger.since = matcher.now
        rule = "all or none" if trigger.least >= order.open else "minimum quantity"
        text = f"it waits unseen until {needed(order)} can trade at once on {order.book.venue.name}"
        matcher.note(order, rule, text)
    matcher.park(order)


def _book_has_enough(order: Order, bound: int, now: int) -> bool:
    least, stops = needed(order), order.book.venue.quote_exhaust is not None
    return can_fill(order, least, bound, stops, now, order.open - least)


def _never_rests(order: Order) -> bool:
    return order.immediate or order.trigger is not None


def meeting_price(waiting: Order, may_match_book: bool) -> int:
    """Its limit, held inside the away quotes and its own book. Zero if that leaves no price.

    An arrival that can rest joins the queue at the book's price, and is taken in its turn.
    """
    book, side = waiting.book, waiting.side
    price = tighter(side, waiting.limit, book.away(side))
    contra, rival = book.side(-side).best, book.side(side).best
    if contra is not None and reaches(side, price, contra.price):
        price = contra.price if may_match_book else book.ticks.back(side, contra.price)
    return price if rival is None or beyond(side, price, rival.price) else 0


def _counterpart(order: Order, bound: int) -> Order | None:
    book = order.book
    unseen = book.listing.unseen
    # A sweep or a routed piece is owed to the shown quote that it was sent for.
    if unseen is None or order.sweep or order.parent is not None or order.terms.post_only:
        return None
    if book.episode is not None:
        return None
    least = needed(order)
    for other in unseen.wanting_size(book.venue, -order.side, MOST_TRIED):
        if not reaches(order.side, bound, other.limit):
            break
        if least <= other.open and needed(other) <= order.open and not _kept_apart(order, other):
            price = meeting_price(other, _never_rests(order))
            return other if price and reaches(order.side, bound, price) else None
    return None


def _kept_apart(order: Order, other: Order) -> bool:
    """An unseen order has never been exposed."""
    same_firm = order.member.settings.firm == other.member.settings.firm
    return same_firm and (order.book.venue.exposure > 0 or would_self_trade(order, other))


def try_again(matcher: Matcher, listing: Listing) -> None:
    """Works one order that can now trade: the oldest of those that lead their sides."""
    unseen = listing.unseen
    if unseen is None:
        return
    able: list[Order] = []
    for book in listing.books:
        for side in (BUY, SELL):
            waiting = unseen.wanting_size(book.venue, side, MOST_TRIED)
            for order in waiting if book.episode is None else []:
                bound = tighter(side, order.limit, away_price(order))
                if _book_has_enough(order, bound, matcher.now) or _counterpart(order, bound):
                    able.append(order)
                    break
    if able:
        oldest = min(able, key=lambda each: each.turn)
        matcher.withdraw(oldest)
        matcher.waiting.append(oldest)
