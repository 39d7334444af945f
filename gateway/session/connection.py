"""One FIX connection: its turns, its time-outs, and where each message goes.

No I/O: bytes come in, and an outbox fills.
"""

from collections.abc import Callable
from typing import Final

import structlog

from exchange.prices import SECOND
from gateway.session.application import Application
from gateway.session.complaints import Complaints
from gateway.session.gaps import Gaps
from gateway.session.jobs import Job, step
from gateway.session.logon import (
    RESET_REMEDY,
    answer_logon,
    check_arrival,
    check_room_for_name,
    check_terms,
    log_refusal,
    numbers_disagree,
    refusing_logout,
)
from gateway.session.members import LogonRefusedError
from gateway.session.rules import (
    check_comp_ids,
    lacks_original_time,
    move_sequence,
    reject,
    too_low,
)
from gateway.session.session import Outbox, Session
from gateway.wire.codec import Parser
from gateway.wire.dictionary import FIX44
from gateway.wire.message import Message, no_message
from gateway.wire.validation import BAD_SENDING_TIME, Fault, Validator, check_limits, missing
from gateway.wire.values import TimeReader, whole_number

_log: Final = structlog.get_logger()
_SESSION_TYPES: Final = frozenset("012345A")
_NOISE_BEFORE_LOGON: Final = 8
_LEAST_COST: Final = 64  # a garbled stretch may be one byte long
_CAUGHT_UP_AFTER: Final = 2 * SECOND  # with nothing to read


def _stopped() -> int:
    return 0


