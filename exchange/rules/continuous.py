"""An incoming order trades with the resting orders of its own venue."""

from exchange.arrival import Arrival
from exchange.book import Level
from exchange.matcher import Matcher
from exchange.orders import Order
from exchange.prices import reaches, tighter
from exchange.reasons import Reason
from exchange.rules.allocation import Shares, allocate, allocate_level
from exchange.rules.exposure import too_soon
from exchange.rules.sliding import away_price, give_way
from exchange.terms import SelfTrade, TimeInForce


def face_book(arrival: Arrival) -> bool:
    """Finds how far the order may trade here."""
    order = arrival.order
    arrival.first, order.fresh = order.fresh, False
    arrival.assured = False
    arrival.away = away_price(order)
    arrival.bound = tighter(order.side, order.limit, arrival.away)
    if would_take(order, arrival.bound):
        give_way(arrival.matcher, order.book, -order.side)
        if order.terms.post_only and would_take(order, arrival.bound):
            arrival.matcher.cancel(order, Reason.WOULD_TAKE)
            return True
    return False


def trade(arrival: Arrival) -> bool:
    matcher, order = arrival.matcher, arrival.order
    # One timer for each episode: an order that has its range is not stopped again.
    stops = order.protection is None and order.book.venue.quote_exhaust is not None
    kills = order.terms.time_in_force is TimeInForce.FOK and not arrival.assured
    if kills and not can_fill(order, order.open, arrival.bound, stops, matcher.now):
        matcher.cancel(order, Reason.CANNOT_FILL)
        return True
    arrival.last, arrival.exhausted = _take(matcher, order, arrival.bound, stops)
    if arrival.last and order.protection is not None:
        order.protection.routed_at = 0
    return not order.is_workable()


def would_take(incoming: Order, bound: int) -> bool:
    best = incoming.book.side(-incoming.side).best
    return best is not None and reaches(incoming.side, bound, best.price)


def take(matcher: Matcher, incoming: Order, bound: int) -> None:
    """Trades up to the bound, for a rule that has the order in its charge."""
    if would_take(incoming, bound):
        give_way(matcher, incoming.book, -incoming.side)
        _take(matcher, incoming, bound, False)


def _take(matcher: Matcher, incoming: Order, bound: int, stop_at_quote: bool) -> tuple[int, bool]:
    """The last price traded, or zero, and whether it stopped at a used-up level with a quote."""
    contra = incoming.book.side(-incoming.side)
    guarded = incoming.member.settings.self_trade is not SelfTrade.ALLOW
    last = quoted_at = 0
    while incoming.open and incoming.doomed is None:
        level = contra.best
        if level is None or not reaches(incoming.side, bound, level.price):
            break
        shares = _shares(incoming, level, incoming.open, matcher.now)
        if not shares:
            matcher.cancel(incoming, Reason.NOT_EXPOSED)
        elif guarded:
            shares = _own_first(incoming, shares)
        for resting, size in shares:
            if guarded and _same_firm(incoming, resting):
                prevent_self_trade(matcher, incoming, resting)
                break
            matcher.trade(incoming, resting, level.price, size)
            last = level.price
            if resting.is_quote:
                quoted_at = last
        if stop_at_quote and quoted_at == level.price and level.size == 0:
            return last, True
    return last, False


def _own_first(incoming: Order, shares: Shares) -> Shares:
    """A pro rata split is made anew without the orders that are about to be cancelled."""
    clears_own = incoming.member.settings.self_trade is SelfTrade.CANCEL_OLDEST
    if clears_own and incoming.book.venue.pro_rata is not None:
        return [share for share in shares if _same_firm(incoming, share[0])] or shares
    return shares


def _shares(incoming: Order, level: Level, quantity: int, now: int) -> Shares:
    """Passes over the orders that the exposure rule keeps it from."""
    venue = incoming.book.venue
    shares = allocate_level(level, quantity, venue)
    if venue.exposure and any(too_soon(incoming, resting, now) for resting, _ in shares):
        return allocate(_exposed(incoming, level, quantity, now), quantity, venue)
    return shares


def _exposed(incoming: Order, level: Level, quantity: int, now: int) -> list[Order]:
    """Under time priority, only as many as the quantity reaches."""
    found: list[Order] = []
    pro_rata, resting = incoming.book.venue.pro_rata is not None, level.first
    while resting is not None and (pro_rata or quantity > 0):
        if not too_soon(incoming, resting, now):
            found.append(resting)
            quantity -= resting.showing()
        resting = resting.behind
    return found


def can_fill(
    incoming: Order, needed: int, bound: int, stop_at_quote: bool, now: int, spare: int = 0
) -> bool:
    """Whether `take` would fill that much of an order that asks for `spare` more."""
    contra = incoming.book.side(-incoming.side)
    clears_own = incoming.member.settings.self_trade is SelfTrade.CANCEL_OLDEST
    depth = 0
    while needed > 0:
        level = contra.level_at(depth)
        if level is None or not reaches(incoming.side, bound, level.price):
            return False
        passed, quoted = 0, False
        asked = level.size if clears_own else needed + spare
        for resting, size in _shares(incoming, level, asked, now):
            passed += size
            if not would_self_trade(incoming, resting):
                needed -= size
                quoted = quoted or resting.is_quote
            elif not clears_own:
                return needed <= 0
        if needed > 0 and (passed < level.size or (stop_at_quote and quoted)):
            return False
        depth += 1
    return True


def would_self_trade(incoming: Order, resting: Order) -> bool:
    """Only for a member that has asked to prevent that."""
    guarded = incoming.member.settings.self_trade is not SelfTrade.ALLOW
    return guarded and _same_firm(incoming, resting)


def _same_firm(one: Order, other: Order) -> bool:
    return one.member.settings.firm == other.member.settings.firm


def prevent_self_trade(matcher: Matcher, incoming: Order, resting: Order) -> None:
    mode = incoming.member.settings.self_trade
    if mode is not SelfTrade.CANCEL_NEWEST:
        matcher.cancel(resting, Reason.SELF_TRADE)
    if mode is not SelfTrade.CANCEL_OLDEST:
        matcher.cancel(incoming, Reason.SELF_TRADE)
