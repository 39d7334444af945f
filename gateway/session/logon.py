"""What a Logon must be, and how one is answered or turned away."""

from typing import Final

import structlog

from gateway.session.application import Application
from gateway.session.gaps import Gaps
from gateway.session.members import LogonRefusedError
from gateway.session.rules import too_low
from gateway.session.session import COMP_ID, Session
from gateway.wire.dictionary import FIX42, FIX44
from gateway.wire.message import Message
from gateway.wire.validation import Fault
from gateway.wire.values import whole_number
from gateway.wire.writing import frame

_log: Final = structlog.get_logger()

RESET_REMEDY: Final = "to start again from 1, log on with ResetSeqNumFlag (141=Y)"


def check_arrival(message: Message, application: Application, surplus: bool) -> None:
    """Of a connection's first message. `surplus` says that the connection is one too many."""
    if message.too_large:
        application.reached("largest_logon")
        raise LogonRefusedError(message.garbled, "send less, or raise fix.largest_logon")
    if message.garbled:
        raise LogonRefusedError(message.garbled, "correct how the Logon is framed")
    if message.version not in (FIX42, FIX44):
        raise LogonRefusedError(f"BeginString is {message.version}", f"use {FIX42} or {FIX44}")
    if message.kind != "A":
        raise LogonRefusedError("the first message is not a Logon", "send 35=A first")
    if surplus:
        why = f"the server has its limit of {application.limits.connections} connections"
        raise LogonRefusedError(why, "close some, or raise fix.connections")


def check_terms(logon: Message, fault: Fault | None) -> None:
    if fault is not None:
        raise LogonRefusedError(fault.text, "correct the Logon")
    if logon.get(56) != COMP_ID:
        raise LogonRefusedError(f"TargetCompID is {logon.get(56)[:64]}", f"use {COMP_ID}")
    if whole_number(logon.get(98)) != 0:
        raise LogonRefusedError("EncryptMethod (98) is not 0", "send 98=0")
    if whole_number(logon.get(34)) == 0:
        raise LogonRefusedError("MsgSeqNum (34) is 0", "number messages from 1")


def check_room_for_name(logon: Message, application: Application) -> None:
    known, most = application.sessions, application.limits.member_names
    if len(known) >= most and logon.get(49) not in known:
        application.reached("member_names")
        why = f"the limit of {most} member names has been used"
        raise LogonRefusedError(why, "use one of them again, or raise fix.member_names")


def _next_expected(logon: Message) -> int:
    """NextExpectedMsgSeqNum (789); zero if there is none, or a reset makes it moot."""
    return 0 if logon.get(141) == "Y" else max(whole_number(logon.get(789)), 0)


def numbers_disagree(session: Session, logon: Message) -> str:
    number, expected = whole_number(logon.get(34)), _next_expected(logon)
    if logon.get(141) != "Y" and number < session.next_in:
        return too_low(session, number)
    if expected > session.next_out:
        return f"NextExpectedMsgSeqNum (789) is {expected}, but the next is {session.next_out}"
    return ""


def answer_logon(session: Session, logon: Message, gaps: Gaps) -> None:
    number, reset = whole_number(logon.get(34)), logon.get(141) == "Y"
    if reset:
        session.reset()
        gaps.clear()
    body = f"98=0\x01108={whole_number(logon.get(108))}\x01" + ("141=Y\x01" if reset else "")
    # With 789 each side resends what the other lacks, unasked. FIX 4.2 has no such tag.
    tells = logon.has(789) and not session.is_42
    if tells:
        body += f"789={session.next_in + (number == session.next_in)}\x01"
    own_number, expected = session.next_out, _next_expected(logon)
    session.send("A", body, False)
    if tells and number > session.next_in:
        gaps.expect_resend(number)
    gaps.count(session, number)
    if 0 < expected < own_number:
        gaps.start_resend(session, expected, own_number)


def log_refusal(logon: Message, refusal: LogonRefusedError, peer: str) -> None:
    member, reason, remedy = logon.get(49)[:64], refusal.reason, refusal.remedy
    _log.warning("FIX logon refused", member=member, peer=peer, reason=reason, remedy=remedy)


def refusing_logout(logon: Message, refusal: LogonRefusedError, stamp: str) -> bytes:
    """It is outside any session, so a stranger cannot move a member's numbers."""
    ids = f"49={logon.get(56) or COMP_ID}\x0156={logon.get(49)}\x01"
    return frame(logon.version, f"35=5\x0134=1\x01{ids}52={stamp}\x0158={refusal}\x01")
