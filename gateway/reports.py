"""ExecutionReports (35=8)."""

from typing import Final

from exchange.commands import MARKET, NewOrder
from exchange.events import (
    Accepted,
    Cancelled,
    FillBusted,
    FillCorrected,
    Filled,
    OrderEvent,
    Pending,
    Reentered,
    Rejected,
    Replaced,
    Repriced,
    StatusGiven,
    StatusUnknown,
)
from exchange.prices import BUY, SELL, format_price
from exchange.reasons import Reason
from exchange.terms import Liquidity, Status, TimeInForce
from gateway.session import Session
from gateway.symbology import for_version
from gateway.values import format_average

STATUS_CODES: Final = {
    Status.NEW: "0",
    Status.PARTIALLY_FILLED: "1",
    Status.FILLED: "2",
    Status.CANCELLED: "4",
    Status.PENDING_CANCEL: "6",
    Status.EXPIRED: "C",
    Status.PENDING_REPLACE: "E",
}
_TIME_IN_FORCE_CODES: Final = {
    TimeInForce.DAY: "0",
    TimeInForce.GTC: "1",
    TimeInForce.IOC: "3",
    TimeInForce.FOK: "4",
    TimeInForce.AT_OPEN: "2",
    TimeInForce.AT_CLOSE: "7",
}
_LIQUIDITY_FLAGS: Final = {
    Liquidity.ADDED: "A",
    Liquidity.REMOVED: "R",
    Liquidity.ROUTED: "X",
    Liquidity.AUCTION: "C",
}
# OrdRejReason (103) on 4.2 and on 4.4
_REJECT_CODES: Final = {
    Reason.UNKNOWN_SERIES: (1, 1),
    Reason.NOT_OPEN: (2, 2),
    Reason.TOO_LARGE: (3, 3),
    Reason.OUTSIDE_COLLAR: (3, 3),
    Reason.UNKNOWN_AUCTION: (4, 4),
    Reason.DUPLICATE_ID: (6, 6),
    Reason.UNSUPPORTED: (0, 11),
    Reason.BAD_QUANTITY: (0, 13),
}
_OTHER: Final = (0, 99)
_NEW_ON_42: Final = "20=0\x01"


def execution_id(event: OrderEvent, serial: int) -> str:
    """A fill's ID names its trade and side, so that a user can find the trade by it."""
    if isinstance(event, Filled):
        return _fill_id(event.trade_id, event.terms, 0)
    if isinstance(event, FillCorrected):
        return _fill_id(event.trade_id, event.terms, event.corrections)
    return f"E{serial}"


def _fill_id(trade_id: int, terms: NewOrder, corrections: int) -> str:
    name = f"T{trade_id}{'B' if terms.side == BUY else 'S'}"
    return f"{name}.{corrections}" if corrections else name


def order_report(event: OrderEvent, session: Session, exec_id: str, time: str) -> str:
    terms, is_42 = event.terms, session.is_42
    status = STATUS_CODES[event.status]
    ids = f"11={terms.client_id}\x01"
    transaction = _NEW_ON_42 if is_42 else ""
    detail = ""
    if isinstance(event, Accepted):
        kind = "0"
    elif isinstance(event, Filled):
        kind = "F" if not is_42 else "2" if event.status is Status.FILLED else "1"
        detail = f"32={event.size}\x0131={format_price(event.price)}\x0130={event.venue.name}\x01"
    elif isinstance(event, Cancelled):
        kind = status
        if event.request_id:
            ids = f"11={event.request_id}\x0141={terms.client_id}\x01"
        else:
            detail = f"58={event.reason.value}\x01"
    elif isinstance(event, Replaced):
        kind = "5"
        status = "5" if is_42 and event.status is Status.NEW else status
        ids += f"41={event.original_id}\x01"
    elif isinstance(event, Pending):
        kind = status
        ids = f"11={event.request_id}\x0141={terms.client_id}\x01"
    elif isinstance(event, Repriced):
        kind, detail = "D", "378=3\x01"
    elif isinstance(event, Reentered):
        kind, detail = "D", "378=4\x0158=entered again as a new order after the hold\x01"
    elif isinstance(event, FillCorrected):
        kind = status if is_42 else "G"
        transaction = "20=2\x01" if is_42 else ""
        detail = (
            f"19={_fill_id(event.trade_id, terms, event.corrections - 1)}\x01"
            f"32={event.new_size}\x0131={format_price(event.new_price)}\x01"
            f"30={event.venue.name}\x0158=trade corrected\x01"
        )
    elif isinstance(event, FillBusted):
        kind = status if is_42 else "H"
        transaction = "20=1\x01" if is_42 else ""
        detail = (
            f"19={_fill_id(event.trade_id, terms, event.corrections)}\x0132={event.size}\x01"
            f"31={format_price(event.price)}\x0130={event.venue.name}\x0158=trade busted\x01"
        )
    else:
        assert isinstance(event, StatusGiven)
        kind, exec_id = status if is_42 else "I", "0"
        transaction = "20=3\x01" if is_42 else _status_request(event)
    if session.profile.extra_tags:
        detail += _extra_tags(event)
    return (
        f"37={event.order_id}\x01{ids}17={exec_id}\x01{transaction}150={kind}\x0139={status}\x01"
        f"{_naming(terms, is_42)}38={event.quantity}\x01{_handling(terms, is_42)}"
        f"151={event.leaves}\x01"
        f"14={event.filled}\x016={format_average(event.notional, event.filled)}\x01"
        f"60={time}\x01{detail}"
    )


