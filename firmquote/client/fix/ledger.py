"""A trader's orders, fills and positions, from the messages that it receives. No I/O."""

from collections import OrderedDict, deque
from dataclasses import replace
from datetime import UTC, datetime
from decimal import Decimal
from typing import Final, Literal

from firmquote.client.fix.codec import Received
from firmquote.client.fix.naming import symbol_in
from firmquote.client.fix.records import Activity, Auction, Bust, Event, Fill, Order, Side, Status
from firmquote.client.legs import Leg

KEPT: Final = 100_000
"""How many fills, finished orders and unread events are remembered."""
_SIDES: Final[dict[str, Side]] = {"1": "buy", "2": "sell", "5": "sell"}
_STATUSES: Final[dict[str, Status]] = {
    "0": "new",
    "1": "partially-filled",
    "2": "filled",
    "4": "cancelled",
    "6": "pending-cancel",
    "C": "expired",
    "E": "pending-replace",
}
_LIQUIDITY: Final[dict[str, Literal["added", "removed", "routed", "auction"]]] = {
    "A": "added",
    "R": "removed",
    "X": "routed",
    "C": "auction",
}


class Ledger:
    def __init__(self, activities: bool = False) -> None:
        """`activities` puts those among the other events."""
        self.open: dict[str, Order] = {}
        self.positions: dict[str, int] = {}
        # By trade and side, since a member can be on both sides of one trade.
        self.fills: OrderedDict[tuple[int, Side], Fill] = OrderedDict()
        self.events: deque[Event] = deque(maxlen=KEPT)
        self.activities: deque[Event] = self.events if activities else deque(maxlen=KEPT)
        self.loaded = False  # the positions are the member's whole ones
        self.doubted = False  # they must be asked for again
        # What each order in flight names, since a report echoes only some naming fields.
        self.sent: dict[str, str] = {}
        self._finished: OrderedDict[str, Order] = OrderedDict()

    def order(self, client_id: str) -> Order | None:
        return self.open.get(client_id) or self._finished.get(client_id)

    def apply(self, message: Received) -> None:
        kind = message[35]
        if kind == "8" and message[39] != "8":
            self._report(message)
        elif kind == "AO" and message[729] == "0":
            self.positions.clear()  # a report follows for each that is not zero
        elif kind == "AP":
            self._position(message)
        elif kind == "6":
            self.events.append(_auction(message))
        elif kind == "9" and (order := self.open.get(message[41])):
            order.status = _STATUSES.get(message[39], order.status)  # no longer pending

    def _position(self, report: Received) -> None:
        symbol = report[55]
        whole, *changes = [int(each[704]) - int(each[705]) for each in report.entries(703)]
        position = whole
        if changes and not self.loaded:
            before = self.positions.get(symbol, 0)
            position = before + changes[0]
            if report[167] == "OPT" and (whole == 0 or before * changes[0] >= 0):
                position = before if whole else 0  # those contracts were from before the Logon
            elif report[167] == "OPT" and position * before < 0:
                position = 0
        self.positions.pop(symbol, None)
        if position:
            self.positions[symbol] = position
        if changes:
            kind, time = report[58].partition(":")[0], _time(report[58].rpartition("time=")[2])
            price, cash = Decimal(report[730]), Decimal(report[708])
            self.activities.append(Activity(kind, symbol, changes[0], price, whole, cash, time))

    def _report(self, report: Received) -> None:
        kind, client_id = report[150], report.get(41, report[11])
        earlier = kind == "I" and self.loaded and self.order(client_id) is None
        if kind == "0" or earlier:
            symbol = self.sent.get(client_id) or symbol_in(report)
            self.open[client_id] = Order(int(report[37]), client_id, symbol, _SIDES[report[54]])
            self.open[client_id].legs = _legs(report)
        # A quote, or an order from before this session, has fills but no Order.
        order = self.order(client_id)
        part = report.get(442)
        if part == "3":  # a spread's legs follow, and they move the positions
            pass
        elif kind == "F":
            self._add(_fill(report, order), order)
        elif kind in ("G", "H"):
            self._take_back(_fill(report, order), order, corrected=kind == "G")
        if order is not None and part != "2":
            self._update(order, report)

    def _update(self, order: Order, report: Received) -> None:
        if report[150] == "5":
            self.open.pop(order.client_id, None)
            order.client_id = report[11]
            self.open[order.client_id] = order
        order.id, order.status = int(report[37]), _STATUSES[report[39]]
        order.quantity, order.filled, order.leaves = (int(report[tag]) for tag in (38, 14, 151))
        order.price = Decimal(report[44]) if 44 in report else None
        order.stop_price = Decimal(report[99]) if 99 in report else None
        order.average_price = Decimal(report[6]) if order.filled else None
        if order.status in ("cancelled", "expired"):
            order.reason = order.reason or report.get(58, "cancelled on request")
        if order.done and order.client_id in self.open:
            self._finished[order.client_id] = self.open.pop(order.client_id)
            if len(self._finished) > KEPT:
                self._finished.popitem(last=False)

    def _add(self, fill: Fill, order: Order | None) -> None:
        self.fills[fill.trade_id, fill.side] = fill
        if len(self.fills) > KEPT:
            self.fills.popitem(last=False)
        self._move(fill, fill.size)
        if order is not None:
            order.fills.append(fill)
        self.events.append(fill)

    def _take_back(self, told: Fill, order: Order | None, *, corrected: bool) -> None:
        key = told.trade_id, told.side
        old = self.fills.get(key)
        if old is None:
            # From before this session, so in our position only if that was loaded.
            if self.loaded and corrected:
                self.doubted = True  # the report lacks the old size
            elif self.loaded:
                self._move(told, -told.size)
            return
        new = replace(old, size=told.size, price=told.price, fee=told.fee) if corrected else None
        if new is None:
            del self.fills[key]
        else:
            self.fills[key] = new
        self._move(old, (new.size if new else 0) - old.size)
        if order is not None:
            order.fills[:] = filter(None, (new if each is old else each for each in order.fills))
        self.events.append(Bust(old, new))

    def _move(self, fill: Fill, size: int) -> None:
        position = self.positions.pop(fill.symbol, 0) + (size if fill.side == "buy" else -size)
        if position:
            self.positions[fill.symbol] = position


def _legs(message: Received) -> tuple[Leg, ...]:
    return tuple(Leg(leg[600], _SIDES[leg[624]], int(leg[623])) for leg in message.entries(600))


def _time(text: str) -> datetime:
    return datetime.fromisoformat(f"{text[:8]}T{text[9:].replace(':', '')}").replace(tzinfo=UTC)


def _fill(report: Received, order: Order | None) -> Fill:
    # T17B is the buyer's side of trade 17, and T17B.1 its first correction.
    name = report.get(19, report[17]).partition(".")[0]
    return Fill(
        symbol_in(report) if order is None or order.legs else order.symbol,
        _SIDES[report[54]],
        int(report[32]),
        Decimal(report[31]),
        report[30],
        Decimal(report.get(9606, 0)),
        _LIQUIDITY.get(report.get(9730, "")),
        int(name[1:-1]),
        report[11],
        _time(report[60]),
    )


def _auction(notice: Received) -> Auction:
    return Auction(
        notice[23],
        notice[58].partition(":")[0],
        symbol_in(notice),
        notice[207],
        _SIDES[notice[54]],
        int(notice[38]),
        Decimal(notice[44]) if 44 in notice else None,
        _time(notice[62]),
        notice[28] == "R",
        _legs(notice),
    )
