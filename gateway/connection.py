"""The FIX session protocol on one connection. No I/O: bytes come in, and an outbox fills."""

from collections.abc import Callable
from typing import Final

import structlog

from exchange.prices import SECOND
from gateway.codec import Message, Parser, frame
from gateway.dictionary import FIX42, FIX44
from gateway.limits import Limits
from gateway.members import LogonRefusedError
from gateway.session import COMP_ID, Outbox, Session, WallClock
from gateway.session_rules import (
    answer_resend,
    check_comp_ids,
    lacks_original_time,
    move_sequence,
    reject,
    too_low,
)
from gateway.validation import BAD_SENDING_TIME, Fault, Validator, missing
from gateway.values import TimeReader, whole_number

_log: Final = structlog.get_logger()
_SESSION_TYPES: Final = frozenset("012345A")
_RESEND_PATIENCE: Final = 5 * SECOND
_NOISE_BEFORE_LOGON: Final = 8
_RESET_REMEDY: Final = "to start again from 1, log on with ResetSeqNumFlag (141=Y)"


class Application:
    """What a connection needs from the rest of the gateway."""

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self.clock = WallClock()
        self.unsent: list[Outbox] = []
        # Sees each message before `deliver`, while a fault is set.
        self.screen: Callable[[Session, Message], None] | None = None

    def session_for(self, logon: Message) -> Session:
        """The sender's session, not yet connected. Raises LogonRefusedError."""
        raise NotImplementedError

    def logged_on(self, session: Session) -> None:
        raise NotImplementedError

    def logged_off(self, session: Session) -> None:
        raise NotImplementedError

    def deliver(self, session: Session, message: Message) -> None:
        raise NotImplementedError


