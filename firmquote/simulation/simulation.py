"""Everything that a scenario describes, wired together, with no sockets."""

from dataclasses import replace

from exchange.commands import CarryOn, ListStock, Retain, Withdraw
from exchange.engine import Exchange
from exchange.events import Event, Quoted
from exchange.instruments import Series
from exchange.prices import SECOND
from exchange.terms import Phase
from feeds.feed import Feed
from firmquote.scenario import Scenario
from firmquote.simulation import engine_settings
from firmquote.simulation.blotter import Blotter
from firmquote.simulation.control.controls import Controls
from firmquote.simulation.control.predicaments import resume_pins
from firmquote.simulation.control.script import Script
from firmquote.simulation.counts import Counts
from firmquote.simulation.dividend_days import plan_dividends
from firmquote.simulation.event_fanout import EventFanout
from firmquote.simulation.gather.reporter import Reporter
from firmquote.simulation.history.recorded import Recorded
from firmquote.simulation.listings import Listings
from firmquote.simulation.market import Market
from firmquote.simulation.model.model import Model
from firmquote.simulation.model.values import Values, as_sale
from firmquote.simulation.own_members import is_own
from firmquote.simulation.recorder import Recorder
from firmquote.simulation.tape import Tape
from firmquote.simulation.timeline import Timeline
from firmquote.simulation.traders.crowd import Crowd
from firmquote.simulation.trading_calendar import Calendar
from firmquote.simulation.trading_hours import TradingHours
from gateway.application.gateway import Gateway
from gateway.session.spool import Spool

_LONGEST_CLOSURE = 4 * 86_400 * SECOND  # so a skip's last trading day starts within this of its end


