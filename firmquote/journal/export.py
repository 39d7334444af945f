"""Writes what happened to orders, or the trades, as CSV or JSON lines."""

import csv
import json
from collections.abc import Callable, Iterator
from typing import TextIO

from exchange import events as said
from exchange.commands import MARKET, NewOrder
from exchange.prices import BUY, SELL, format_price
from exchange.spreads.events import SpreadBusted, SpreadFilled
from firmquote.common.enum_names import word
from firmquote.common.new_york import to_datetime
from firmquote.common.spreadsheet import as_text
from firmquote.common.text_file import printable

Row = dict[str, str | int | None]

_COLUMNS = {
    "orders": "time event order_id member client_id symbol venue side price quantity"
    " time_in_force capacity status filled leaves trade_id last_price last_size fee text",
    "trades": "time event trade_id symbol venue price size buyer buy_order_id seller sell_order_id",
}
_NUMBERS = ("price", "last_price", "fee")  # decimal strings, which may start with a minus
_ORDER_EVENTS: dict[type[said.OrderEvent], str] = {
    said.Accepted: "accepted",
    said.Filled: "fill",
    said.FillBusted: "bust",
    said.FillCorrected: "correction",
    SpreadFilled: "spread-fill",
    SpreadBusted: "spread-bust",
    said.Cancelled: "cancelled",
    said.Replaced: "replaced",
    said.Repriced: "repriced",
    said.Reentered: "re-entered",
}


class Export:
    def __init__(self, what: str, as_csv: bool, file: TextIO) -> None:
        self._columns = _COLUMNS[what].split()
        self._find: Callable[[list[said.Event]], Iterator[Row]]
        self._find = _order_rows if what == "orders" else _trade_rows
        self._file = file
        self._csv = csv.writer(file) if as_csv else None
        if self._csv is not None:
            self._csv.writerow(self._columns)

    def hear(self, events: list[said.Event], now: int) -> None:
        for found in self._find(events):
            found["time"] = to_datetime(now).isoformat(timespec="microseconds")
            row = {name: found.get(name) for name in self._columns}
            if self._csv is None:
                self._file.write(json.dumps(row) + "\n")
            else:
                self._csv.writerow([_cell(name, value) for name, value in row.items()])


def _cell(name: str, value: str | int | None) -> str | int | None:
    return as_text(printable(value)) if isinstance(value, str) and name not in _NUMBERS else value


def _terms(terms: NewOrder) -> Row:
    return {
        "member": terms.member,
        "client_id": terms.client_id,
        "symbol": terms.symbol,
        "venue": terms.venue or None,
        "side": {BUY: "buy", SELL: "sell"}.get(terms.side),
        "price": None
        if terms.price == MARKET or terms.leg is not None
        else format_price(terms.price),
        "quantity": terms.quantity,
        "time_in_force": word(terms.time_in_force),
        "capacity": word(terms.capacity),
        "text": None if terms.spread is None else f"legs {terms.spread.in_words()}",
    }


def _order_rows(events: list[said.Event]) -> Iterator[Row]:
    for event in events:
        if isinstance(event, said.Rejected):
            yield _terms(event.terms) | {
                "event": "rejected",
                "status": "rejected",
                "text": event.text,
            }
        elif isinstance(event, said.OrderEvent) and type(event) in _ORDER_EVENTS:
            row = _terms(event.terms) | _fill(event)
            row |= {"event": _ORDER_EVENTS[type(event)], "order_id": event.order_id}
            row |= {"venue": event.venue.name, "status": word(event.status)}
            row |= {"quantity": event.quantity, "filled": event.filled, "leaves": event.leaves}
            if isinstance(event, said.Cancelled):
                row["text"] = event.reason.value
            yield row


def _fill(event: said.OrderEvent) -> Row:
    if isinstance(event, said.FillCorrected):
        price, size, fee = event.new_price, event.new_size, event.new_fee
    elif isinstance(event, said.Filled | said.FillBusted):
        price, size, fee = event.price, event.size, event.fee
    else:
        return {}
    return {
        "trade_id": event.trade_id,
        "last_price": format_price(price),
        "last_size": size,
        "fee": format_price(fee),
    }


def _trade_rows(events: list[said.Event]) -> Iterator[Row]:
    """The two members' fills come just before the event that the market sees."""
    parties: Row = {}
    for event in events:
        if isinstance(event, said.Filled | said.FillBusted):
            who, order = ("buyer", "buy") if event.terms.side == BUY else ("seller", "sell")
            parties |= {who: event.terms.member, f"{order}_order_id": event.order_id}
        elif isinstance(event, said.Traded):
            yield parties | _sale("trade", event)
        elif isinstance(event, said.TradeBusted):
            yield parties | _sale("bust", event.trade)
        elif isinstance(event, said.TradeCorrected):
            yield parties | _sale("correction", event.trade)


def _sale(kind: str, sale: said.Traded) -> Row:
    return {
        "event": kind,
        "trade_id": sale.trade_id,
        "symbol": sale.instrument.symbol,
        "venue": sale.venue.name,
        "price": format_price(sale.price),
        "size": sale.size,
    }
