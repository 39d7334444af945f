"""The end of a series: exercise by exception (OCC Rule 805), or settlement in cash."""

from typing import Final

from exchange.clearing.activity import EXPIRY, SETTLEMENT
from exchange.clearing.moves import deliver, draw_shorts, held_by, post
from exchange.clearing.rules import ClearingRules
from exchange.instruments import Series
from exchange.listing import Listing
from exchange.matcher import Matcher
from exchange.orders import Member, Settled
from exchange.prices import CENT

SETTLED_KEPT: Final = 1000  # for each member; older series remain in its sum


def expire(
    matcher: Matcher,
    rules: ClearingRules,
    listing: Listing,
    stock: Listing | None,
    members: list[Member],
) -> None:
    """`members` are all who have an account in the series."""
    series = listing.series()
    close, value = closing_values(series, stock)
    held = [held_by(member, listing) for member in members]
    if stock is not None and rules.delivers(series):
        if value >= CENT:
            _exercise_by_exception(matcher, rules.seed, listing, stock, members)
        value = 0  # what was declined or not assigned lapses
    for at, member in enumerate(members):
        close_account(matcher, member, listing, held[at], close, value)


def closing_values(series: Series, stock: Listing | None) -> tuple[int, int]:
    """The stock's close, and what the series is worth at it."""
    if stock is None:
        return 0, 0
    return stock.previous_close, series.intrinsic_value(stock.previous_close)


def _exercise_by_exception(
    matcher: Matcher, seed: int, listing: Listing, stock: Listing, members: list[Member]
) -> None:
    longs: list[tuple[Member, int]] = []
    for member in members:
        position = member.positions[listing.instrument.symbol]
        if position.net() > position.declined:
            longs.append((member, position.net() - position.declined))
    exercised = sum([size for _, size in longs])
    shorts = draw_shorts(seed, members, listing, exercised)
    for member, size in longs:
        deliver(matcher, member, listing, stock, size)
    for member, size in shorts:
        deliver(matcher, member, listing, stock, -size)


def close_account(
    matcher: Matcher, member: Member, listing: Listing, held: int, close: int, value: int
) -> None:
    """Pays `value` for what is left, and moves the account to the member's expired series."""
    symbol, left = listing.instrument.symbol, held_by(member, listing)
    position = member.positions[symbol]
    exercised, assigned = position.given, position.received
    if left:
        post(matcher, member, listing, SETTLEMENT if value else EXPIRY, -left, value)
    bought, sold = position.bought - position.received, position.sold - position.given
    cash, fees = position.cash, position.fees
    del member.positions[symbol]
    total = member.expired
    total.bought += bought
    total.sold += sold
    total.cash += cash
    total.fees += fees
    if not (bought or sold or cash or fees):
        return
    settled = member.settled.get(symbol)
    if settled is None:
        settled = member.settled[symbol] = Settled(close, value)
        if len(member.settled) > SETTLED_KEPT:
            del member.settled[next(iter(member.settled))]
    settled.bought += bought
    settled.sold += sold
    settled.held += held
    settled.exercised += exercised
    settled.assigned += assigned
    settled.cash += cash
    settled.fees += fees
