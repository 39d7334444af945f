"""The moves that exercise, expiry and dividends are made of."""

from exchange.clearing.activity import ASSIGNMENT, EXERCISE, SETTLEMENT
from exchange.clearing.events import Cleared
from exchange.clearing.wheel import spin
from exchange.instruments import SHARES_PER_CONTRACT
from exchange.listing import Listing
from exchange.matcher import Matcher, move_holding
from exchange.orders import Member, Position


def post(
    matcher: Matcher,
    member: Member,
    listing: Listing,
    kind: str,
    quantity: int,
    price: int,
    series: str = "",
) -> Position:
    """Changes a position without a trade, and tells the member."""
    activity = matcher.record(member, kind, listing.instrument.symbol, quantity, price)
    activity.series = series
    more, less = max(quantity, 0), max(-quantity, 0)
    position = move_holding(member, listing, more, less, activity.cash(), 0)
    position.received += more
    position.given += less
    matcher.events.append(Cleared(member.name, listing.instrument, activity))
    return position


def deliver(matcher: Matcher, member: Member, listing: Listing, stock: Listing, size: int) -> None:
    """Turns contracts into shares at the strike: a long's if `size` is positive, else a short's."""
    series = listing.series()
    position = post(matcher, member, listing, EXERCISE if size > 0 else ASSIGNMENT, -size, 0)
    position.cleared_after = matcher.last_trade_id
    shares = SHARES_PER_CONTRACT * (size if series.call else -size)
    post(matcher, member, stock, SETTLEMENT, shares, series.strike, series.symbol)


def held_by(member: Member, listing: Listing) -> int:
    position = member.positions.get(listing.instrument.symbol)
    return 0 if position is None else position.net()


def draw_shorts(
    seed: int, members: list[Member], listing: Listing, exercised: int
) -> list[tuple[Member, int]]:
    """Call before any position has moved."""
    shorts = [member for member in members if held_by(member, listing) < 0]
    shorts.sort(key=lambda member: member.name)  # so that who logged on first does not matter
    sizes = [-held_by(member, listing) for member in shorts]
    drawn = spin(seed, listing.instrument.symbol, sizes, exercised)
    return [(member, drawn[at]) for at, member in enumerate(shorts) if drawn[at]]
