"""What the broker lets an account send. Whether it can afford it is the market's to say."""

from exchange.commands import NewOrder
from exchange.instruments import SHARES_PER_CONTRACT, root_of
from exchange.prices import BUY
from exchange.spreads.terms import Leg
from firmquote.broker.calls import Call
from firmquote.broker.errors import BrokerError
from firmquote.simulation.tickets import Ticket


def working(call: Call, symbol: str, side: int, but: Ticket | None = None) -> int:
    """What the member's open orders have yet to trade on that side."""
    return sum(
        (ticket.quantity - ticket.filled) * line.ratio
        for ticket in call.page.open.values()
        if ticket is not but
        for line in ticket.lines
        if line.symbol == symbol and line.side == side
    )


def _check_close(call: Call, symbol: str, side: int, size: int, old: Ticket | None) -> bool:
    """Whether it closes. No order may take a position through zero."""
    held = -side * call.held(symbol)
    if held <= 0:
        return False
    taken = min(working(call, symbol, side, old), held)
    if size > held - taken:
        raise BrokerError(
            403,
            f"insufficient qty available for order (requested: {size}, available: {held - taken})",
            symbol=symbol,
            available=str(held - taken),
            existing_qty=str(held),
            held_for_orders=str(taken),
        )
    return True


def _check_level(call: Call, needed: int, what: str) -> None:
    if (level := call.profile.options_level) < needed:
        text = f"account not eligible to {what}: that needs options level {needed}, and it has"
        raise BrokerError(403, f"{text} {level}")


def _check_covered(call: Call, opening: list[Leg]) -> None:
    cover = {True: 0, False: 0}  # contracts to spare, of calls and of puts
    for leg in opening:
        if root_of(leg.symbol):
            cover[call.directory.listing(leg.symbol).series().call] += leg.side * leg.ratio
        else:
            cover[leg.side == BUY] += leg.ratio // SHARES_PER_CONTRACT
    if min(cover.values()) < 0:
        text = "each short leg must be covered within the same order"
        raise BrokerError(403, f"account not eligible to trade uncovered option contracts: {text}")


def check(call: Call, terms: NewOrder, old: Ticket | None = None) -> None:
    """`old` is the order that the terms would replace."""
    size = terms.quantity - (old.filled if old else 0)
    if terms.spread is not None:
        _check_level(call, 3, "trade spreads")
        legs = terms.spread.legs
        opening = [
            it for it in legs if not _check_close(call, it.symbol, it.side, size * it.ratio, old)
        ]
        _check_covered(call, opening)
    elif not _check_close(call, terms.symbol, terms.side, size, old) and root_of(terms.symbol):
        if terms.side == BUY:
            _check_level(call, 2, "buy options")
        else:
            _check_level(call, 1, "sell options")
