"""Which contingencies go with which other terms, and the state that each gives an order."""

from typing import Final

from exchange.commands import DO_NOT_ROUTE, MARKET, MIDPOINT, Contingency, NewOrder
from exchange.matcher import Matcher
from exchange.orders import Order, Reserve, Trigger
from exchange.reasons import Reason, RefusalError
from exchange.rules import minimum, stops
from exchange.rules.good_till import Expiry
from exchange.rules.strategies import for_a_cross
from exchange.terms import Improvement, TimeInForce

NONE: Final = Contingency()
_ALL: Final = 1 << 40
# Another venue routes to a reserve one showing at a time, all within one command.
_MOST_SHOWINGS: Final = 10_000

_IMMEDIATE: Final = "IOC or FOK"
_MARKET: Final = "a market order"
_ROUTED: Final = "routed"
_POST_ONLY: Final = "post only"
_SWEEP: Final = "an intermarket sweep"
_RESTING_SWEEP: Final = "an intermarket sweep that may rest"
_IMPROVING: Final = "price improving"
_DIRECTED: Final = "directed"
_ALL_OR_NONE: Final = "all or none"
_NEVER: Final = ["a midpoint order", "a maker's price improving order", "on open or on close"]
_NOT_WITH_STOP: Final = [*_NEVER, _IMMEDIATE, _POST_ONLY, _SWEEP, _IMPROVING, _DIRECTED]
_NOT_WITH_RESERVE: Final = [*_NEVER, _IMMEDIATE, _MARKET, _ALL_OR_NONE]
_NOT_WITH_MINIMUM: Final = [*_NEVER, _ROUTED, _POST_ONLY, _RESTING_SWEEP, _IMPROVING, _DIRECTED]


def check_contingency(terms: NewOrder, old: Order | None) -> None:
    asked = terms.contingency or NONE
    ends = int(asked.expire_time > 0) + int(asked.expire_date is not None)
    if terms.time_in_force is TimeInForce.GTD and ends != 1:
        text = "a GTD order needs one expiry: a time (126) or a date (432); over HTTP, expires"
        raise RefusalError(Reason.UNSUPPORTED, text)
    if ends and terms.time_in_force is not TimeInForce.GTD:
        text = 'an expiry (126, 432 or expires) needs the time in force GTD: 59=6, or "gtd"'
        raise RefusalError(Reason.UNSUPPORTED, text)
    if terms.auction or (old is not None and old.committed):
        text = "an order for an auction cannot be a stop, GTD, reserve, minimum or all or none"
        raise RefusalError(Reason.UNSUPPORTED, text)
    if asked.stop:
        _refuse_any("a stop order", _NOT_WITH_STOP, terms, asked)
    if asked.shown:
        _refuse_any("a reserve order", _NOT_WITH_RESERVE, terms, asked)
        least = (terms.quantity - 1) // _MOST_SHOWINGS + 1
        if asked.shown < least:
            text = f"a reserve order of {terms.quantity} must show at least {least}"
            raise RefusalError(Reason.BAD_QUANTITY, text)
    if asked.all_or_none or asked.minimum:
        kind = "an all or none order" if asked.all_or_none else "a minimum quantity order"
        _refuse_any(kind, _NOT_WITH_MINIMUM, terms, asked)
    if asked.minimum > terms.quantity:
        text = f"the minimum quantity {asked.minimum} is over the order's {terms.quantity}"
        raise RefusalError(Reason.BAD_QUANTITY, text)


def _refuse_any(kind: str, barred: list[str], terms: NewOrder, asked: Contingency) -> None:
    immediate = terms.time_in_force is TimeInForce.IOC or terms.time_in_force is TimeInForce.FOK
    traits = {
        _NEVER[0]: terms.hidden == MIDPOINT,
        _NEVER[1]: terms.improvement is Improvement.MAKER,
        _NEVER[2]: for_a_cross(terms),
        _IMMEDIATE: immediate,
        _MARKET: terms.price == MARKET,
        _ROUTED: terms.routing != DO_NOT_ROUTE,
        _POST_ONLY: terms.post_only,
        _SWEEP: terms.sweep,
        _RESTING_SWEEP: terms.sweep and not immediate,
        _IMPROVING: terms.improvement is Improvement.PRICE,
        _DIRECTED: terms.directed_to != "",
        _ALL_OR_NONE: asked.all_or_none,
    }
    for trait in barred:
        if traits[trait]:
            raise RefusalError(Reason.UNSUPPORTED, f"{kind} cannot be {trait}")


def stop_ahead(terms: NewOrder, old: Order | None) -> int:
    """The stop that these terms would wait for. One that has been elected stays so."""
    stop = (terms.contingency or NONE).stop
    if old is not None and stop == (old.terms.contingency or NONE).stop:
        return old.waiting_stop()
    return stop


def same_contingency(order: Order, terms: NewOrder) -> bool:
    old, new = order.terms.contingency or NONE, terms.contingency or NONE
    return (
        stop_ahead(terms, order) == order.waiting_stop()
        and old.shown == new.shown
        and old.minimum == new.minimum
        and old.all_or_none == new.all_or_none
        and old.expire_time == new.expire_time
        and old.expire_date == new.expire_date
    )


def arm(matcher: Matcher, order: Order, stop: int) -> None:
    """Gives an order that is off the book the state that its terms call for."""
    asked = order.terms.contingency or NONE
    order.disarm()
    least = _ALL if asked.all_or_none else max(asked.minimum - order.filled, 0)
    if stop or least:
        order.trigger = Trigger(stop, least)
        order.ranked = order.shown = 0
    if asked.shown:
        order.reserve = Reserve(asked.shown)
    if asked.expire_time > matcher.now:
        matcher.timers.set(Expiry(matcher, order), asked.expire_time)


def wake(matcher: Matcher) -> None:
    """Looks at the unseen orders of what has changed. Call only when the market is at rest."""
    listings = list(matcher.stirred)
    if not stops.elect(matcher, listings):
        matcher.stirred.clear()
        for listing in listings:
            minimum.try_again(matcher, listing)
