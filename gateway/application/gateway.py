"""Joins sessions to the market: who has one, and their messages going in as commands."""

from collections.abc import Callable
from pathlib import Path
from typing import Final

from exchange.commands import (
    CancelOrder,
    Command,
    NewOrder,
    Refuse,
    ReplaceOrder,
    StartPip,
    Withdraw,
)
from exchange.engine import Exchange
from exchange.reasons import Reason, RefusalError
from gateway.application import answers
from gateway.application.echoes import echo_of
from gateway.application.market_data import MarketData
from gateway.application.mass_requests import MassRequest
from gateway.application.notices import Notices
from gateway.application.positions import Positions
from gateway.application.publisher import Publisher
from gateway.application.reports import report_unknown
from gateway.application.requests import Requests, status_request
from gateway.application.screening import unusual_in
from gateway.application.securities import Securities
from gateway.application.slices import Slices
from gateway.session.application import Application
from gateway.session.history import History
from gateway.session.jobs import SLICE, Job
from gateway.session.members import DROP_COPY, LogonRefusedError, Profile, Roster
from gateway.session.message_log import MessageLog
from gateway.session.session import COMP_ID, Session
from gateway.session.spool import Spool
from gateway.wire.limits import Limits
from gateway.wire.message import Message
from gateway.wire.validation import Validator
from gateway.wire.values import TimeWriter

# A member over its rate can still take its orders and quotes out of the market.
_CANCELS: Final = frozenset("FZq")
_ORDER_REQUESTS: Final = frozenset([*"DFGqs", "AB", "AC"])