def _naming(terms: NewOrder, is_42: bool) -> str:
    # A side that we do not support is in the memo, as it was sent.
    side = "54=1\x01" if terms.side == BUY else "54=2\x01" if terms.side == SELL else ""
    return for_version(terms.memo, is_42) + ("54=5\x01" if terms.short_sale else side)


def _pricing(terms: NewOrder) -> str:
    if terms.price == MARKET:
        return "40=1\x01"
    return f"40=2\x0144={format_price(terms.price)}\x01" if terms.price else ""


def _handling(terms: NewOrder, is_42: bool) -> str:
    if is_42 and terms.time_in_force is TimeInForce.AT_CLOSE:
        price = "40=5" if terms.price == MARKET else f"40=B\x0144={format_price(terms.price)}"
        return f"{price}\x0159=0\x01"
    return f"{_pricing(terms)}59={_TIME_IN_FORCE_CODES[terms.time_in_force]}\x01"


def _status_request(event: StatusGiven) -> str:
    request = event.request
    if not request.client_id:
        return f"584={request.request_id}\x01912={'Y' if event.last else 'N'}\x01"
    return f"790={request.request_id}\x01" if request.request_id else ""


def _extra_tags(event: OrderEvent) -> str:
    if isinstance(event, Filled):
        return f"9730={_LIQUIDITY_FLAGS[event.liquidity]}\x019606={format_price(event.fee)}\x01"
    if isinstance(event, FillCorrected):
        return f"9606={format_price(event.new_fee)}\x01"
    if isinstance(event, FillBusted):
        return f"9606={format_price(event.fee)}\x01"
    if event.leaves == 0 or event.ranked == 0:
        return ""
    return f"9690={format_price(event.ranked)}\x019691={format_price(event.shown)}\x01"


def reject_report(event: Rejected, is_42: bool, exec_id: str, time: str) -> str:
    terms = event.terms
    code = _REJECT_CODES.get(event.reason, _OTHER)[0 if is_42 else 1]
    return (
        f"37=NONE\x0111={terms.client_id}\x0117={exec_id}\x01{_NEW_ON_42 if is_42 else ''}"
        f"150=8\x0139=8\x01103={code}\x01{_naming(terms, is_42)}38={terms.quantity}\x01"
        f"{_pricing(terms)}151=0\x0114=0\x016=0\x0160={time}\x0158={event.text}\x01"
    )


def unknown_order_report(event: StatusUnknown, is_42: bool, time: str) -> str:
    request = event.request
    kind = "20=3\x01150=8\x01" if is_42 else "150=I\x01"
    if request.client_id:
        about = f"11={request.client_id}\x01{for_version(request.memo, is_42)}"
        answers = f"790={request.request_id}\x01" if request.request_id else ""
        text = f"unknown order {request.client_id}"
    else:
        about, text = "55=[N/A]\x0154=7\x01", "no open orders"
        answers = f"584={request.request_id}\x01912=Y\x01"
    return (
        f"37=NONE\x0117=0\x01{kind}39=8\x01103=5\x01{about}{'' if is_42 else answers}"
        f"151=0\x0114=0\x016=0\x0160={time}\x0158={text}\x01"
    )


def copy_marks(member: str, is_42: bool) -> str:
    """Tells a drop copy session whose order this is."""
    if is_42:
        return f"109={member}\x01"
    return f"797=Y\x01453=1\x01448={member}\x01447=D\x01452=3\x01"
