"""One version of an order, as the blotter keeps it. A replace starts the next."""

from typing import Any

from exchange.commands import MARKET
from exchange.events import OrderEvent
from exchange.prices import BUY
from exchange.spreads.events import SpreadBusted, SpreadFilled
from exchange.terms import Status, TimeInForce


class Line:
    """What an order trades in one instrument. `closes` is by the position when it was entered."""

    def __init__(self, symbol: str, side: int, ratio: int) -> None:
        self.symbol = symbol
        self.side = side
        self.ratio = ratio
        self.closes = False
        self.filled = 0
        self.notional = 0

    def state(self) -> list[Any]:
        return [self.symbol, self.side, self.ratio, self.closes, self.filled, self.notional]

    def copy(self) -> "Line":
        return _load_line(self.state())


def _load_line(row: list[Any]) -> Line:
    line = Line(row[0], row[1], row[2])
    line.closes, line.filled, line.notional = row[3], row[4], row[5]
    return line


class Ticket:
    def __init__(self, member: str, order_id: int, version: int, client_id: str, now: int) -> None:
        self.member = member
        self.order_id = order_id
        self.version = version
        self.client_id = client_id
        self.created = now
        self.updated = now
        self.ended = 0
        self.quantity = 0
        self.price = 0
        self.stop = 0
        self.filled = 0
        self.notional = 0
        self.time_in_force = TimeInForce.DAY
        self.status = Status.NEW
        self.replaced = False
        self.lines: list[Line] = []

    def is_pending(self) -> bool:
        return self.status is Status.PENDING_CANCEL or self.status is Status.PENDING_REPLACE

    def is_open(self) -> bool:
        working = self.status is Status.NEW or self.status is Status.PARTIALLY_FILLED
        return working or self.is_pending()

    def take(self, event: OrderEvent) -> None:
        """The totals of its fills."""
        self.filled, self.notional = event.filled, event.notional
        if event.terms.spread is not None and event.terms.side != BUY:
            self.notional = -event.notional
        parts = [event] if event.terms.spread is None else []
        if isinstance(event, (SpreadFilled, SpreadBusted)):
            parts = event.parts
        for part in parts:
            for line in self.lines:
                if line.symbol == part.terms.symbol:
                    line.filled, line.notional = part.filled, part.notional

    def state(self) -> list[Any]:
        """It is stored, so it only grows at the end."""
        return [
            self.member, self.order_id, self.version, self.client_id, self.created, self.updated,
            self.ended, self.quantity, self.price, self.stop, self.filled, self.notional,
            self.time_in_force.value, self.status.value, self.replaced,
            [line.state() for line in self.lines],
        ]  # fmt: skip


def load_ticket(row: list[Any]) -> Ticket:
    ticket = Ticket(row[0], row[1], row[2], row[3], row[4])
    ticket.updated, ticket.ended, ticket.quantity = row[5], row[6], row[7]
    ticket.price, ticket.stop, ticket.filled, ticket.notional = row[8], row[9], row[10], row[11]
    ticket.time_in_force, ticket.status = TimeInForce(row[12]), Status(row[13])
    ticket.replaced, ticket.lines = row[14], [_load_line(each) for each in row[15]]
    return ticket


def new_ticket(event: OrderEvent, version: int, now: int) -> Ticket:
    terms = event.terms
    ticket = Ticket(terms.member, event.order_id, version, terms.client_id, now)
    ticket.quantity, ticket.price = event.quantity, terms.price
    ticket.stop = 0 if terms.contingency is None else terms.contingency.stop
    ticket.time_in_force, ticket.status = terms.time_in_force, event.status
    ticket.lines = [Line(terms.symbol, terms.side, 1)]
    if terms.spread is not None:
        way = 1 if terms.side == BUY else -1  # a ticket always buys its legs
        ticket.lines = [Line(leg.symbol, way * leg.side, leg.ratio) for leg in terms.spread.legs]
        ticket.price = terms.price if terms.price == MARKET else way * terms.price
    ticket.take(event)
    return ticket
