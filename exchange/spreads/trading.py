"""A spread trades what it can, and then rests or is cancelled."""

from typing import Final

from exchange.commands import MARKET
from exchange.matcher import Matcher
from exchange.prices import BUY, SELL, beyond, reaches
from exchange.reasons import Reason
from exchange.rules.continuous import prevent_self_trade
from exchange.rules.sliding import give_way
from exchange.spreads.book import SpreadBook, SpreadOrder, signed
from exchange.spreads.execution import cross, leg_in
from exchange.spreads.planning import Plan, is_near, waits_for_timer
from exchange.spreads.synthetic import ladders, obstacle, top_of
from exchange.terms import TimeInForce
from exchange.timers import Timer

RULE: Final = "multi-leg"


class LeggingPause(Timer):
    """Gives makers the time of a Quote Exhaust to refresh what a spread has used up."""

    def __init__(self, matcher: Matcher, book: SpreadBook, side: int, edge: int) -> None:
        super().__init__()
        self.matcher = matcher
        self.book = book
        self.side = side
        self.edge = edge

    def fire(self) -> None:
        book = self.book
        book.exhausted_by.remove(self.side)
        for order in book.side(self.side).orders():
            if isinstance(order, SpreadOrder) and beyond(self.side, order.limit, self.edge):
                self._trade_within_range(order)
        self.matcher.touch(book)
        for leg in book.legs:  # other strategies have waited too
            self.matcher.touch(leg.book)

    def _trade_within_range(self, order: SpreadOrder) -> None:
        """What the legs would still fill only beyond the range is cancelled."""
        book, limit = self.book, order.limit
        order.limit = self.edge
        trade(self.matcher, order)
        order.limit = limit
        self.matcher.refresh()
        net, units = top_of(book.legs, ladders(book, self.side))
        outside = units > 0 and beyond(self.side, net, self.edge)
        if order.open and outside and reaches(self.side, limit, net):
            self.matcher.cancel(order, Reason.OUT_OF_RANGE)


def trade_or_rest(matcher: Matcher, order: SpreadOrder) -> None:
    """For an order that is not on its book."""
    exhausted = trade(matcher, order)
    if order.open == 0:
        return
    book = order.spread_book
    if not (order.immediate or order.terms.price == MARKET):
        post(matcher, order)
    elif exhausted or waits_for_timer(book, order.side):
        matcher.cancel(order, Reason.SIDE_NOT_FIRM)
    elif order.terms.time_in_force is TimeInForce.FOK:
        matcher.cancel(order, Reason.CANNOT_FILL)
    else:
        shut = obstacle(book, order.side)
        if shut:
            matcher.note(order, RULE, shut)
        matcher.cancel(order, Reason.LEG_NOT_TRADING if shut else Reason.NO_LIQUIDITY)


def post(matcher: Matcher, order: SpreadOrder) -> None:
    order.since = order.since or matcher.now
    order.fresh = False
    matcher.stamp(order)
    order.book.side(order.side).add(order)
    matcher.touch(order.book)


def trade(matcher: Matcher, order: SpreadOrder) -> bool:
    """True if a Quote Exhaust stopped it."""
    book = order.spread_book
    if not is_near(book, order.side, order.limit):
        return False
    plan = Plan(order, matcher.now)
    plan.make()
    if plan.matches and _clear_the_way(matcher, order):
        plan = Plan(order, matcher.now)
        plan.make()
    if plan.left and order.terms.time_in_force is TimeInForce.FOK:
        return False
    for match in plan.matches:
        other = match.other
        if other is None:
            if not leg_in(matcher, order, match):
                return False
        elif match.units:
            cross(matcher, order, other, match)
        else:
            prevent_self_trade(matcher, order, other)
    rule = book.venue.quote_exhaust
    waits = order.open > 0 and not (order.immediate or order.terms.price == MARKET)
    if plan.exhausted and rule is not None and waits:
        book.exhausted_by.append(order.side)
        matcher.start(LeggingPause(matcher, book, order.side, plan.edge), rule.timer)
        matcher.note(
            order, "Quote Exhaust", "it has used up a leg's quote, and waits for the timer"
        )
    return plan.exhausted


def _clear_the_way(matcher: Matcher, order: SpreadOrder) -> bool:
    """Slides the legs' hidden orders that would trade through. True if any had to move."""
    turn = matcher.last_turn
    for leg in order.spread_book.legs:
        for book in leg.books():
            give_way(matcher, book, -signed(order.side, leg.side))
    if matcher.last_turn == turn:
        return False
    matcher.refresh()
    return True


def candidates(book: SpreadBook) -> list[SpreadOrder]:
    """The first order of each side that may be able to trade. Of two, the newer takes."""
    found: list[SpreadOrder] = []
    for side in (BUY, SELL):
        best = book.side(side).best
        if best is not None and is_near(book, side, best.price):
            order = book.first_on(book.side(side))
            if order is not None:
                found.insert(0 if found and order.turn > found[0].turn else len(found), order)
    return found
