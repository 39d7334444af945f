"""ExecutionReports (35=8)."""

from typing import Final

from exchange.commands import MARKET, AskStatus, NewOrder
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
)
from exchange.prices import BUY, format_price
from exchange.reasons import Reason
from exchange.terms import Liquidity, Status, TimeInForce
from gateway.application.contingency_fields import contingency_fields
from gateway.application.echoes import Echo, is_plain
from gateway.application.leg_reports import naming_of
from gateway.application.symbology import for_version
from gateway.session.session import Session
from gateway.wire.codec import frame
from gateway.wire.values import format_average, price_text

# OrdStatus (39) by Status, and TimeInForce (59) by TimeInForce, in the order of their numbers.
STATUS_CODES: Final = list("0124C6E")
_TIMES_IN_FORCE: Final = [f"\x0159={code}\x01151=" for code in "0134276"]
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
    Reason.BUYING_POWER: (3, 3),
    Reason.UNKNOWN_AUCTION: (4, 4),
    Reason.DUPLICATE_ID: (6, 6),
    Reason.UNSUPPORTED: (0, 11),
    Reason.BAD_LEGS: (0, 11),
    Reason.BAD_QUANTITY: (0, 13),
}
_OTHER: Final = (0, 99)
_NEW_ON_42: Final = "20=0\x01"


def send_report(
    session: Session,
    event: OrderEvent,
    serial: int,
    time: str,
    asked: Echo | None,
    copy_of: str = "",
) -> None:
    """`serial` numbers a report that is not a fill. `copy_of` makes it a drop copy.

    `asked` is of the cancel, replace or status request that it answers.
    """
    terms, is_42 = event.terms, session.is_42
    echo, to_order_id = None, "\x0137="
    if asked is None and not copy_of and is_plain(terms.memo):
        named = for_version(terms.memo, is_42)
    else:
        echo = Echo(terms.memo)
        if asked is not None:
            echo.answer(asked)
        to_order_id = f"\x01{'' if copy_of else echo.header()}37="
        named = echo.body("8", is_42, copy_of)
    legs = "" if terms.spread is None and terms.leg is None else naming_of(terms)
    client_id, original_id = _client_ids(event)
    execution, number, suffix = _execution_id(event, serial)
    exec_type, kind, status = _kind(event, is_42)
    on_close_42 = is_42 and terms.time_in_force is TimeInForce.AT_CLOSE
    pricing, price = _pricing(terms, on_close_42, echo)
    if legs and terms.price == 0 and terms.leg is None:
        pricing, price = f"{pricing}\x0140=2\x0144=", "0.00"
    report = frame(
        session.version, "35=8\x0134=", session.next_out, session.ids, session.clock.stamp,
        to_order_id, event.order_id, "\x0111=", client_id,
        "\x0141=" if original_id else "", original_id, execution, number, suffix,
        exec_type, kind, "\x0139=", status, "\x01", named, legs,
        _side(terms), event.quantity, pricing, price,
        _TIMES_IN_FORCE[TimeInForce.DAY if on_close_42 else terms.time_in_force], event.leaves,
        "\x0114=", event.filled, "\x016=", format_average(event.notional, event.filled),
        "\x0160=", time, "\x01", _particulars(event),
        _extra_tags(event) if session.profile.extra_tags else "",
    )  # fmt: skip
    session.post(report, True)


def _client_ids(event: OrderEvent) -> tuple[str, str]:
    """ClOrdID (11), and OrigClOrdID (41) if there is one."""
    if isinstance(event, (Cancelled, Pending)) and event.request_id:
        return event.request_id, event.terms.client_id
    return event.terms.client_id, event.original_id if isinstance(event, Replaced) else ""


def _execution_id(event: OrderEvent, serial: int) -> tuple[str, int, str]:
    """ExecID (17) up to its number, that number, and the rest."""
    if isinstance(event, Filled):
        return _fill_id(event.trade_id, event, 0)
    if isinstance(event, FillCorrected):
        return _fill_id(event.trade_id, event, event.corrections)
    return ("\x0117=", 0, "") if isinstance(event, StatusGiven) else ("\x0117=E", serial, "")


def _fill_id(trade_id: int, event: OrderEvent, corrections: int) -> tuple[str, int, str]:
    """It names the trade and the side, so that a user can find the trade by it."""
    if event.terms.spread is not None:  # both spreads in a trade may be buys
        return "\x0117=M", trade_id, f"-{event.order_id}"
    side = "B" if event.terms.side == BUY else "S"
    return "\x0117=T", trade_id, f"{side}.{corrections}" if corrections else side


