"""A ticket as the broker shows an order."""

from typing import Final

from exchange.commands import MARKET
from exchange.prices import format_price
from exchange.terms import Status, TimeInForce
from firmquote.broker.errors import Json
from firmquote.broker.formats import asset_class, named_id, order_uuid, side_name, stamp
from firmquote.simulation.tickets import Line, Ticket
from gateway.wire.values import format_average

TIMES_IN_FORCE: Final = {
    "day": TimeInForce.DAY,
    "gtc": TimeInForce.GTC,
    "ioc": TimeInForce.IOC,
    "fok": TimeInForce.FOK,
    "opg": TimeInForce.AT_OPEN,
    "cls": TimeInForce.AT_CLOSE,
}
# An order from another door may be good till a date, for which the broker has no word.
_LASTS: Final = {it: name for name, it in TIMES_IN_FORCE.items()} | {TimeInForce.GTD: "gtc"}
_STATUSES: Final = {status: status.name.lower() for status in Status} | {
    Status.CANCELLED: "canceled"
}
_ENDINGS: Final = ("filled", "expired", "canceled", "replaced", "failed")


def status_of(ticket: Ticket) -> str:
    return "replaced" if ticket.replaced else _STATUSES[ticket.status]


def type_of(ticket: Ticket) -> str:
    if ticket.stop:
        return "stop" if ticket.price == MARKET else "stop_limit"
    return "market" if ticket.price == MARKET else "limit"


def intent(side: int, closes: bool) -> str:
    return f"{side_name(side)}_to_{'close' if closes else 'open'}"


def _fills(filled: int, notional: int) -> Json:
    average = format_average(notional, filled) if filled else None
    return {"filled_qty": str(filled), "filled_avg_price": average}


def _line(ticket: Ticket, line: Line) -> Json:
    return {
        "asset_id": named_id(line.symbol),
        "symbol": line.symbol,
        "asset_class": asset_class(line.symbol),
        "qty": str(ticket.quantity * line.ratio),
        "side": side_name(line.side),
        "position_intent": intent(line.side, line.closes),
    } | _fills(line.filled, line.notional)


def _shared(ticket: Ticket, leg: int) -> Json:
    order_id, version, status = ticket.order_id, ticket.version, status_of(ticket)
    return {
        "id": order_uuid(order_id, version, leg),
        "client_order_id": order_uuid(order_id, version, leg) if leg else ticket.client_id,
        "created_at": stamp(ticket.created),
        "submitted_at": stamp(ticket.created),
        "updated_at": stamp(ticket.updated),
        **{f"{end}_at": stamp(ticket.ended) if status == end else None for end in _ENDINGS},
        "replaced_by": order_uuid(order_id, version + 1, leg) if ticket.replaced else None,
        "replaces": order_uuid(order_id, version - 1, leg) if version else None,
        "status": status,
        "order_class": "mleg" if len(ticket.lines) > 1 else "simple",
        "type": type_of(ticket),
        "order_type": type_of(ticket),
        "time_in_force": _LASTS[ticket.time_in_force],
        "limit_price": None if leg or ticket.price == MARKET else format_price(ticket.price),
        "stop_price": format_price(ticket.stop) if ticket.stop else None,
        "extended_hours": False,
        **dict.fromkeys(("notional", "legs", "trail_percent", "trail_price", "hwm")),
    }


def leg_view(ticket: Ticket, leg: int) -> Json:
    """Legs are numbered from 1."""
    line = ticket.lines[leg - 1]
    return _shared(ticket, leg) | _line(ticket, line) | {"ratio_qty": str(line.ratio)}


def order_view(ticket: Ticket) -> Json:
    if len(ticket.lines) == 1:
        return _shared(ticket, 0) | _line(ticket, ticket.lines[0])
    return {
        **_shared(ticket, 0),
        **dict.fromkeys(("asset_id", "symbol", "asset_class", "side", "position_intent"), ""),
        **_fills(ticket.filled, ticket.notional),
        "qty": str(ticket.quantity),
        "legs": [leg_view(ticket, leg + 1) for leg in range(len(ticket.lines))],
    }
