"""Turns a planned match into trades, by the matcher's own moves."""

from exchange.book import Book
from exchange.commands import NewOrder
from exchange.events import Filled, OrderEvent
from exchange.matcher import Matcher
from exchange.prices import times
from exchange.rules.continuous import can_fill, take
from exchange.spreads.book import LegOrder, SpreadOrder, signed, written_leg
from exchange.spreads.events import SpreadFilled
from exchange.spreads.planning import Match
from exchange.terms import Liquidity, Sale


def leg_in(matcher: Matcher, order: SpreadOrder, match: Match) -> bool:
    """False, with nothing done, unless every leg's book agrees that it can fill its part."""
    sale = Sale.STOCK_LEGGED if order.spread_book.combination.has_stock else Sale.SPREAD_LEGGED
    legs = _leg_orders(order, match, sale)
    for at, leg in enumerate(legs):
        if not can_fill(leg, leg.open, match.prices[at], False, matcher.now):
            return False
    matcher.last_turn += 1
    start = len(matcher.events)
    fill = _fill(matcher, order, match, Liquidity.REMOVED, legs)
    for at, leg in enumerate(legs):
        take(matcher, leg, match.prices[at])
        assert leg.open == 0, "a leg was left unfilled"
    _finish(matcher, start, fill, legs)
    return True


def cross(matcher: Matcher, order: SpreadOrder, other: SpreadOrder, match: Match) -> None:
    sale = Sale.STOCK_SPREAD if order.spread_book.combination.has_stock else Sale.SPREAD
    ours, theirs = _leg_orders(order, match, sale), _leg_orders(other, match, sale)
    answers = other.terms.auction != ""
    matcher.last_turn += 1
    start = len(matcher.events)
    first = _fill(matcher, order, match, Liquidity.AUCTION if answers else Liquidity.REMOVED, ours)
    second = _fill(matcher, other, match, Liquidity.AUCTION if answers else Liquidity.ADDED, theirs)
    for at, leg in enumerate(ours):
        if answers:
            matcher.cross(leg, theirs[at], match.prices[at], leg.open, sale)
        else:
            matcher.trade(leg, theirs[at], match.prices[at], leg.open)
    _finish(matcher, start, first, ours)
    _finish(matcher, start, second, theirs)


def leg_terms(order: SpreadOrder, book: Book, side: int, quantity: int) -> NewOrder:
    whole, symbol = order.terms, book.listing.instrument.symbol
    terms = NewOrder(
        whole.member, whole.client_id, symbol, side, quantity, 0, book.venue.name,
        whole.time_in_force, whole.capacity,
    )  # fmt: skip
    terms.memo, terms.leg = whole.memo, written_leg(whole, symbol)
    return terms


def _leg_orders(order: SpreadOrder, match: Match, sale: Sale) -> list[LegOrder]:
    """Each counts on from the leg's earlier fills, so that its events tell the leg's totals."""
    found: list[LegOrder] = []
    for at, leg in enumerate(order.spread_book.legs):
        book = match.books[at]
        terms = leg_terms(order, book, signed(order.side, leg.side), order.quantity * leg.ratio)
        part = LegOrder(order, terms, book, match.units, sale)
        part.filled, part.notional = order.filled * leg.ratio, order.leg_notionals[at]
        part.open, part.away = match.units * leg.ratio, (order.open - match.units) * leg.ratio
        part.since = order.since
        found.append(part)
    return found


def _fill(
    matcher: Matcher, order: SpreadOrder, match: Match, role: Liquidity, legs: list[LegOrder]
) -> SpreadFilled:
    net = signed(order.flip, match.net)
    matcher.reduce(order, match.units)
    order.traded = True
    order.filled += match.units
    order.notional += times(net, match.units)
    if order.open == 0:
        matcher.retire(order)
    for leg in legs:
        leg.turn = matcher.last_turn
    fill = SpreadFilled(order, matcher.last_trade_id + 1, net, match.units, role)
    matcher.events.append(fill)
    return fill


def _finish(matcher: Matcher, start: int, fill: SpreadFilled, legs: list[LegOrder]) -> None:
    for at, leg in enumerate(legs):
        leg.away = 0
        leg.whole.leg_notionals[at] = leg.notional
    fills: list[OrderEvent] = [each for each in matcher.events[start:] if isinstance(each, Filled)]
    fill.parts = parts_among(fills, fill)


def parts_among(events: list[OrderEvent], whole: OrderEvent) -> list[OrderEvent]:
    """Those of its legs, in the order in which the member wrote them."""
    spread = whole.terms.spread
    assert spread is not None
    own = [
        each for each in events if each.order_id == whole.order_id and each.terms.leg is not None
    ]
    return [each for leg in spread.legs for each in own if each.terms.symbol == leg.symbol]