def _kind(event: OrderEvent, is_42: bool) -> tuple[str, str, str]:
    """The fields up to the value of ExecType (150), that value, and OrdStatus (39)."""
    status, new = STATUS_CODES[event.status], "\x0120=0\x01150=" if is_42 else "\x01150="
    if isinstance(event, Accepted):
        return new, "0", status
    if isinstance(event, Filled):
        return new, "F" if not is_42 else "2" if event.status is Status.FILLED else "1", status
    if isinstance(event, (Cancelled, Pending)):
        return new, status, status
    if isinstance(event, Replaced):
        return new, "5", "5" if is_42 and event.status is Status.NEW else status
    if isinstance(event, (Repriced, Reentered)):
        return new, "D", status
    if isinstance(event, FillCorrected):
        return ("\x0120=2\x01150=", status, status) if is_42 else (new, "G", status)
    if isinstance(event, FillBusted):
        return ("\x0120=1\x01150=", status, status) if is_42 else (new, "H", status)
    assert isinstance(event, StatusGiven)
    if is_42:
        return "\x0120=3\x01150=", status, status
    return f"\x01{_status_request(event)}150=", "I", status


def _side(terms: NewOrder) -> str:
    """Up to the value of OrderQty (38)."""
    if terms.short_sale:
        return "54=5\x0138="
    # One that we do not support is in the memo, as it was sent.
    return "54=1\x0138=" if terms.side == BUY else "54=2\x0138=" if terms.side else "38="


def _pricing(terms: NewOrder, on_close_42: bool, echo: Echo | None) -> tuple[str, str]:
    """The fields up to the value of Price (44), each after an SOH; and that value, if any."""
    price, asked = terms.price, terms.contingency
    if echo is not None and 40 in echo.fields:
        fields = "\x0140=P\x0144=" if price > 0 else "\x0140=P"
    elif asked is not None and asked.stop:
        fields = "\x0140=3" if price == MARKET else "\x0140=4\x0144="
    elif price == MARKET:
        fields = "\x0140=5" if on_close_42 else "\x0140=1"
    elif price:
        fields = "\x0140=B\x0144=" if on_close_42 else "\x0140=2\x0144="
    else:
        fields = ""
    limit = price_text(price) if fields and ord(fields[-1]) == ord("=") else ""
    if asked is not None:
        fields = contingency_fields(asked, echo is not None and 18 in echo.fields) + fields
    return fields, limit


def _sale(size: int, price: int, venue: str) -> str:
    return f"32={size}\x0131={price_text(price)}\x0130={venue}\x01"


def _particulars(event: OrderEvent) -> str:
    if isinstance(event, Filled):
        return _sale(event.size, event.price, event.venue.name)
    if isinstance(event, Cancelled):
        return "" if event.request_id else f"58={event.reason.value}\x01"
    if isinstance(event, Repriced):
        return "378=3\x01"
    if isinstance(event, Reentered):
        return "378=4\x0158=entered again as a new order after the hold\x01"
    return _amendment(event) if isinstance(event, FillBusted) else ""


def _amendment(event: FillBusted) -> str:
    corrections, size, price, how = event.corrections, event.size, event.price, "busted"
    if isinstance(event, FillCorrected):
        corrections, size, price = corrections - 1, event.new_size, event.new_price
        how = "corrected"
    execution, number, suffix = _fill_id(event.trade_id, event, corrections)
    sale = _sale(size, price, event.venue.name)
    return f"19={execution[-1]}{number}{suffix}\x01{sale}58=trade {how}\x01"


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
    if event.leaves == 0 or event.ranked == 0 or event.terms.spread is not None:
        return ""
    return f"9690={format_price(event.ranked)}\x019691={format_price(event.shown)}\x01"


def send_reject(session: Session, event: Rejected, serial: int, time: str) -> None:
    terms, is_42 = event.terms, session.is_42
    code = _REJECT_CODES.get(event.reason, _OTHER)[0 if is_42 else 1]
    echo = Echo(terms.memo)
    pricing, price = _pricing(terms, False, echo)
    session.send(
        "8",
        f"{echo.header()}37=NONE\x0111={terms.client_id}\x0117=E{serial}\x01"
        f"{_NEW_ON_42 if is_42 else ''}150=8\x0139=8\x01103={code}\x01"
        f"{echo.body('8', is_42)}{'' if terms.spread is None else naming_of(terms)}"
        f"{_side(terms)}{terms.quantity}{pricing}{price}\x01"
        f"151=0\x0114=0\x016=0\x0160={time}\x0158={event.text}\x01",
    )


def report_unknown(
    session: Session, request: AskStatus, asked: Echo, time: str, why: str = ""
) -> None:
    is_42 = session.is_42
    kind = "20=3\x01150=8\x01" if is_42 else "150=I\x01"
    if request.client_id:
        about, asked.naming = f"11={request.client_id}\x01", request.memo
        answers = f"790={request.request_id}\x01" if request.request_id else ""
        text = why or f"unknown order {request.client_id}"
    else:
        about, asked.naming = "", "55=[N/A]\x0154=7\x01"
        answers = f"584={request.request_id}\x01912=Y\x01"
        text = "no open orders" if request.only is None else "no open orders match the request"
    session.send(
        "8",
        f"{asked.header()}37=NONE\x0117=0\x01{kind}39=8\x01103=5\x01{about}{asked.body('8', is_42)}"
        f"{'' if is_42 else answers}151=0\x0114=0\x016=0\x0160={time}\x0158={text}\x01",
    )
