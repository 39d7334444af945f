"""An incoming order trades with the resting orders of its own venue."""

from exchange.book import Level
from exchange.matcher import Matcher
from exchange.orders import Order
from exchange.prices import reaches
from exchange.reasons import Reason
from exchange.rules.allocation import allocate_level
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
        for resting, size in allocate_level(level, incoming.open, book.venue):
            if guarded and _same_firm(incoming, resting):
                _prevent_self_trade(matcher, incoming, resting)
                break
            matcher.trade(incoming, resting, level.price, size)
            last = level.price
            hit_quote = hit_quote or resting.is_quote
        if stop_at_quote and hit_quote and level.size == 0:
            return last, True
    return last, False


def can_fill(incoming: Order, bound: int, stop_at_quote: bool) -> bool:
    """Whether `take` would fill the whole order."""
    contra = incoming.book.side(-incoming.side)
    mode = incoming.member.settings.self_trade
    needed = incoming.open
    depth = 0
    while (level := contra.level_at(depth)) is not None:
        if not reaches(incoming.side, bound, level.price):
            break
        if mode is SelfTrade.ALLOW:
            needed -= level.size
        elif mode is SelfTrade.CANCEL_OLDEST:
            needed -= _size_of_others(incoming, level)
        else:
            for resting, size in allocate_level(level, needed, incoming.book.venue):
                if _same_firm(incoming, resting):
                    return False
                needed -= size
        if needed <= 0:
            return True
        if stop_at_quote and level.quotes:
            break
        depth += 1
    return False


def _size_of_others(incoming: Order, level: Level) -> int:
    return sum(resting.open for resting in level.orders() if not _same_firm(incoming, resting))


def _same_firm(one: Order, other: Order) -> bool:
    return one.member.settings.firm == other.member.settings.firm


def _prevent_self_trade(matcher: Matcher, incoming: Order, resting: Order) -> None:
    mode = incoming.member.settings.self_trade
    if mode is not SelfTrade.CANCEL_NEWEST:
        matcher.cancel(resting, Reason.SELF_TRADE)
    if mode is not SelfTrade.CANCEL_OLDEST:
        matcher.cancel(incoming, Reason.SELF_TRADE)
