"""Gaps in one connection's sequence numbers: asking for what we missed, and resending theirs."""

from typing import Final

from exchange.prices import SECOND
from gateway.session.application import Application
from gateway.session.complaints import Complaints
from gateway.session.early import EarlyMessages
from gateway.session.rules import reject
from gateway.session.session import Session
from gateway.wire.message import Message
from gateway.wire.validation import BAD_VALUE, Fault
from gateway.wire.values import whole_number

_PATIENCE: Final = 5 * SECOND  # before a resend is asked for again


class Resend:
    """The answer to a ResendRequest, given in parts so that a long one holds up nobody."""

    def __init__(self, session: Session, first: int, last: int) -> None:
        self._session = session
        self._first = first
        self._last = last

    def send_part(self, most: int) -> bool:
        """False once it is all sent. A range without an end takes in what is sent meanwhile."""
        session = self._session
        end = min(self._last or session.next_out, session.next_out - 1)
        last = min(end, max(self._first, session.oldest_kept()) + most - 1)
        session.resend(self._first, last)
        self._first = last + 1
        return last < end


class Gaps:
    def __init__(self, application: Application, complaints: Complaints) -> None:
        self._application = application
        self._clock = application.clock
        self._complaints = complaints
        self.early = EarlyMessages(application.limits)
        self.draining = False  # the number of an early message may have come up
        self.resend: Resend | None = None  # what the member has yet to be sent again
        self._end = 0  # the number that showed the gap last asked about
        self._asked = 0

    def clear(self) -> None:
        self.early.clear()
        self._end = 0

    def expect_resend(self, end: int) -> None:
        """The member will close the gap before this number unasked."""
        self._end, self._asked = end, self._clock.now

    def wait_anew(self) -> None:
        self._asked = self._clock.now

    def excuse(self, pause: int) -> None:
        self._asked = min(self._asked + pause, self._clock.now)

    def tick(self, session: Session) -> None:
        if self.early.by_number and self._clock.now - self._asked > _PATIENCE:
            self._ask(session)

    def count(self, session: Session, number: int) -> None:
        """For a message that has had its effect, whatever its number."""
        if number == session.next_in:
            session.next_in += 1
        elif number > session.next_in:
            self.hold(session, number, "")

    def hold(self, session: Session, number: int, raw: str) -> None:
        # Past a limit a message is dropped, not lost: the resend asked for has no end.
        if limit := self.early.hold(number, raw):
            self._application.reached(limit)
            event = "messages behind a gap must be resent"
            self._complaints.make(session, event, limit=f"fix.{limit}")
        if self._end < session.next_in:
            self._ask(session)

    def _ask(self, session: Session) -> None:
        self.expect_resend(min(self.early.by_number, default=0))
        session.send("2", f"7={session.next_in}\x0116=0\x01", False)

    def drain_one(self, session: Session) -> Message | None:
        """The early message whose number has come up, if one has and is still to be acted on."""
        self.wait_anew()
        if session.next_in in self.early.by_number:
            session.note_change()  # it was heard in an earlier batch, and may get no answer
            message = self.early.take(session.next_in)
            if message is None:
                session.next_in += 1
            return message
        self.draining = False
        if self._end < session.next_in:
            self.early.keep_above(session.next_in)
            if self.early.by_number:
                self._ask(session)
        return None

    def answer(self, session: Session, request: Message) -> None:
        """To a ResendRequest."""
        first, last = whole_number(request.get(7)), whole_number(request.get(16))
        if first == 0 or first >= session.next_out or 0 < last < first:
            sent = f"messages 1 to {session.next_out - 1} were sent"
            text = f"cannot resend {first} to {last}: {sent}"
            reject(session, request, Fault(BAD_VALUE, 16 if 0 < last < first else 7, text))
        else:
            self.start_resend(session, first, last)

    def start_resend(self, session: Session, first: int, last: int) -> None:
        if first < (oldest := session.oldest_kept()):
            self._application.reached("resend_history")
            self._complaints.make(session, "resend starts before the history kept", oldest=oldest)
        self.continue_resend(Resend(session, first, last))

    def continue_resend(self, resend: Resend) -> None:
        more = resend.send_part(self._application.limits.resend_range)
        self.resend = resend if more else None
