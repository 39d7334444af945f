"""Joins sessions to the market: their messages go in as commands, its events come back."""

from collections.abc import Callable
from pathlib import Path
from typing import Final

from exchange.clearing.events import Cleared, Instructed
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
from exchange.events import (
    Cancelled,
    ChangeRejected,
    DeficitChanged,
    Event,
    MarketEvent,
    Noted,
    OrderEvent,
    OrdersCancelled,
    Pending,
    Quoted,
    QuotesAnswered,
    QuotesCancelled,
    Rejected,
    Repriced,
    StatusGiven,
    StatusUnknown,
    TradeBusted,
    TradeCorrected,
    Traded,
)
from exchange.reasons import Reason, RefusalError
from exchange.spreads.events import SpreadBusted, SpreadFilled
from gateway.application import answers
from gateway.application.echoes import Echo, echo_of
from gateway.application.market_data import MarketData
from gateway.application.mass_requests import MassRequest
from gateway.application.notices import Notices
from gateway.application.positions import Positions
from gateway.application.reports import report_unknown, send_reject, send_report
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
        self._drop_copies: dict[str, dict[str, Session]] = {}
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
        self.reports = 0
        # The request that the market is working on, if its answers have something to repeat.
        self._asking: Message | None = None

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
        if session is not None and session.profile.firm in self._drop_copies:
            self._drop_copies[session.profile.firm].pop(name, None)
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
        if profile.role == DROP_COPY:
            self._drop_copies.setdefault(profile.firm, {})[name] = session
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
            self._asking = message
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
                time = self._market_time.write(self._exchange.matcher.now)
                report_unknown(session, request, echo_of(message), time, error.text)
            else:
                self._refuse(session, message, error)
        finally:
            self._asking = None

    def _refuse(self, session: Session, message: Message, refusal: RefusalError) -> None:
        if message.kind in ("AL", "AN"):
            time = self._market_time.write(self._exchange.matcher.now)
            self._positions.refuse(session, message, refusal, time)
        else:
            answers.refuse(session, message, refusal)

    def _submit_for(self, command: Command, request: Message | None) -> None:
        self._asking = request if request is not None and unusual_in(request).echoed else None
        try:
            self._submit(command)
        finally:
            self._asking = None

    def _asked_by(self, name: str, client_id: str = "") -> Echo | None:
        """Not for an answer to an earlier request, which had to wait for other venues."""
        request = self._asking
        if request is None or request.get(49) != name or client_id not in ("", request.get(11)):
            return None
        return echo_of(request)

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

    def publish(self, events: list[Event], now: int) -> None:
        if not self.sessions:
            return
        time = self._market_time.write(now)
        for event in events:
            if isinstance(event, OrderEvent):
                if not isinstance(event, Noted) and event.terms.leg is None:
                    self._report(event, self._market_time.encoded)
                    # Legs follow their whole at once, even where one member is on both sides.
                    if isinstance(event, (SpreadFilled, SpreadBusted)):
                        for part in event.parts:
                            self._report(part, self._market_time.encoded)
            elif isinstance(event, (Quoted, Traded)):
                continue
            elif isinstance(event, (TradeBusted, TradeCorrected)):
                self.market_data.retract(event)
            elif isinstance(event, MarketEvent):
                self._notices.announce(event, time)
            else:
                self._answer(event, time)
        if self.market_data.by_symbol:
            trades = [event for event in events if isinstance(event, Traded)]
            self.market_data.update(self._exchange.changed.all(), trades)

    def _report(self, event: OrderEvent, time: bytes) -> None:
        name = event.terms.member
        session = self.sessions.get(name)
        if session is None and not self._drop_copies:
            return
        # A member that trades over HTTP or by a script may have no session.
        copies = None
        if self._drop_copies and not isinstance(event, StatusGiven):
            members = self._exchange.directory.members
            firm = members[name].settings.firm if session is None else session.profile.firm
            copies = self._drop_copies.get(firm)
        if session is None and not copies:
            return
        self.reports += 1
        # Only the extra tags can say what a repricing changed.
        repriced = isinstance(event, Repriced)
        asked = None
        if self._asking is not None:
            if isinstance(event, StatusGiven):
                asked = self._asked_by(name)
            elif isinstance(event, (Cancelled, Pending)) and event.request_id:
                asked = self._asked_by(name, event.request_id)
        if session is not None and (session.profile.extra_tags or not repriced):
            send_report(session, event, self.reports, time, asked)
        if copies is not None:
            for copy in copies.values():
                if copy.profile.extra_tags or not repriced:
                    send_report(copy, event, self.reports, time, asked, name)

    def _answer(self, event: Event, time: str) -> None:
        session = self.sessions.get(_addressee(event))
        if session is None:
            return
        if isinstance(event, Rejected):
            self.reports += 1
            send_reject(session, event, self.reports, time)
            return
        if isinstance(event, Cleared):
            self._positions.tell(session, event, time)
            return
        if isinstance(event, Instructed):
            self._positions.confirm(session, event, time)
            return
        if isinstance(event, ChangeRejected):
            answers.reject_change(session, event, self._echo_of_change(event))
            return
        asked = self._asked_by(session.profile.name) or Echo()
        if isinstance(event, QuotesAnswered):
            answers.acknowledge_quotes(session, event, asked)
        elif isinstance(event, QuotesCancelled):
            answers.acknowledge_quote_cancel(session, event, asked)
        elif isinstance(event, OrdersCancelled):
            answers.report_mass_cancel(session, event, asked)
        elif isinstance(event, StatusUnknown):
            report_unknown(session, event.request, asked, time)

    def _echo_of_change(self, event: ChangeRejected) -> Echo:
        order = self._exchange.directory.members[event.member].find(event.original_id)
        echo = Echo("" if order is None else order.terms.memo)
        asked = self._asked_by(event.member, event.client_id)
        if asked is not None:
            echo.answer(asked)
            echo.put(1, echo.fields.get(1) or asked.fields.get(1, ""))
        return echo


def _addressee(event: Event) -> str:
    if isinstance(event, Rejected):
        return event.terms.member
    if isinstance(event, (ChangeRejected, DeficitChanged, Cleared)):
        return event.member
    if isinstance(event, Instructed):
        return event.request.member
    assert isinstance(event, (QuotesAnswered, QuotesCancelled, OrdersCancelled, StatusUnknown))
    return event.request.member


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