class Connection:
    def __init__(self, application: Application, peer: str) -> None:
        self.outbox = Outbox(application.unsent)
        self.session: Session | None = None
        # Set when the outbox holds an answer to a TestRequest, which must leave last.
        self.barrier = False
        self._application = application
        self._clock = application.clock
        self._limits = application.limits
        self._peer = peer
        self._parser = Parser(application.limits.largest_message)
        self._validator = Validator(FIX44, False)
        self._times = TimeReader()
        self._opened = self._last_heard = self._clock.now
        self._heard_anything = False
        self._interval = 0
        self._test_requested = False
        self._warned_of_garble = False
        # Messages ahead of a gap; None stands for one that has already had its effect.
        self._early: dict[int, Message | None] = {}
        self._gap_end = 0
        self._gap_asked = 0

    def receive(self, data: bytes) -> None:
        if self.outbox.closing:
            return
        self._heard_anything = True
        self._parser.feed(data)
        while not self.outbox.closing and (message := self._parser.next()) is not None:
            session = self.session
            if session is None:
                self._log_on(message)
            elif self.outbox.size > self._limits.output_buffer:
                # One read of small requests could otherwise ask for more than memory holds.
                most = self._limits.output_buffer
                self.log_out(f"over {most} bytes of answers are waiting; ask for less at once")
            elif message.too_large:
                self.log_out(message.garbled)  # a resend would only bring it again
            elif message.garbled:
                self._skip(session, message)
            else:
                self._handle(session, message)
        unframed = self.session is None and self._parser.skipped > _NOISE_BEFORE_LOGON
        if unframed and not self.outbox.closing:
            remedy = "send a Logon that starts with 8=FIX; check the port and the use of TLS"
            self._refuse(Message("", ""), LogonRefusedError("not FIX", remedy))

    def tick(self) -> None:
        """Call a few times a second: heartbeats and time-outs."""
        now, session = self._clock.now, self.session
        if session is None:
            if not self.outbox.closing and now - self._opened > self._limits.logon_timeout:
                if self._heard_anything:
                    remedy = "check BodyLength (9), and that SOH separates the fields"
                    self._refuse(Message("", ""), LogonRefusedError("no whole Logon came", remedy))
                self.outbox.close()
            return
        if self._early and now - self._gap_asked > _RESEND_PATIENCE:
            self._ask_resend(session)
        if self._interval == 0:
            return
        silence = now - self._last_heard
        # A fifth of the interval is allowed for transmission, as the standard suggests.
        patience = self._interval + self._interval // 5
        if silence >= 2 * patience:
            self.log_out("no answer to a TestRequest; send a Heartbeat every HeartBtInt seconds")
        elif silence >= patience and not self._test_requested:
            self._test_requested = True
            session.send("1", f"112=TEST-{session.next_out}\x01", False)
        elif not self._test_requested and now - session.last_sent >= self._interval:
            session.send("0", "", False)

    def log_out(self, text: str, expected: bool = False) -> None:
        session = self.session
        if session is not None:
            session.send("5", f"58={text}\x01" if text else "", False)
            if not expected:
                _log.warning("FIX session ended", member=session.profile.name, reason=text)
        self.close()

    def close(self) -> None:
        """Also for when the peer has gone."""
        self.outbox.close()
        session, self.session = self.session, None
        if session is not None:
            session.outbox = None
            _log.info("FIX logout", member=session.profile.name)
            self._application.logged_off(session)

    def _log_on(self, logon: Message) -> None:
        try:
            self._check_logon(logon)
            session = self._application.session_for(logon)
        except LogonRefusedError as refusal:
            self._refuse(logon, refusal)
            return
        self._validator = Validator(session.version, session.profile.strict)
        session.heard(logon.raw)
        number = whole_number(logon.get(34))
        if logon.get(141) != "Y" and number < session.next_in:
            refused = LogonRefusedError(too_low(session, number), _RESET_REMEDY)
            session.outbox = self.outbox
            session.send("5", f"58={refused}\x01", False)
            session.outbox = None
            self._log_refusal(logon, refused)
            return
        self.session = session
        session.outbox = self.outbox
        self._answer_logon(session, logon, number)
        _log.info("FIX logon", member=session.profile.name, version=logon.version, peer=self._peer)
        self._application.logged_on(session)

    def _check_logon(self, logon: Message) -> None:
        if logon.garbled:
            raise LogonRefusedError(logon.garbled, "correct how the Logon is framed")
        if logon.version not in (FIX42, FIX44):
            raise LogonRefusedError(f"BeginString is {logon.version}", f"use {FIX42} or {FIX44}")
        if logon.kind != "A":
            raise LogonRefusedError("the first message is not a Logon", "send 35=A first")
        fault = Validator(logon.version, False).check(logon) or self._check_time(logon)
        if fault is not None:
            raise LogonRefusedError(fault.text, "correct the Logon")
        if logon.get(56) != COMP_ID:
            raise LogonRefusedError(f"TargetCompID is {logon.get(56)[:64]}", f"use {COMP_ID}")
        if whole_number(logon.get(98)) != 0:
            raise LogonRefusedError("EncryptMethod (98) is not 0", "send 98=0")
        if whole_number(logon.get(34)) == 0:
            raise LogonRefusedError("MsgSeqNum (34) is 0", "number messages from 1")

    def _answer_logon(self, session: Session, logon: Message, number: int) -> None:
        reset = logon.get(141) == "Y"
        if reset:
            session.reset()
            self._early.clear()
            self._gap_end = 0
        interval = whole_number(logon.get(108))
        self._interval = interval * SECOND
        self._last_heard = self._clock.now
        session.send("A", f"98=0\x01108={interval}\x01" + ("141=Y\x01" if reset else ""), False)
        self._count(session, number)

    def _refuse(self, logon: Message, refusal: LogonRefusedError) -> None:
        """The Logout is outside any session, so a stranger cannot move a member's numbers."""
        if logon.get(49) and not logon.garbled:
            ids = f"49={logon.get(56) or COMP_ID}\x0156={logon.get(49)}\x01"
            fields = f"35=5\x0134=1\x01{ids}52={self._clock.stamp}\x0158={refusal}\x01"
            self.outbox.put(frame(logon.version, fields))
        self._log_refusal(logon, refusal)

    def _log_refusal(self, logon: Message, refusal: LogonRefusedError) -> None:
        _log.warning(
            "FIX logon refused",
            member=logon.get(49)[:64],
            peer=self._peer,
            reason=refusal.reason,
            remedy=refusal.remedy,
        )
        self.outbox.close()

    def _skip(self, session: Session, message: Message) -> None:
        """The next good message shows the gap, and a resend closes it."""
        session.heard(message.raw)
        if not self._warned_of_garble:
            self._warned_of_garble = True
            name = session.profile.name
            _log.warning("garbled FIX message skipped", member=name, reason=message.garbled)

    def _handle(self, session: Session, message: Message) -> None:
        self._last_heard = self._clock.now
        self._test_requested = False
        session.heard(message.raw)
        number = whole_number(message.get(34))
        if message.version != session.version:
            self.log_out(f"Incorrect BeginString: this session is {session.version}")
            return
        if number < 0:
            self.log_out("MsgSeqNum (34) is missing or not a number")
            return
        fatal = check_comp_ids(session, message) or self._check_time(message)
        if fatal is not None:
            reject(session, message, fatal)
            if number == session.next_in:
                session.next_in += 1
            self.log_out(fatal.text)
        elif message.kind in _SESSION_TYPES and self._handle_out_of_turn(session, message, number):
            self._drain(session)
        elif number == session.next_in:
            self._process(session, message)
            self._drain(session)
        elif number > session.next_in:
            self._hold(session, number, message)
        elif message.get(43) != "Y":
            self.log_out(too_low(session, number))
        elif lacks_original_time(message):
            reject(session, message, missing(122))

    def _check_time(self, message: Message) -> Fault | None:
        sent = self._times.read(message.get(52))
        if sent < 0:
            return None  # the validator names this fault
        if abs(sent - self._clock.now) > self._limits.clock_tolerance:
            text = f"SendingTime accuracy problem: it is {self._clock.stamp} UTC here"
            return Fault(BAD_SENDING_TIME, 52, text)
        if message.get(43) == "Y" and self._times.read(message.get(122)) > sent:
            text = "SendingTime accuracy problem: OrigSendingTime (122) is later than SendingTime"
            return Fault(BAD_SENDING_TIME, 122, text)
        return None

    def _handle_out_of_turn(self, session: Session, message: Message, number: int) -> bool:
        """Some messages act whatever their number, or two sides with gaps would wait for ever."""
        kind = message.kind
        resets = kind == "4" and message.get(123) != "Y"
        relogs = kind == "A" and message.get(141) == "Y"
        if not (resets or relogs or kind == "2" or kind == "5"):
            return False
        if number < session.next_in and message.get(43) == "Y" and not resets:
            return False
        fault = self._validator.check(message)
        if fault is not None:
            reject(session, message, fault)
            if not resets:
                self._count(session, number)
        elif resets:
            move_sequence(session, message, session.next_in)
        elif relogs:
            self._answer_logon(session, message, number)
        elif kind == "2":
            answer_resend(session, message)
            self._count(session, number)
        else:
            low = number < session.next_in
            text = too_low(session, number) if low else ""
            if number == session.next_in:
                session.next_in += 1
            self.log_out(text, not low)
        return True

    def _count(self, session: Session, number: int) -> None:
        if number == session.next_in:
            session.next_in += 1
        elif number > session.next_in:
            self._hold(session, number, None)

    def _hold(self, session: Session, number: int, message: Message | None) -> None:
        # Past the limit a message is dropped, not lost: the resend asked for has no end.
        if len(self._early) < self._limits.queued_behind_gap:
            self._early[number] = message
        if self._gap_end < session.next_in:
            self._ask_resend(session)

    def _ask_resend(self, session: Session) -> None:
        self._gap_end = min(self._early, default=0)
        self._gap_asked = self._clock.now
        session.send("2", f"7={session.next_in}\x0116=0\x01", False)

    def _drain(self, session: Session) -> None:
        if not self._early:
            return
        while session.next_in in self._early and not self.outbox.closing:
            message = self._early.pop(session.next_in)
            if message is None:
                session.next_in += 1
            else:
                self._process(session, message)
        self._gap_asked = self._clock.now
        if self._gap_end < session.next_in and not self.outbox.closing:
            self._early = {n: m for n, m in self._early.items() if n > session.next_in}
            if self._early:
                self._ask_resend(session)

    def _process(self, session: Session, message: Message) -> None:
        session.next_in += 1
        fault = self._validator.check(message)
        if fault is None and message.get(43) == "Y" and lacks_original_time(message):
            fault = missing(122)
        kind = message.kind
        if fault is not None:
            reject(session, message, fault)
        elif kind not in _SESSION_TYPES:
            if self._application.screen is not None:
                self._application.screen(session, message)
            self._application.deliver(session, message)
        elif kind == "1":
            session.send("0", f"112={message.get(112)}\x01", False)
            self.barrier = True
        elif kind == "4":
            move_sequence(session, message, session.next_in)
        elif kind == "3":
            name, text = session.profile.name, message.get(58)[:200]
            _log.warning("member rejected a message", member=name, number=message.get(45), why=text)
        elif kind == "A":
            self.log_out(f"a second Logon on a live session; {_RESET_REMEDY}")