class Simulation:
    """Empty until `begin`, or until its state is restored and it is told to `resume`."""

    def __init__(
        self, scenario: Scenario, start: int, spool: Spool | None = None, feed: Feed | None = None
    ) -> None:
        """`feed` is that of the simulation which this one replaces, with its subscribers."""
        self.scenario = scenario
        self.start = start
        venues = engine_settings.build_venues(scenario)
        self.exchange = Exchange(venues, engine_settings.default_venues(scenario), start)
        self.exchange.clearing.rules = engine_settings.build_clearing_rules(scenario)
        self.market = market = Market(self.exchange, start)
        self.values: Values
        if scenario.history.files:
            self.values = recorded = Recorded(scenario, start, venues)
            self.calendar: Calendar = recorded.days
        else:
            self.values, self.calendar = Model(scenario, start), Calendar(scenario.clock)
        self.listings = Listings(market, scenario, self.values)
        self.feed = feed or Feed(
            self.listings.roots, engine_settings.build_feed_settings(scenario.feed)
        )
        self.reporter = Reporter(self.exchange, scenario)
        has_broker = scenario.server.broker_port is not None
        self.blotter = Blotter(self.exchange, has_broker, scenario.storage.finished_orders)
        self.tape = Tape(scenario, self.exchange.directory, self.values, self.calendar)
        self.recorders: dict[str, Recorder] = {
            "listings": self.listings,
            "reports": self.reporter,
            "values": self.values,
            "blotter": self.blotter,
            "tape": self.tape,
        }
        self.counts = Counts()
        self.crowd = Crowd(market, scenario, self.values, self.listings)
        simulated = None if scenario.traders is None else self.crowd.names
        self.timeline = Timeline(scenario.http.timeline, simulated)
        self.roster = engine_settings.build_roster(scenario, self.crowd.names)
        self.gateway = Gateway(
            self.exchange,
            market.serve,
            self.roster,
            engine_settings.build_limits(scenario.fix),
            spool or Spool(),
            scenario.fix.message_log,
        )
        self.gateway.market_data.look = self.crowd.look
        self.feed.outside_interest = self.outside_interest
        self.feed.default_participant = self.exchange.directory.default_venue.participant
        self._fanout = EventFanout(
            self.values,
            self.listings,
            self.reporter,
            self.timeline,
            self.feed,
            self.gateway,
            self.counts,
        )
        market.listeners.append(self._fanout.hear)
        if has_broker:
            market.listeners += [self.blotter.hear, self.tape.hear]
        self._hours = TradingHours(market, self.calendar, self.listings, simulated is not None)
        self.controls = Controls(market, self.crowd, self.roster, scenario)
        self._script = Script(self.controls)

    def begin(self) -> None:
        self._connect()
        for stock in engine_settings.build_stocks(self.scenario):
            if self.values.exact:
                self._price_as_recorded(stock)
            self.market.submit(stock)
        plan_dividends(self.market, self.values)
        self._hours.begin()
        self.crowd.begin()
        self._script.begin(self.start, self.start - 1)
        self.market.advance(self.market.now)

    def _price_as_recorded(self, stock: ListStock) -> None:
        symbol = stock.stock.symbol
        stock.price = as_sale(self.values.stock_price(symbol, self.start))
        if self.scenario.stocks[symbol].previous_close is None:
            stock.previous_close = self.values.previous_close(symbol, self.start) or stock.price

    def resume(self) -> None:
        self.blotter.resume(self.market.now)
        self._connect()
        if not self.values.restored:  # the folder is older than the model
            for symbol, stock in self.exchange.directory.stocks.items():
                self.values.adopt(symbol, self.market.now, stock.reference_price())
        self.feed.start_afresh(self.market.now)
        self.feed.in_day = self.exchange.day.phase is not Phase.CLOSED
        self.feed.day_over = not self.feed.in_day
        self.rebuild_feed()
        for name, session in self.gateway.sessions.items():
            if session.profile.cancel_on_disconnect and name in self.exchange.directory.members:
                self.market.submit(Withdraw(name))
        while self.exchange.errands:  # what a kill or a stop cut short
            self.market.submit(CarryOn(next(iter(self.exchange.errands))))
        plan_dividends(self.market, self.values)
        self._hours.resume()
        self._script.begin(self.start, self.market.now)
        self.crowd.resume()
        resume_pins(self.controls)
        self._regroup_members()

    def _regroup_members(self) -> None:
        """The scenario's members may have changed since the stop, and a firm must not wait."""
        sessions = self.gateway.sessions
        for name, session in list(sessions.items()):
            listed, was = self.roster.standing(name), session.profile
            profile = replace(was.with_account_of(listed), firm=listed.firm, role=listed.role)
            if profile != was:
                self.gateway.open_session(profile, session.version)
        for name, member in list(self.exchange.directory.members.items()):
            if not is_own(name, self.crowd.names):
                profile = sessions[name].profile if name in sessions else self.roster.standing(name)
                if profile.admission() != member.settings:
                    self.market.submit(profile.admission())

    def outside_interest(self, series: Series) -> int:
        """The open interest of the world that simulated traders stand for."""
        if self.scenario.traders is None:
            return 0
        return self.values.open_interest(series, self.market.now)

    def begin_skip(self, until: int) -> None:
        self.feed.unlisted_until = until - _LONGEST_CLOSURE
        self.crowd.begin_skip()

    def end_skip(self) -> None:
        self.feed.unlisted_until = 0
        self.crowd.end_skip()

    def repeat_quotes(self, coming: list[Event]) -> None:
        """Puts every standing quote on a feed that has not seen them, but for those to come."""
        skipped = set(map(id, coming))
        quotes = self.standing_quotes()
        self.feed.publish([quote for quote in quotes if id(quote) not in skipped], self.market.now)

    def standing_quotes(self) -> list[Quoted]:
        books = [book for each in self.exchange.directory.listings.values() for book in each.books]
        return [book.published for book in books if book.published is not None]

    def listed_series(self) -> list[Series]:
        return [listing.series() for listing in self.exchange.directory.listings.values()]

    def rebuild_feed(self) -> None:
        self.feed.rebuild(self.listed_series(), self.standing_quotes(), self.market.now)

    def _connect(self) -> None:
        self.feed.now = self.market.now
        self._fanout.live = True
        storage = self.scenario.storage
        kept = storage.finished_orders, storage.order_ids, storage.trades, storage.activities
        self.market.submit(Retain(*kept))
