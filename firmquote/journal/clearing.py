"""Positions, activities and expired series to their stored form and back."""

from typing import Final

from exchange.clearing.activity import Activity
from exchange.engine import Exchange
from exchange.orders import Position, Settled
from firmquote.journal import snapshot_format as stored
from firmquote.journal.pages import Pages, read_pages

# Bound once, because compiled code would otherwise look each up in its module per record.
_ACTIVITY: Final = stored.Activity
_POSITION: Final = stored.Position


def store_position(it: Position) -> stored.Position:
    return _POSITION(
        it.bought, it.sold, str(it.cash), it.fees, str(it.cost), it.received, it.given,
        str(it.dividends), it.declined, it.cleared_after,
    )  # fmt: skip


def load_position(record: stored.Position) -> Position:
    it = Position()
    it.bought, it.sold, it.cash, it.fees = record.bought, record.sold, int(record.cash), record.fees
    it.received, it.given, it.dividends = record.received, record.given, int(record.dividends)
    it.declined, it.cleared_after = record.declined, record.cleared_after
    if record.cost is not None:
        it.cost = int(record.cost)
    elif it.cash * it.net() < 0:  # an older folder: the price at which it breaks even stands in
        it.cost = -it.cash
    return it


def store_clearing(exchange: Exchange) -> stored.Clearing:
    activities, settled = Pages(), Pages()
    for place, member in enumerate(exchange.directory.members.values()):
        for it in member.activities:
            line = _ACTIVITY(
                place, it.id, it.time, it.kind, it.symbol, it.quantity, it.price, it.held,
                str(it.cost), it.order_id, it.trade_id, it.fee, it.series,
            )  # fmt: skip
            activities.add(line)
        for symbol, end in member.settled.items():
            record = stored.Settled(
                place, symbol, end.close, end.value, end.bought, end.sold, end.held,
                end.exercised, end.assigned, str(end.cash), end.fees,
            )  # fmt: skip
            settled.add(record)
    last, pins = exchange.matcher.last_activity_id, exchange.clearing.pins
    return stored.Clearing(last, activities.finish(), settled.finish(), pins)


def load_clearing(exchange: Exchange, saved: stored.Clearing) -> None:
    members = list(exchange.directory.members.values())
    exchange.matcher.last_activity_id, exchange.clearing.pins = saved.last_activity_id, saved.pins
    for line in read_pages(saved.activities, stored.Activity):
        it = Activity(line.id, line.time, line.kind, line.symbol, line.quantity, line.price)
        it.held, it.cost, it.series = line.held, int(line.cost), line.series
        it.order_id, it.trade_id, it.fee = line.order_id, line.trade_id, line.fee
        members[line.member].activities.append(it)
    for record in read_pages(saved.settled, stored.Settled):
        end = members[record.member].settled[record.symbol] = Settled(record.close, record.value)
        end.bought, end.sold, end.held = record.bought, record.sold, record.held
        end.exercised, end.assigned = record.exercised, record.assigned
        end.cash, end.fees = int(record.cash), record.fees
