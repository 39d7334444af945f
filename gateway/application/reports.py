"""ExecutionReports (35=8)."""

from typing import Final

from librt.strings import BytesWriter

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
from gateway.wire.writing import encoded, put_number, put_price, put_text

# OrdStatus (39) by Status, and TimeInForce (59) by TimeInForce, in the order of their numbers.
STATUS_CODES: Final = "0124C6E"
_TIMES_IN_FORCE: Final = [b"\x0159=%c\x01151=" % code for code in b"0134276"]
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


def _states(transaction: str, kind: str) -> list[bytes]:
    """Tags 20, 150 and 39 by Status. With no `kind`, the ExecType is the status."""
    return [
        f"\x01{transaction}150={kind or code}\x0139={code}\x01".encode() for code in STATUS_CODES
    ]


# Each on 4.4, and then on 4.2.
_ACCEPTED: Final = [_states("", "0"), _states(_NEW_ON_42, "0")]
_FILLED: Final = [_states("", "F"), _states(_NEW_ON_42, "1")]
_AS_STATUS: Final = [_states("", ""), _states(_NEW_ON_42, "")]
_REPLACED: Final = [_states("", "5"), _states(_NEW_ON_42, "5")]
_RESTATED: Final = [_states("", "D"), _states(_NEW_ON_42, "D")]
_CORRECTED: Final = [_states("", "G"), _states("20=2\x01", "")]
_BUSTED: Final = [_states("", "H"), _states("20=1\x01", "")]
_STATUS: Final = [_states("", "I"), _states("20=3\x01", "")]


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
    out = session.begin_report()
    if asked is None and not copy_of and is_plain(terms.memo):
        if session.named[0] != terms.memo:
            session.named = terms.memo, encoded(for_version(terms.memo, is_42))
        echo, named = None, session.named[1]
        out.write(b"\x0137=")
    else:
        echo = Echo(terms.memo)
        if asked is not None:
            echo.answer(asked)
        named = encoded(echo.body("8", is_42, copy_of))
        put_text(out, f"\x01{'' if copy_of else echo.header()}37=")
    put_number(out, event.order_id)
    _put_ids(out, event, serial)
    out.write(_state(event, is_42))
    out.write(named)
    has_legs = terms.spread is not None or terms.leg is not None
    if has_legs:
        put_text(out, naming_of(terms))
    _put_size(out, terms, event.quantity)
    on_close_42 = is_42 and terms.time_in_force is TimeInForce.AT_CLOSE
    _put_pricing(out, terms, on_close_42, echo)
    if has_legs and terms.price == 0 and terms.leg is None:
        out.write(b"\x0140=2\x0144=0.00")
    out.write(_TIMES_IN_FORCE[TimeInForce.DAY if on_close_42 else terms.time_in_force])
    put_number(out, event.leaves)
    _put_filled(out, event.filled, event.notional)
    out.write(time)
    out.append(1)
    if isinstance(event, Filled):
        _put_sale(out, event.size, event.price, event.venue.name)
    elif not isinstance(event, Accepted):
        _put_reason(out, event)
    if session.profile.extra_tags:
        put_text(out, _extra_tags(event))
    session.finish_report()


def _put_filled(out: BytesWriter, filled: int, notional: int) -> None:
    """CumQty (14) and AvgPx (6), up to the value of TransactTime (60)."""
    if filled == 0:
        out.write(b"\x0114=0\x016=0\x0160=")
        return
    out.write(b"\x0114=")
    put_number(out, filled)
    out.write(b"\x016=")
    if notional % filled:
        put_text(out, format_average(notional, filled))
    else:
        put_price(out, notional // filled)
    out.write(b"\x0160=")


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
    if isinstance(event, (Filled, FillCorrected)):
        out.write(b"\x0117=")
        _put_fill_id(
            out, event.trade_id, event, 0 if isinstance(event, Filled) else event.corrections
        )
    elif isinstance(event, StatusGiven):
        out.write(b"\x0117=0")
    else:
        out.write(b"\x0117=E")
        put_number(out, serial)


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


def _state(event: OrderEvent, is_42: bool) -> bytes:
    """ExecTransType (20), ExecType (150) and OrdStatus (39), with an SOH before and after."""
    if isinstance(event, Accepted):
        states = _ACCEPTED
    elif isinstance(event, Filled):
        states = _AS_STATUS if is_42 and event.status is Status.FILLED else _FILLED
    elif isinstance(event, (Cancelled, Pending)):
        states = _AS_STATUS
    elif isinstance(event, Replaced):
        if is_42 and event.status is Status.NEW:
            return b"\x0120=0\x01150=5\x0139=5\x01"
        states = _REPLACED
    elif isinstance(event, (Repriced, Reentered)):
        states = _RESTATED
    elif isinstance(event, FillBusted):
        states = _CORRECTED if isinstance(event, FillCorrected) else _BUSTED
    else:
        assert isinstance(event, StatusGiven)
        if not is_42:
            return encoded(f"\x01{_status_request(event)}") + _STATUS[0][event.status][1:]
        states = _STATUS
    return states[1 if is_42 else 0][event.status]


def _put_size(out: BytesWriter, terms: NewOrder, quantity: int) -> None:
    """Side (54) and OrderQty (38). A side that we do not support is in the memo, as it was sent."""
    if terms.short_sale:
        out.write(b"54=5\x0138=")
    else:
        out.write(b"54=1\x0138=" if terms.side == BUY else b"54=2\x0138=" if terms.side else b"38=")
    put_number(out, quantity)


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
    out = session.begin_report()
    echo = Echo(terms.memo)
    put_text(out, f"\x01{echo.header()}37=NONE\x0111={terms.client_id}\x0117=E{serial}\x01")
    put_text(out, f"{_NEW_ON_42 if is_42 else ''}150=8\x0139=8\x01103={code}\x01")
    put_text(out, echo.body("8", is_42) + ("" if terms.spread is None else naming_of(terms)))
    _put_size(out, terms, terms.quantity)
    _put_pricing(out, terms, False, echo)
    put_text(out, f"\x01151=0\x0114=0\x016=0\x0160={time}\x0158={event.text}\x01")
    session.finish_report()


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
