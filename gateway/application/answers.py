"""Answers other than ExecutionReports: cancel rejects, quote and mass cancel acknowledgements."""

from itertools import groupby
from typing import Final

from exchange.events import (
    ChangeRejected,
    EntryFault,
    OrdersCancelled,
    QuotesAnswered,
    QuotesCancelled,
)
from exchange.reasons import Reason, RefusalError
from gateway.application.echoes import Echo, echo_of, way_back
from gateway.application.reports import STATUS_CODES
from gateway.application.symbology import for_version
from gateway.session.session import Session
from gateway.wire.message import Message
from gateway.wire.values import whole_number

# CxlRejReason (102); 2 is the exchange's own reason.
_CANCEL_CODES: Final = {Reason.TOO_LATE: 0, Reason.UNKNOWN_ORDER: 1, Reason.ALREADY_PENDING: 3}
# QuoteRejectReason (300) and QuoteEntryRejectReason (368)
_QUOTE_CODES: Final = {
    Reason.UNKNOWN_SERIES: 1,
    Reason.UNKNOWN_VENUE: 2,
    Reason.NOT_OPEN: 2,
    Reason.BAD_QUANTITY: 3,
    Reason.TOO_LARGE: 3,
    Reason.RATE_LIMIT: 3,
    Reason.BUYING_POWER: 3,
    Reason.CROSSED_QUOTE: 7,
    Reason.BAD_PRICE: 8,
    Reason.NOT_AUTHORIZED: 9,
}
_UNKNOWN_QUOTE: Final = 5
_FAULTS_WORDED: Final = 20

# BusinessRejectReason (380)
OTHER: Final = 0
UNSUPPORTED_TYPE: Final = 3
# The tags that hold a request's own ID, for BusinessRejectRefID (379). The first found counts.
_REQUEST_IDS: Final = (548, 584, 262, 320, 324, 335, 66, 11, 117, 131, 70, 23, 390, 568, 571, 710)


def _reply(session: Session, asked: Echo, kind: str, body: str) -> None:
    session.send(kind, asked.header() + body + asked.body(kind, session.is_42))


def reject_change(session: Session, event: ChangeRejected, asked: Echo) -> None:
    code = _CANCEL_CODES.get(event.reason, 2)
    if event.reason is Reason.DUPLICATE_ID and not session.is_42:
        code = 6
    status = "8" if event.status is None else STATUS_CODES[event.status]
    _reply(
        session,
        asked,
        "9",
        f"37={event.order_id or 'NONE'}\x0111={event.client_id}\x0141={event.original_id}\x01"
        f"39={status}\x01434={2 if event.replace else 1}\x01102={code}\x0158={event.text}\x01",
    )


def acknowledge_quotes(session: Session, event: QuotesAnswered, asked: Echo) -> None:
    request, faults = event.request, event.faults
    if request.memo == "0" or (request.memo == "1" and not faults):
        return  # QuoteResponseLevel (301) asks for no answer
    body = f"117={request.quote_id}\x01"
    if len(faults) == len(request.entries):
        body += f"297=5\x01300={_quote_code(faults[0].reason)}\x01"
    else:
        body += "297=0\x01"
    if faults:
        words = [f"{fault.entry.entry_id}: {fault.text}" for fault in faults[:_FAULTS_WORDED]]
        body += f"58={'; '.join(words)}\x01{_faulty_entries(faults, session.is_42)}"
    _reply(session, asked, "b", body)


def _faulty_entries(faults: list[EntryFault], is_42: bool) -> str:
    sets: list[str] = []
    for set_id, members in groupby(faults, key=lambda fault: fault.entry.set_id):
        entries = [
            f"299={fault.entry.entry_id}\x01{for_version(Echo(fault.entry.memo).naming, is_42)}"
            f"368={_quote_code(fault.reason)}\x01"
            for fault in members
        ]
        sets.append(f"302={set_id}\x01295={len(entries)}\x01{''.join(entries)}")
    return f"296={len(sets)}\x01{''.join(sets)}"


def _quote_code(reason: Reason) -> int:
    return _QUOTE_CODES.get(reason, _UNKNOWN_QUOTE)


def acknowledge_quote_cancel(session: Session, event: QuotesCancelled, asked: Echo) -> None:
    if event.reason is None:
        _reply(session, asked, "b", f"117={event.request.quote_id}\x01297={event.request.memo}\x01")
    else:
        _reject_quotes(session, asked, event.request.quote_id, event.reason, event.text)


def _reject_quotes(session: Session, asked: Echo, quote_id: str, reason: Reason, text: str) -> None:
    _reply(
        session,
        asked,
        "b",
        f"117={quote_id}\x01297=5\x01300={_quote_code(reason)}\x0158={text}\x01",
    )


def report_mass_cancel(session: Session, event: OrdersCancelled, asked: Echo) -> None:
    client_id, kind = event.request.client_id, event.request.memo
    if event.reason is not None:
        _reject_mass_cancel(session, asked, client_id, kind, event.reason, event.text)
    elif not session.is_42:
        ids = f"11={client_id}\x0137=NONE\x01"
        _reply(session, asked, "r", f"{ids}530={kind}\x01531={kind}\x01533={event.count}\x01")
    elif event.count == 0:  # no report follows, so nothing else would answer it
        text = "no open orders match the request, so none was cancelled"
        _reject_mass_cancel(session, asked, client_id, kind, Reason.UNKNOWN_ORDER, text)


def _reject_mass_cancel(
    session: Session, asked: Echo, client_id: str, kind: str, reason: Reason, text: str
) -> None:
    if session.is_42:  # which has no 35=r
        _reply(session, asked, "j", f"372=q\x01379={client_id}\x01380={OTHER}\x0158={text}\x01")
        return
    code = "532=1\x01" if reason is Reason.UNKNOWN_SERIES else "532=0\x01"
    _reply(
        session,
        asked,
        "r",
        f"11={client_id}\x0137=NONE\x01530={kind}\x01531=0\x01{code}58={text}\x01",
    )


def refuse(session: Session, message: Message, refusal: RefusalError) -> None:
    """Turns down a request in the message that its sender waits for."""
    asked = echo_of(message)
    if message.kind in ("i", "S", "Z"):
        _reject_quotes(session, asked, message.get(117), refusal.reason, refusal.text)
    elif message.kind == "q":
        kind = message.get(530)
        _reject_mass_cancel(session, asked, message.get(11), kind, refusal.reason, refusal.text)
    else:
        reject_business(session, message, OTHER, refusal.text)


def reject_business(session: Session, message: Message, code: int, text: str) -> None:
    number = whole_number(message.get(34))
    ids = [f"379={message.get(tag)}\x01" for tag in _REQUEST_IDS if message.has(tag)]
    about = f"45={number}\x01372={message.kind}\x01{ids[0] if ids else ''}"
    session.send("j", f"{way_back(message)}{about}380={code}\x0158={text}\x01")
