"""What the broker lets an account send. Whether it can afford it is the market's to say."""

from exchange.commands import NewOrder
from exchange.instruments import root_of
from exchange.prices import BUY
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


def check(call: Call, terms: NewOrder, old: Ticket | None = None) -> None:
    """`old` is the order that the terms would replace."""
    size = terms.quantity - (old.filled if old else 0)
    if not _check_close(call, terms.symbol, terms.side, size, old) and root_of(terms.symbol):
        if terms.side == BUY:
            _check_level(call, 2, "buy options")
        else:
            _check_level(call, 1, "sell options")