class Gateway(Application):
    """Reads the exchange freely, but changes it only through `submit`."""

    def __init__(
        self,
        exchange: Exchange,
        submit: Callable[[Command], None],
        roster: Roster,
        limits: Limits,
        spool: Spool,
        log_folder: Path | None,
    ) -> None:
        super().__init__(limits)
        self.connected: dict[str, Session] = {}
        # The members whose next request an injected fault turns down.
        self.forced_rejects: set[str] = set()
        self.spool = spool
        self.changes: list[Session] | None = None
        self._exchange = exchange
        self._submit = submit
        self._roster = roster
        self._log_folder = log_folder
        self._requests = Requests(exchange.directory, limits.longest_id)
        self.market_data = MarketData(
            exchange.directory, limits.subscriptions_per_series, self.chores
        )
        self._slices = Slices(exchange, self._submit_for, self.connected)
        self._unflushed: list[MessageLog] = []
        self._securities = Securities(exchange.directory)
        self._notices = Notices(exchange, self.connected)
        self._positions = Positions(exchange)
        self._market_time = TimeWriter()
        self.publisher = Publisher(
            exchange, self.sessions, self.market_data, self._notices, self._positions
        )

    def session_for(self, logon: Message) -> Session:
        profile = self._roster.profile_for(logon)
        name = profile.name
        fault = Validator(logon.version, True).check(logon) if profile.strict else None
        if fault is not None:
            raise LogonRefusedError(fault.text, f"{name} is set to strict, so leave the tag out")
        if name in self.connected:
            remedy = "log out there first, or give each connection its own SenderCompID"
            raise LogonRefusedError(f"{name} is already logged on", remedy)
        return self.open_session(profile, logon.version)

    def open_session(self, profile: Profile, version: str) -> Session:
        name = profile.name
        session = self.sessions.get(name)
        if session is not None:
            self.publisher.stop_copies(session)
        # BeginString is part of a session's identity, so another version starts afresh.
        if session is None or session.version != version:
            if session is not None:
                session.history.clear()
                if session.log is not None:
                    session.log.flush()
            history = History(self.spool, self.limits.resend_history)
            session = self.sessions[name] = Session(profile, version, self.clock, history)
            session.changes = self.changes
            if self._log_folder is not None:
                session.log = MessageLog(self._log_folder, version, COMP_ID, name)
                session.unflushed = self._unflushed
        session.profile = profile
        self.publisher.start_copies(session)
        return session

    def track_changes(self) -> list[Session]:
        """From now on a session joins this list when it sends or hears, until it is stored."""
        changes: list[Session] = []
        self.changes = changes
        for session in self.sessions.values():
            session.changes = changes
        return changes

    def logged_on(self, session: Session) -> None:
        profile = session.profile
        self.connected[profile.name] = session
        self._notices.greet(session)
        self._submit(profile.admission())
        if profile.name in self._exchange.errands:
            session.job = self._slices.finish(profile.name, None)

    def logged_off(self, session: Session) -> None:
        name = session.profile.name
        del self.connected[name]
        self.market_data.forget(session)
        self._notices.forget(session)
        self._positions.forget(session)
        if session.profile.cancel_on_disconnect:
            self._submit(Withdraw(name, SLICE))
        if name in self._exchange.errands:
            self.chores.append(self._slices.finish_for_absent(name))

    def tick(self) -> None:
        self.market_data.tick()

    def owed(self, session: Session) -> Job | None:
        return self.market_data.refresh(session) if self.market_data.owes(session) else None

    def flush_logs(self) -> None:
        while self._unflushed:
            self._unflushed.pop().flush()

    def deliver(self, session: Session, message: Message) -> None:
        if message.kind == "j" or (message.get(97) == "Y" and self._seen(session, message)):
            return  # answering a reject could loop, and a resent request has had its answer
        unusual = unusual_in(message)
        if unusual.echoed:
            self.publisher.asking = message
        try:
            command = self._requests.command_for(session.profile, message, unusual)
            if command is None and message.kind == "AL":
                command = self._positions.read(session.profile.name, message)
            refusal = _restriction(session, message, command)
            if self.forced_rejects and refusal is None and command is not None:
                refusal = self._forced_reject(session.profile.name)
            if refusal is None and isinstance(command, MassRequest):
                session.job = self._slices.serve(session, message, command)
            elif refusal is None and command is not None:
                self._submit(command)
                if self._exchange.errands and session.profile.name in self._exchange.errands:
                    session.job = self._slices.finish(session.profile.name, message)
            elif refusal is None:
                session.job = self._answer_query(session, message)
            elif isinstance(command, (NewOrder, CancelOrder, ReplaceOrder, StartPip)):
                self._submit(Refuse(command, refusal.reason, refusal.text))
            elif isinstance(command, Refuse):
                self._submit(command)
            else:
                self._refuse(session, message, refusal)
        except RefusalError as error:
            if message.kind == "H":
                request = status_request(session.profile.name, message)
                report_unknown(session, request, echo_of(message), self._time(), error.text)
            else:
                self._refuse(session, message, error)
        finally:
            self.publisher.asking = None

    def _refuse(self, session: Session, message: Message, refusal: RefusalError) -> None:
        if message.kind in ("AL", "AN"):
            self._positions.refuse(session, message, refusal, self._time())
        else:
            answers.refuse(session, message, refusal)

    def _time(self) -> str:
        return self._market_time.write(self._exchange.matcher.now)

    def _submit_for(self, command: Command, request: Message | None) -> None:
        self.publisher.asking = (
            request if request is not None and unusual_in(request).echoed else None
        )
        try:
            self._submit(command)
        finally:
            self.publisher.asking = None

    def _forced_reject(self, name: str) -> RefusalError | None:
        if name not in self.forced_rejects:
            return None
        self.forced_rejects.remove(name)
        return RefusalError(Reason.INJECTED)

    def _seen(self, session: Session, message: Message) -> bool:
        member = self._exchange.directory.members[session.profile.name]
        return message.kind in _ORDER_REQUESTS and member.has_used(message.get(11))

    def _answer_query(self, session: Session, message: Message) -> Job:
        kind = message.kind
        try:
            if kind == "V":
                yield from self.market_data.request(session, message)
            elif kind == "x":
                yield from self._securities.send_list(session, message)
            elif kind == "c":
                yield from self._securities.send_definitions(session, message)
            elif kind == "e":
                yield from self._notices.series_status(session, message)
            elif kind == "AN":
                yield from self._positions.request(session, message)
            elif kind == "g":
                self._notices.market_status(session, message)
            else:
                served = "D F G H AB AC AF q s i S Z V x c e or g, and on 4.4 AN or AL"
                text = f"Unsupported Message Type {kind}; send {served}"
                answers.reject_business(session, message, answers.UNSUPPORTED_TYPE, text)
        except RefusalError as error:
            self._refuse(session, message, error)


def _restriction(
    session: Session, message: Message, command: Command | None
) -> RefusalError | None:
    profile = session.profile
    if command is not None and profile.role == DROP_COPY:
        return RefusalError(Reason.NOT_AUTHORIZED, "a drop copy session only receives reports")
    if profile.message_rate and message.kind not in _CANCELS and not session.within_rate():
        text = f"message rate exceeded; send at most {profile.message_rate} a second"
        return RefusalError(Reason.RATE_LIMIT, text)
    return None
