"""What a Logon must be, and how one is turned away."""

from typing import Final

from gateway.session.members import LogonRefusedError
from gateway.session.rules import too_low
from gateway.session.session import COMP_ID, Session
from gateway.wire.dictionary import FIX42, FIX44
from gateway.wire.message import Message
from gateway.wire.validation import Fault
from gateway.wire.values import whole_number
from gateway.wire.writing import frame

RESET_REMEDY: Final = "to start again from 1, log on with ResetSeqNumFlag (141=Y)"


def check_is_logon(message: Message) -> None:
    if message.too_large:
        raise LogonRefusedError(message.garbled, "send less, or raise fix.largest_logon")
    if message.garbled:
        raise LogonRefusedError(message.garbled, "correct how the Logon is framed")
    if message.version not in (FIX42, FIX44):
        raise LogonRefusedError(f"BeginString is {message.version}", f"use {FIX42} or {FIX44}")
    if message.kind != "A":
        raise LogonRefusedError("the first message is not a Logon", "send 35=A first")


def check_terms(logon: Message, fault: Fault | None) -> None:
    if fault is not None:
        raise LogonRefusedError(fault.text, "correct the Logon")
    if logon.get(56) != COMP_ID:
        raise LogonRefusedError(f"TargetCompID is {logon.get(56)[:64]}", f"use {COMP_ID}")
    if whole_number(logon.get(98)) != 0:
        raise LogonRefusedError("EncryptMethod (98) is not 0", "send 98=0")
    if whole_number(logon.get(34)) == 0:
        raise LogonRefusedError("MsgSeqNum (34) is 0", "number messages from 1")


def next_expected(logon: Message) -> int:
    """NextExpectedMsgSeqNum (789); zero if there is none, or a reset makes it moot."""
    return 0 if logon.get(141) == "Y" else max(whole_number(logon.get(789)), 0)


def numbers_disagree(session: Session, logon: Message) -> str:
    number, expected = whole_number(logon.get(34)), next_expected(logon)
    if logon.get(141) != "Y" and number < session.next_in:
        return too_low(session, number)
    if expected > session.next_out:
        return f"NextExpectedMsgSeqNum (789) is {expected}, but the next is {session.next_out}"
    return ""


def refusing_logout(logon: Message, refusal: LogonRefusedError, stamp: str) -> bytes:
    """It is outside any session, so a stranger cannot move a member's numbers."""
    ids = f"49={logon.get(56) or COMP_ID}\x0156={logon.get(49)}\x01"
    return frame(logon.version, f"35=5\x0134=1\x01{ids}52={stamp}\x0158={refusal}\x01")
