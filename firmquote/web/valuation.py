"""What a member holds, and the prices at which the doors value it."""

from exchange.directory import Directory
from exchange.listing import Listing
from exchange.orders import Member
from exchange.prices import CENT, format_price
from firmquote.runtime.runtime import Runtime
from firmquote.web.reach import act, look


def cents(amount: int) -> str:
    return format_price((amount + CENT // 2) // CENT * CENT)


def held_by(directory: Directory, member: Member) -> list[Listing]:
    symbols = sorted(symbol for symbol, position in member.positions.items() if position.net())
    return [directory.listing(symbol) for symbol in symbols]


def marks_of(runtime: Runtime, member: Member, held: list[Listing]) -> list[int]:
    """Those of its account, so that the two agree. Without one, the midpoint or the last sale."""
    if not held:
        return []
    if member.account is None:
        look(runtime, held)
        return [listing.reference_price() for listing in held]
    act(runtime, lambda controls: controls.balances(member.name))
    return [member.account.marks.of(listing.instrument) for listing in held]
