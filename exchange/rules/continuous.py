"""An incoming order trades with the resting orders of its own venue."""

from exchange.book import Level
from exchange.matcher import Matcher
from exchange.orders import Order
from exchange.prices import reaches
from exchange.reasons import Reason
from exchange.rules.allocation import Shares, allocate, allocate_level
from exchange.rules.exposure import too_soon
from exchange.terms import SelfTrade


def would_take(incoming: Order, bound: int) -> bool:
    best = incoming.book.side(-incoming.side).best
    return best is not None and reaches(incoming.side, bound, best.price)


def take(matcher: Matcher, incoming: Order, bound: int, stop_at_quote: bool) -> tuple[int, bool]:
    """Trades up to the bound.

    Returns the last price traded, or zero, and whether it stopped because it cleared a level
    that held a maker's quote.
    """
    book = incoming.book
    contra = book.side(-incoming.side)
    guarded = incoming.member.settings.self_trade is not SelfTrade.ALLOW
    last = 0
    while incoming.open and incoming.doomed is None:
        level = contra.best
        if level is None or not reaches(incoming.side, bound, level.price):
            break
        hit_quote = False
        shares = _shares(incoming, level, incoming.open, matcher.now)
        if not shares:
            matcher.cancel(incoming, Reason.NOT_EXPOSED)
        for resting, size in shares:
            if guarded and _same_firm(incoming, resting):
                _prevent_self_trade(matcher, incoming, resting)
                break
            matcher.trade(incoming, resting, level.price, size)
            last = level.price
            hit_quote = hit_quote or resting.is_quote
        if stop_at_quote and hit_quote and level.size == 0:
            return last, True
    return last, False


def _shares(incoming: Order, level: Level, quantity: int, now: int) -> Shares:
    """Passes over the orders that the exposure rule keeps it from."""
    venue = incoming.book.venue
    shares = allocate_level(level, quantity, venue)
    if venue.exposure and any(too_soon(incoming, resting, now) for resting, _ in shares):
        exposed = [resting for resting in level.orders() if not too_soon(incoming, resting, now)]
        return allocate(exposed, quantity, venue)
    return shares


def can_fill(incoming: Order, needed: int, bound: int, stop_at_quote: bool, now: int) -> bool:
    """Whether `take` would fill that much of the order."""
    contra = incoming.book.side(-incoming.side)
    clears_own = incoming.member.settings.self_trade is SelfTrade.CANCEL_OLDEST
    depth = 0
    while needed > 0:
        level = contra.level_at(depth)
        if level is None or not reaches(incoming.side, bound, level.price):
            return False
        passed = 0
        for resting, size in _shares(incoming, level, level.size if clears_own else needed, now):
            passed += size
            if not would_self_trade(incoming, resting):
                needed -= size
            elif not clears_own:
                return False
        if needed > 0 and (passed < level.size or (stop_at_quote and level.quotes)):
            return False
        depth += 1
    return True


def would_self_trade(incoming: Order, resting: Order) -> bool:
    """Only for a member that has asked to prevent that."""
    guarded = incoming.member.settings.self_trade is not SelfTrade.ALLOW
    return guarded and _same_firm(incoming, resting)


def _same_firm(one: Order, other: Order) -> bool:
    return one.member.settings.firm == other.member.settings.firm


def _prevent_self_trade(matcher: Matcher, incoming: Order, resting: Order) -> None:
    mode = incoming.member.settings.self_trade
    if mode is not SelfTrade.CANCEL_NEWEST:
        matcher.cancel(resting, Reason.SELF_TRADE)
    if mode is not SelfTrade.CANCEL_OLDEST:
        matcher.cancel(incoming, Reason.SELF_TRADE)
