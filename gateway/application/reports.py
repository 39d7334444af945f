"""ExecutionReports (35=8)."""

from typing import Final

from librt.strings import BytesWriter
from mypy_extensions import u8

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
from gateway.wire.values import format_average
from gateway.wire.writing import put_number, put_price, put_text

# OrdStatus (39) by Status, and TimeInForce (59) by TimeInForce, in the order of their numbers.
STATUS_CODES: Final = "0124C6E"
_TIME_IN_FORCE_CODES: Final = "0134276"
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
    time: bytes,
    asked: Echo | None,
    copy_of: str = "",
) -> None:
    """`serial` numbers a report that is not a fill. `copy_of` makes it a drop copy.

    `asked` is of the cancel, replace or status request that it answers.
    """
    terms, is_42 = event.terms, session.is_42
    out = session.begin(b"35=8\x0134=")
    echo = None if asked is None and not copy_of and is_plain(terms.memo) else Echo(terms.memo)
    legs = "" if terms.spread is None and terms.leg is None else naming_of(terms)
    if echo is not None:
        if asked is not None:
            echo.answer(asked)
        if not copy_of:
            put_text(out, echo.header())
    out.write(b"37=")
    put_number(out, event.order_id)
    _put_ids(out, event, serial)
    _put_kind(out, event, is_42)
    put_text(
        out, for_version(terms.memo, is_42) if echo is None else echo.body("8", is_42, copy_of)
    )
    put_text(out, legs)
    _put_side(out, terms)
    out.write(b"38=")
    put_number(out, event.quantity)
    on_close_42 = is_42 and terms.time_in_force is TimeInForce.AT_CLOSE
    _put_pricing(out, terms, on_close_42, echo)
    if legs and terms.price == 0 and terms.leg is None:
        out.write(b"\x0140=2\x0144=0.00")
    out.write(b"\x0159=")
    _put_code(out, _TIME_IN_FORCE_CODES, TimeInForce.DAY if on_close_42 else terms.time_in_force)
    out.write(b"\x01151=")
    put_number(out, event.leaves)
    out.write(b"\x0114=")
    put_number(out, event.filled)
    out.write(b"\x016=")
    if event.filled == 0:
        out.append(ord("0"))
    elif event.notional % event.filled:
        put_text(out, format_average(event.notional, event.filled))
    else:
        put_price(out, event.notional // event.filled)
    out.write(b"\x0160=")
    out.write(time)
    out.append(1)
    if isinstance(event, Filled):
        _put_sale(out, event.size, event.price, event.venue.name)
    elif not isinstance(event, Accepted):
        _put_reason(out, event)
    if session.profile.extra_tags:
        put_text(out, _extra_tags(event))
    session.finish(out)


def _put_code(out: BytesWriter, codes: str, number: int) -> None:
    out.append(u8(ord(codes[number])))


def _put_ids(out: BytesWriter, event: OrderEvent, serial: int) -> None:
    client_id, original_id = event.terms.client_id, ""
    if isinstance(event, (Cancelled, Pending)) and event.request_id:
        client_id, original_id = event.request_id, client_id
    elif isinstance(event, Replaced):
        original_id = event.original_id
    out.write(b"\x0111=")
    put_text(out, client_id)
    if original_id:
        out.write(b"\x0141=")
        put_text(out, original_id)
    out.write(b"\x0117=")
    if isinstance(event, Filled):
        _put_fill_id(out, event.trade_id, event, 0)
    elif isinstance(event, FillCorrected):
        _put_fill_id(out, event.trade_id, event, event.corrections)
    elif isinstance(event, StatusGiven):
        out.append(ord("0"))
    else:
        out.append(ord("E"))
        put_number(out, serial)
    out.append(1)


def _put_fill_id(out: BytesWriter, trade_id: int, event: OrderEvent, corrections: int) -> None:
    """It names the trade and the side, so that a user can find the trade by it."""
    terms = event.terms
    if terms.spread is not None:  # both spreads in a trade may be buys
        put_text(out, f"M{trade_id}-{event.order_id}")
        return
    out.append(ord("T"))
    put_number(out, trade_id)
    out.write(b"B" if terms.side == BUY else b"S")
    if corrections:
        put_text(out, f".{corrections}")


def _put_kind(out: BytesWriter, event: OrderEvent, is_42: bool) -> None:
    """ExecTransType (20), ExecType (150) and OrdStatus (39)."""
    kind = status = ord(STATUS_CODES[event.status])
    transaction = b"20=0\x01"
    if isinstance(event, Accepted):
        kind = ord("0")
    elif isinstance(event, Filled):
        kind = ord("F") if not is_42 else ord("2") if event.status is Status.FILLED else ord("1")
    elif isinstance(event, (Cancelled, Pending)):
        pass
    elif isinstance(event, Replaced):
        kind = ord("5")
        status = kind if is_42 and event.status is Status.NEW else status
    elif isinstance(event, (Repriced, Reentered)):
        kind = ord("D")
    elif isinstance(event, FillCorrected):
        kind, transaction = status if is_42 else ord("G"), b"20=2\x01"
    elif isinstance(event, FillBusted):
        kind, transaction = status if is_42 else ord("H"), b"20=1\x01"
    else:
        assert isinstance(event, StatusGiven)
        kind, transaction = status if is_42 else ord("I"), b"20=3\x01"
        put_text(out, "" if is_42 else _status_request(event))
    if is_42:
        out.write(transaction)
    out.write(b"150=")
    out.append(u8(kind))
    out.write(b"\x0139=")
    out.append(u8(status))
    out.append(1)


def _put_side(out: BytesWriter, terms: NewOrder) -> None:
    if terms.short_sale:
        out.write(b"54=5\x01")
    elif terms.side:  # one that we do not support is in the memo, as it was sent
        out.write(b"54=1\x01" if terms.side == BUY else b"54=2\x01")


def _put_pricing(out: BytesWriter, terms: NewOrder, on_close_42: bool, echo: Echo | None) -> None:
    price, asked = terms.price, terms.contingency
    if asked is not None:
        put_text(out, contingency_fields(asked, echo is not None and 18 in echo.fields))
    if echo is not None and 40 in echo.fields:
        out.write(b"\x0140=P")
        if price > 0:
            out.write(b"\x0144=")
            put_price(out, price)
    elif asked is not None and asked.stop:
        put_text(out, "\x0140=3" if price == MARKET else f"\x0140=4\x0144={format_price(price)}")
    elif price == MARKET:
        out.write(b"\x0140=5" if on_close_42 else b"\x0140=1")
    elif price:
        out.write(b"\x0140=B\x0144=" if on_close_42 else b"\x0140=2\x0144=")
        put_price(out, price)


def _put_sale(out: BytesWriter, size: int, price: int, venue: str) -> None:
    out.write(b"32=")
    put_number(out, size)
    out.write(b"\x0131=")
    put_price(out, price)
    out.write(b"\x0130=")
    put_text(out, venue)
    out.append(1)


def _put_reason(out: BytesWriter, event: OrderEvent) -> None:
    if isinstance(event, Cancelled):
        if not event.request_id:
            put_text(out, f"58={event.reason.value}\x01")
    elif isinstance(event, Repriced):
        out.write(b"378=3\x01")
    elif isinstance(event, Reentered):
        out.write(b"378=4\x0158=entered again as a new order after the hold\x01")
    elif isinstance(event, FillBusted):
        corrected = isinstance(event, FillCorrected)
        out.write(b"19=")
        _put_fill_id(out, event.trade_id, event, event.corrections - corrected)
        out.append(1)
        if isinstance(event, FillCorrected):
            _put_sale(out, event.new_size, event.new_price, event.venue.name)
        else:
            _put_sale(out, event.size, event.price, event.venue.name)
        out.write(b"58=trade corrected\x01" if corrected else b"58=trade busted\x01")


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
    out = session.begin(b"35=8\x0134=")
    echo = Echo(terms.memo)
    put_text(out, f"{echo.header()}37=NONE\x0111={terms.client_id}\x0117=E{serial}\x01")
    put_text(out, f"{_NEW_ON_42 if is_42 else ''}150=8\x0139=8\x01103={code}\x01")
    put_text(out, echo.body("8", is_42) + ("" if terms.spread is None else naming_of(terms)))
    _put_side(out, terms)
    put_text(out, f"38={terms.quantity}")
    _put_pricing(out, terms, False, echo)
    put_text(out, f"\x01151=0\x0114=0\x016=0\x0160={time}\x0158={event.text}\x01")
    session.finish(out)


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
