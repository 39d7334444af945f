"""What a multi-leg order must satisfy to be accepted."""

from math import gcd
from typing import Final

from exchange.checks import (
    check_capacity,
    check_not_closed,
    check_quantity,
    check_response,
    check_up,
)
from exchange.commands import DO_NOT_ROUTE, MARKET, NewOrder
from exchange.instruments import SHARES_PER_CONTRACT
from exchange.listing import Listing
from exchange.orders import Member, Order
from exchange.prices import BUY, CENT, MAX_PRICE, format_price
from exchange.reasons import Reason, RefusalError
from exchange.spreads.book import SpreadBook, SpreadOrder, signed, written_leg
from exchange.spreads.synthetic import national
from exchange.spreads.terms import Leg
from exchange.terms import Improvement, TimeInForce

MOST_LEGS: Final = 10
_WIDEST_RATIO: Final = 3
_MOST_CONTRACTS_PER_LOT: Final = 8
_TIMES_IN_FORCE: Final = [TimeInForce.DAY, TimeInForce.GTC, TimeInForce.IOC, TimeInForce.FOK]


def _bad(text: str) -> RefusalError:
    return RefusalError(Reason.BAD_LEGS, text)


def check_count(count: int) -> None:
    if not 2 <= count <= MOST_LEGS:
        raise _bad(f"a multi-leg order has 2 to {MOST_LEGS} legs, not {count}")


def check_legs(legs: list[Leg], listings: list[Listing]) -> None:
    """They come in the order of their symbols."""
    underlying = listings[0].instrument.underlying
    least = most = lots = factor = 0
    for at, leg in enumerate(legs):
        other = listings[at].instrument.underlying
        if at and leg.symbol == legs[at - 1].symbol:
            raise _bad(f"repeated series: {leg.symbol} is in two legs; make one leg of them")
        if other != underlying:
            raise _bad(f"mixed underlyings: {underlying} and {other}; all legs must have one")
        if leg.ratio < 1:
            raise _bad(f"the ratio of {leg.symbol} must be a whole number, 1 or more")
        if not listings[at].is_stock:
            least, most = min(least or leg.ratio, leg.ratio), max(most, leg.ratio)
            factor = 1 if leg.ratio == 1 else gcd(factor, leg.ratio)
        elif leg.ratio % SHARES_PER_CONTRACT:
            raise _bad(
                f"the ratio of a stock is its shares; use 100, 200 and so on, not {leg.ratio}"
            )
        else:
            lots = leg.ratio // SHARES_PER_CONTRACT
            factor = gcd(factor, lots)
    if factor > 1:
        remedy = f"divide them and the price by {factor}, and multiply the quantity"
        raise _bad(f"the ratios have a common factor of {factor}; {remedy}")
    if most > _WIDEST_RATIO * least:
        raise _bad(f"the ratio {most}:{least} is past {_WIDEST_RATIO}:1")
    if lots and most > _MOST_CONTRACTS_PER_LOT * lots:
        raise _bad(f"the ratio is past {_MOST_CONTRACTS_PER_LOT} contracts for each 100 shares")


def check_spread(terms: NewOrder, member: Member, book: SpreadBook, old: Order | None) -> None:
    """`old` is the order that the terms would replace."""
    check_quantity(terms.quantity, member)
    largest = member.settings.largest_order
    for leg in book.legs:
        check_not_closed(leg.book)
        if (size := terms.quantity * leg.ratio) > largest:
            text = f"{size} of {leg.symbol} is too many for one leg; the most is {largest}"
            raise RefusalError(Reason.TOO_LARGE, text)
    check_up(book)
    check_capacity(terms, member)
    _check_handling(terms, book)
    side = signed(written_leg(terms, book.legs[0].symbol).side, terms.side)
    if terms.auction:
        check_response(terms, book, side, "these legs")
    if terms.price != MARKET and (old is None or old.terms.price != terms.price):
        _check_net(terms, member, book, side)


