"""The session's checks and answers that need no connection: rejects and resets."""

from typing import Final

from gateway.session.session import COMP_ID, Session
from gateway.wire.message import Message
from gateway.wire.validation import BAD_COMP_ID, BAD_TYPE, BAD_VALUE, Fault
from gateway.wire.values import whole_number

_LONGEST_ECHO: Final = 64
_REVERSE_ROUTE: Final = {115: 128, 116: 129, 144: 145, 128: 115, 129: 116, 145: 144}


def too_low(session: Session, number: int) -> str:
    return f"MsgSeqNum too low, expecting {session.next_in} but received {number}"


def lacks_original_time(message: Message) -> bool:
    return message.kind != "4" and not message.has(122)


def check_comp_ids(session: Session, message: Message) -> Fault | None:
    sender, target = message.get(49), message.get(56)
    if sender and sender != session.profile.name:
        return Fault(BAD_COMP_ID, 49, f"CompID problem: this session is {session.profile.name}")
    if target and target != COMP_ID:
        return Fault(BAD_COMP_ID, 56, f"CompID problem: the server is {COMP_ID}")
    return None


def move_sequence(session: Session, message: Message, lowest: int) -> None:
    wanted = whole_number(message.get(36))
    if wanted < lowest:
        text = f"NewSeqNo (36) is {wanted}, but sequence numbers cannot go below {lowest}"
        reject(session, message, Fault(BAD_VALUE, 36, text))
    else:
        session.next_in = wanted


def reject(session: Session, message: Message, fault: Fault) -> None:
    body = "".join(
        f"{back}={message.get(tag)[:_LONGEST_ECHO]}\x01"
        for tag, back in _REVERSE_ROUTE.items()
        if message.get(tag)
    )
    body += f"45={whole_number(message.get(34))}\x01"
    if fault.tag is not None:
        body += f"371={fault.tag}\x01"
    if message.kind:
        body += f"372={message.kind[:_LONGEST_ECHO]}\x01"
    if fault.reason <= BAD_TYPE or not session.is_42:  # 4.2's reasons end there
        body += f"373={fault.reason}\x01"
    session.send("3", f"{body}58={fault.text}\x01")
