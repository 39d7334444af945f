"""The market's events become messages to the sessions that they concern."""

from exchange.clearing.events import Cleared, Instructed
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
from exchange.spreads.events import SpreadBusted, SpreadFilled
from gateway.application import answers
from gateway.application.echoes import Echo, echo_of
from gateway.application.market_data import MarketData
from gateway.application.notices import Notices
from gateway.application.positions import Positions
from gateway.application.reports import report_unknown, send_reject, send_report
from gateway.session.members import DROP_COPY
from gateway.session.session import Session
from gateway.wire.message import Message
from gateway.wire.values import TimeWriter


class Publisher:
    def __init__(
        self,
        exchange: Exchange,
        sessions: dict[str, Session],
        market_data: MarketData,
        notices: Notices,
        positions: Positions,
    ) -> None:
        self._exchange = exchange
        self._sessions = sessions
        self._market_data = market_data
        self._notices = notices
        self._positions = positions
        self._drop_copies: dict[str, dict[str, Session]] = {}  # by firm
        self._market_time = TimeWriter()
        self.reports = 0
        # The request that the market is working on, if its answers have something to repeat.
        self.asking: Message | None = None

    def start_copies(self, session: Session) -> None:
        profile = session.profile
        if profile.role == DROP_COPY:
            self._drop_copies.setdefault(profile.firm, {})[profile.name] = session

    def stop_copies(self, session: Session) -> None:
        self._drop_copies.get(session.profile.firm, {}).pop(session.profile.name, None)

    def publish(self, events: list[Event], now: int) -> None:
        if not self._sessions:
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
                self._market_data.retract(event)
            elif isinstance(event, MarketEvent):
                self._notices.announce(event, time)
            else:
                self._answer(event, time)
        if self._market_data.by_symbol:
            trades = [event for event in events if isinstance(event, Traded)]
            self._market_data.update(self._exchange.changed.all(), trades)

    def _report(self, event: OrderEvent, time: bytes) -> None:
        name = event.terms.member
        session = self._sessions.get(name)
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
        if self.asking is not None:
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
        session = self._sessions.get(_addressee(event))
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

    def _asked_by(self, name: str, client_id: str = "") -> Echo | None:
        """Not for an answer to an earlier request, which had to wait for other venues."""
        request = self.asking
        if request is None or request.get(49) != name or client_id not in ("", request.get(11)):
            return None
        return echo_of(request)


def _addressee(event: Event) -> str:
    if isinstance(event, Rejected):
        return event.terms.member
    if isinstance(event, (ChangeRejected, DeficitChanged, Cleared)):
        return event.member
    assert isinstance(
        event, (Instructed, QuotesAnswered, QuotesCancelled, OrdersCancelled, StatusUnknown)
    )
    return event.request.member