class Connection:
    def __init__(
        self, application: Application, peer: str, stopwatch: Callable[[], int] = _stopped
    ) -> None:
        """`stopwatch` times its turns, in nanoseconds."""
        self._stopwatch = stopwatch
        self.outbox = Outbox(application.unsent)
        self.session: Session | None = None
        # Set when the outbox holds an answer to a TestRequest, which must leave last.
        self.barrier = False
        # Set while there is more to do than one turn allowed; `resume` goes on with it.
        self.busy = False
        # Set on a connection over the limit, which stays only to be told so.
        self.surplus = False
        self._application = application
        self._clock = application.clock
        self._limits = limits = application.limits
        self._turn = max(min(limits.bytes_per_turn, limits.output_buffer // 4), 1)
        self._peer = peer
        self._parser = Parser(min(limits.largest_logon, limits.largest_message))
        self._validator = Validator(FIX44, False)
        self._times = TimeReader()
        self._opened = self._last_heard = self._clock.now
        self._heard_anything = False
        self._interval = 0
        self._test_requested = False
        self._complaints = Complaints()
        self._gaps = Gaps(application, self._complaints)
        # How long the server may have kept the next message waiting, and when that last grew.
        self._held_up = 0
        self._held_until = self._clock.now

    def receive(self, data: bytes) -> None:
        if not self.outbox.closing:
            self._heard_anything = True
            self._parser.feed(data)
            self._take_turn()

    def resume(self) -> None:
        """Takes another turn. The wait for it was ours, so it does not count as silence."""
        now = self._clock.now
        self._held_up += max(now - self._held_until, 0)
        self._held_until = self._last_heard = now
        self._gaps.wait_anew()
        self._take_turn()

    def stand_by(self) -> None:
        """Its input waits until `resume`."""
        if not self.busy:
            self.busy, self._held_until = True, self._clock.now

    def excuse(self, pause: int) -> None:
        """The server was not listening for so long, which counts toward no time-out."""
        now = self._clock.now
        self._opened = min(self._opened + pause, now)
        self._last_heard = min(self._last_heard + pause, now)
        self._gaps.excuse(pause)
        self._held_up += max(now - self._held_until, pause) if self.busy else pause
        self._held_until = now

    def _take_turn(self) -> None:
        """Works until a turn's bytes or time are used, and is then `busy`."""
        outbox, gaps = self.outbox, self._gaps
        left = self._turn + outbox.size
        ends = self._stopwatch() + self._limits.time_per_turn
        self.busy = begun = False
        if gaps.resend is not None and not outbox.closing:
            gaps.continue_resend(gaps.resend)
        while not outbox.closing:
            session = self.session
            late = begun and self._stopwatch() > ends
            if late or left <= outbox.size or gaps.resend is not None:
                self.stand_by()
                return
            begun = True
            if session is not None and session.job is not None:
                if not step(session.job):
                    session.job = None
                continue
            if gaps.draining and session is not None:
                if (early := gaps.drain_one(session)) is not None:
                    left -= len(early.raw)
                    self._process(session, early)
                continue
            message = self._parser.next()
            if message is None:
                break
            left -= max(len(message.raw), _LEAST_COST)
            self._application.received += 1
            if session is None:
                self._log_on(message)
            elif message.too_large:
                self._application.reached("largest_message")
                # A resend would only bring it again.
                self.log_out(f"{message.garbled} (fix.largest_message)")
            elif message.garbled:
                self._skip(session, message)
            else:
                self._handle(session, message)
        unframed = self.session is None and self._parser.skipped > _NOISE_BEFORE_LOGON
        if unframed and not outbox.closing:
            remedy = "send a Logon that starts with 8=FIX; check the port and the use of TLS"
            self._refuse(no_message(), LogonRefusedError("not FIX", remedy))

    def tick(self) -> None:
        """Call a few times a second: heartbeats and time-outs."""
        now, session = self._clock.now, self.session
        if session is None:
            if not self.outbox.closing and now - self._opened > self._limits.logon_timeout:
                self._application.reached("logon_timeout")
                if self._heard_anything:
                    why = "no whole Logon came within fix.logon_timeout"
                    remedy = "check BodyLength (9), and that SOH separates the fields"
                    self._refuse(no_message(), LogonRefusedError(why, remedy))
                self.outbox.close()
            return
        if not self.busy and now - max(self._held_until, self._last_heard) > _CAUGHT_UP_AFTER:
            self._held_up = 0
        self._gaps.tick(session)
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
            session.outbox = session.job = None
            _log.info("FIX logout", member=session.profile.name)
            self._application.logged_off(session)

    def _log_on(self, logon: Message) -> None:
        try:
            check_arrival(logon, self._application, self.surplus)
            self._validator = Validator(logon.version, False)
            check_terms(logon, self._check(logon) or self._check_time(logon))
            check_room_for_name(logon, self._application)
            session = self._application.session_for(logon)
        except LogonRefusedError as refusal:
            self._refuse(logon, refusal)
            return
        self._validator = Validator(session.version, session.profile.strict)
        session.heard(logon.raw)
        if why := numbers_disagree(session, logon):
            refused = LogonRefusedError(why, RESET_REMEDY)
            session.outbox = self.outbox
            session.send("5", f"58={refused}\x01", False)
            session.outbox = None
            log_refusal(logon, refused, self._peer)
            self.outbox.close()
            return
        self.session = session
        self._parser.largest = self._limits.largest_message
        session.outbox = self.outbox
        self._answer_logon(session, logon)
        _log.info("FIX logon", member=session.profile.name, version=logon.version, peer=self._peer)
        self._application.logged_on(session)

    def _check(self, message: Message) -> Fault | None:
        fault = check_limits(message, self._limits)
        if fault is None:
            return self._validator.check(message)
        self._application.reached(fault.limit)
        return fault

    def _answer_logon(self, session: Session, logon: Message) -> None:
        self._interval = whole_number(logon.get(108)) * SECOND
        self._last_heard = self._clock.now
        answer_logon(session, logon, self._gaps)

    def _refuse(self, logon: Message, refusal: LogonRefusedError) -> None:
        if logon.get(49) and not logon.garbled:
            self.outbox.put(refusing_logout(logon, refusal, self._clock.stamp))
        log_refusal(logon, refusal, self._peer)
        self.outbox.close()

    def _skip(self, session: Session, message: Message) -> None:
        """The next good message shows the gap, and a resend closes it."""
        session.heard(message.raw)
        self._complaints.make(session, "garbled FIX message skipped", reason=message.garbled)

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
        session.held_up = self._held_up
        gaps = self._gaps
        fatal = check_comp_ids(session, message) or self._check_time(message)
        if fatal is not None:
            reject(session, message, fatal)
            if number == session.next_in:
                session.next_in += 1
            self.log_out(fatal.text)
        elif message.kind in _SESSION_TYPES and self._handle_out_of_turn(session, message, number):
            gaps.draining = bool(gaps.early.by_number)
        elif number == session.next_in:
            self._process(session, message)
            gaps.draining = bool(gaps.early.by_number)
        elif number > session.next_in:
            gaps.hold(session, number, message.raw)
        elif message.get(43) != "Y":
            self.log_out(too_low(session, number))
        elif lacks_original_time(message):
            reject(session, message, missing(122))

    def _check_time(self, message: Message) -> Fault | None:
        sent = self._times.read(message.get(52))
        if sent < 0:
            return None  # the validator names this fault
        age, tolerance = self._clock.now - sent, self._limits.clock_tolerance
        if self._held_up:  # no later message has waited longer than this one
            self._held_up = min(self._held_up, max(age, 0))
        if age < -tolerance or age > tolerance + self._held_up:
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
        fault = self._check(message)
        if fault is not None:
            reject(session, message, fault)
            if not resets:
                self._gaps.count(session, number)
        elif resets:
            move_sequence(session, message, session.next_in)
        elif relogs:
            self._answer_logon(session, message)
        elif kind == "2":
            self._gaps.answer(session, message)
            self._gaps.count(session, number)
        else:
            low = number < session.next_in
            text = too_low(session, number) if low else ""
            if number == session.next_in:
                session.next_in += 1
            self.log_out(text, not low)
        return True

    def _process(self, session: Session, message: Message) -> None:
        session.next_in += 1
        fault = self._check(message)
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
            owed = self._application.owed(session)
            if owed is None:
                self._answer_test(session, message)
            else:
                session.job = self._answer_test_after(owed, session, message)
        elif kind == "0":
            session.answered = message.get(112) or session.answered
        elif kind == "4":
            move_sequence(session, message, session.next_in)
        elif kind == "3":
            text = message.get(58)[:200]
            self._complaints.make(
                session, "member rejected a message", number=message.get(45), why=text
            )
        elif kind == "A":
            self.log_out(f"a second Logon on a live session; {RESET_REMEDY}")

    def _answer_test(self, session: Session, request: Message) -> None:
        session.send("0", f"112={request.get(112)}\x01", False)
        self.barrier = True

    def _answer_test_after(self, owed: Job, session: Session, request: Message) -> Job:
        yield from owed
        self._answer_test(session, request)