def check_replacement(order: Order, terms: NewOrder) -> None:
    old, new = order.terms.spread, terms.spread
    if old is None or new is None or not old.has_legs_of(new):
        raise _bad("a replace cannot change the legs; cancel the order and send a new one")
    assert isinstance(order, SpreadOrder)
    check_spread(terms, order.member, order.spread_book, order)


def _check_handling(terms: NewOrder, book: SpreadBook) -> None:
    spread, rule, text = terms.spread, book.venue.complex, ""
    assert spread is not None and rule is not None
    hidden = terms.hidden or terms.directed_to or terms.improvement is not Improvement.NONE
    if terms.time_in_force not in _TIMES_IN_FORCE:
        text = "a multi-leg order is day, GTC, IOC or FOK"
    elif terms.routing != DO_NOT_ROUTE or terms.sweep or terms.post_only or terms.reenter or hidden:
        text = (
            "a multi-leg order cannot route, sweep, re-enter, or be post only, hidden or directed"
        )
    elif terms.contingency is not None:
        text = "a multi-leg order has no stop, reserve, least size or time of expiry"
    elif spread.expose and not rule.auction:
        text = f"{book.venue.name} has no exposure auction"
    elif spread.expose and terms.auction:
        text = "a response cannot ask for an auction of its own"
    if text:
        raise RefusalError(Reason.UNSUPPORTED, text)


def check_pennies(net: int) -> None:
    """A gateway calls it too, for a price so fine that it would be taken for MARKET."""
    if net % CENT or abs(net) > MAX_PRICE:
        allowed = f"whole cents, up to {format_price(MAX_PRICE)} either way"
        text = f"net price {format_price(net)} is not allowed; use {allowed}"
        raise RefusalError(Reason.BAD_PRICE, text)


def _check_net(terms: NewOrder, member: Member, book: SpreadBook, side: int) -> None:
    check_pennies(terms.price)
    pays, rule, least = signed(terms.side, terms.price), book.venue.complex, 0
    assert rule is not None
    for leg in book.legs:
        least = least + leg.weight * CENT if leg.side == side and least >= 0 else -1
    if least > 0 and pays < least:
        text = f"it buys every leg, so it must pay at least {format_price(least)}"
        raise RefusalError(Reason.BAD_PRICE, text + (_reversed(terms) if pays < 0 else ""))
    far = national(book.legs, side)
    if far is None or (_is_forgiving(terms) and not member.settings.collar):
        return
    cost = signed(side, far)
    band = max(rule.band, abs(cost) * rule.band_percent // 100)
    band = min(band, member.settings.collar or band)
    if pays > cost + band:
        name = "offer" if terms.side == BUY else "bid"
        text = (
            f"net price {format_price(terms.price)} is more than {format_price(band)} through the"
            f" synthetic market, whose {name} is {format_price(signed(terms.side, cost))}"
        )
        hint = _reversed(terms) if cost < 0 < pays else ""
        raise RefusalError(Reason.OUTSIDE_COLLAR, text + hint)


def _is_forgiving(terms: NewOrder) -> bool:
    return terms.spread is not None and terms.spread.forgiving


def sign_warning(order: Order) -> str:
    """For a forgiving order that offers to pay for a strategy which is worth a credit."""
    terms = order.terms
    if not isinstance(order, SpreadOrder) or not _is_forgiving(terms) or terms.price == MARKET:
        return ""
    far = national(order.spread_book.legs, order.side)
    if far is None or not signed(order.side, far) < 0 < signed(terms.side, terms.price):
        return ""
    worth = f"the legs are worth a credit of {format_price(abs(far))}"
    return f"{worth}, so a limit that offers to pay protects nothing{_reversed(terms)}"


def _reversed(terms: NewOrder) -> str:
    credit = "below" if terms.side == BUY else "above"
    meant = format_price(-terms.price)
    return f"; the sign looks reversed: a credit is {credit} zero, so did you mean {meant}?"
