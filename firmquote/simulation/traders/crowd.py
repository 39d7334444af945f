"""All the simulated traders of a scenario, and when they bring their quotes up to date."""

from collections.abc import Collection
from functools import partial
from typing import Final

from exchange.clearing.account import Account
from exchange.commands import (
    Admit,
    ChangeVenue,
    Command,
    EndDay,
    MarkStock,
    MassQuote,
    NewOrder,
    OpenMarket,
    ReplaceOrder,
    Resume,
    StartPip,
)
from exchange.events import (
    AuctionAnnounced,
    Cancelled,
    DayStarted,
    Event,
    Filled,
    Listed,
    OrderEvent,
    Quoted,
)
from exchange.listing import Listing
from exchange.prices import CENT
from exchange.rules.pip import PIP
from exchange.spreads.events import SpreadExposed
from exchange.terms import Status
from firmquote.scenario import Scenario, Traders
from firmquote.simulation.history.mirror import LegLenders, Mirror
from firmquote.simulation.history.vigil import Vigil
from firmquote.simulation.listings import Listings
from firmquote.simulation.market import Lookout, Market
from firmquote.simulation.model.values import Values, as_sale
from firmquote.simulation.traders import improvers, investor, passers_by, takers
from firmquote.simulation.traders.desk import Desk
from firmquote.simulation.traders.following import Following
from firmquote.simulation.traders.holders import exercise_what_pays
from firmquote.simulation.traders.makers import Makers
from firmquote.simulation.traders.marking import Marking, symbols_in
from firmquote.simulation.traders.picking import Picker
from firmquote.simulation.traders.rounds import Rounds
from firmquote.simulation.traders.spread_makers import SpreadMakers

_NEAR_A_NEW_STRIKE: Final = 5 * CENT


class Crowd(Lookout):
    """Without a `[traders]` table it never joins the market, and looking does nothing."""

    def __init__(
        self, market: Market, scenario: Scenario, values: Values, listings: Listings
    ) -> None:
        self.desk = desk = Desk(market, values, scenario.seed)
        self.names: list[str] = []  # filled when they join
        self._settings = scenario.traders
        clearing = scenario.clearing
        self._exercises: bool = clearing.settlement == "delivery" and clearing.holders_exercise
        self._directory = desk.directory
        self._listings = listings
        settings = scenario.traders or Traders()
        passing = passers_by.PassersBy(desk)
        if values.exact:
            mirror = Mirror(desk)
            makers: Makers = mirror
            self._following: Following = Vigil(desk, mirror, passing)
            self._spreads: SpreadMakers = LegLenders(desk, mirror)
        else:
            makers = Makers(desk, settings.near_only)
            self._following = Following(desk, makers, passing)
            self._spreads = SpreadMakers(desk, makers)
        self._makers = makers
        makers.at_work = False
        self.rounds = Rounds(desk, makers, settings)
        self._accounts = market.exchange.accounts
        self._marking = Marking(desk)
        self._picker = Picker(desk, makers)
        self._improvers = improvers.Improvers(desk, makers, self._picker)

    def begin(self) -> None:
        self.resume()
        if self.names and not self.desk.values.exact:
            self._improvers.set_lists()

    def resume(self) -> None:
        """Joins the market as it stands."""
        settings, desk, makers = self._settings, self.desk, self._makers
        if settings is None:
            return
        desk.open()
        makers.begin()
        makers.resume()
        for name in (investor.NAME, passers_by.NAME):
            desk.send(Admit(name, name))
        desk.market.lookout = self
        desk.market.listeners.append(self._hear)
        desk.each_tick(self._each_tick)
        if not desk.values.exact:  # such quotes already show what customers did
            self._start_customers(settings)
        self.names += [
            *makers.by_name,
            investor.NAME,
            passers_by.NAME,
            takers.NAME,
            *improvers.NAMES,
        ]
        desk.ignored.update(self.names)
        for member in self._directory.members.values():
            for order in member.orders.values() if member.name in makers.by_name else member.live():
                for symbol in symbols_in(order.terms):
                    self._following.follow(symbol)
        makers.take_over(self._following.listings())
        self._following.wake()
        self.rounds.catch_up()

    def _start_customers(self, settings: Traders) -> None:
        desk, makers = self.desk, self._makers
        if self._directory.stocks:
            trade = partial(investor.trade_a_stock, desk, makers)
            desk.now_and_then(settings.stock_trade_interval, trade)
        takers.Takers(desk, makers, self._picker).begin(settings)
        self._improvers.begin(settings)

    def look(self, listings: list[Listing]) -> None:
        """Call before reading their quotes."""
        self._makers.update(listings)

    def look_at(self, symbols: Collection[str]) -> None:
        self._makers.update(self.desk.find_all(symbols))

    def look_at_account(self, account: Account) -> None:
        """Call before reading its figures."""
        if self.names:
            self._marking.value([account], [], self.desk.moment())

    def before(self, command: Command) -> None:
        """A real member, a test or the calendar is about to act."""
        if isinstance(command, NewOrder):
            self.look_at(symbols_in(command))
            self._makers.expect(command)
        elif isinstance(command, ReplaceOrder):
            order = self._directory.members[command.terms.member].find(command.original_id)
            if order is not None:
                self.look_at(symbols_in(order.terms))
                self._makers.expect(order.terms)
        elif isinstance(command, StartPip):
            self.look_at([command.customer.symbol])
        elif isinstance(command, MassQuote):
            symbols = [entry.symbol for entry in command.entries]
            self.look_at(symbols)
            for symbol in symbols:
                self._following.follow(symbol)
        elif isinstance(command, (OpenMarket, EndDay, Resume, ChangeVenue)):
            self._before_upheaval(command)
        if self._accounts.by_name:
            self._marking.before(command)
        if self.desk.skipping:
            self._plan_skip()

    def _before_upheaval(self, command: Command) -> None:
        desk, stocks = self.desk, list(self._directory.stocks.values())
        self.look(self._following.listings())
        self._following.wake()
        if isinstance(command, OpenMarket):
            self.look(stocks)
        elif isinstance(command, EndDay) and not desk.paused:
            self._mark_stocks(True)
            if self._exercises:
                exercise_what_pays(desk, self.names, command.next_day)
        elif isinstance(command, ChangeVenue) and command.name in self._directory.venues:
            venue = self._directory.venues[command.name]
            if command.down and not venue.down:
                self._makers.leave(venue)
            elif command.down is False and venue.down:
                self._makers.doubt_everything()
                desk.market.schedule(desk.market.now, self.catch_up)

    def _mark_stocks(self, closing: bool) -> None:
        """So that the close is the path's, however long ago the last sale was."""
        values, now = self.desk.values, self.desk.market.now
        for symbol in self._directory.stocks:
            price = (
                values.closing_price(symbol, now) if closing else values.stock_price(symbol, now)
            )
            self.desk.send(MarkStock(symbol, as_sale(price)))

    def _hear(self, events: list[Event], now: int) -> None:
        desk = self.desk
        self._marking.hear()
        for event in events:
            if isinstance(event, Quoted):
                continue
            if isinstance(event, OrderEvent):
                self._hear_order(event)
            elif isinstance(event, SpreadExposed):
                self._spreads.hear(event)
            elif isinstance(event, AuctionAnnounced) and event.kind != PIP:
                desk.later(100, 600, partial(self._makers.answer, event))
            elif isinstance(event, DayStarted):
                self._makers.start_day()
                desk.market.schedule(now, self.catch_up)
            elif isinstance(event, Listed) and not desk.skipping:
                desk.market.schedule(now, partial(self.rounds.welcome, event.series))

    def _hear_order(self, event: OrderEvent) -> None:
        terms = event.terms
        maker = self._makers.by_name.get(terms.member)
        if terms.spread is not None:
            for leg in terms.spread.legs:
                self._following.follow(leg.symbol)
        elif maker is None or terms.client_id != terms.symbol:  # so not a simulated quote
            self._following.follow(terms.symbol)
            self._following.hear(event)
        elif isinstance(event, Filled) or (isinstance(event, Cancelled) and not _expired(event)):
            self._following.follow(terms.symbol)
            self.desk.later(200, 1200, partial(self._makers.refill, maker.venue, terms.symbol))

    def _mind_strikes(self) -> None:
        now, values = self.desk.market.now, self.desk.values
        for symbol, stock in self._directory.stocks.items():
            price = values.stock_price(symbol, now)
            # Strikes follow the stock's quotes, and must not wait for someone to look.
            if not self._listings.covers(symbol, price, _NEAR_A_NEW_STRIKE + price // 50_000):
                self.look([stock])

    def _each_tick(self) -> None:
        self._mind_strikes()
        self._following.keep_up()
        self._spreads.keep_up()
        self.rounds.each_tick()
        self._marking.each_tick()

    def catch_up(self) -> None:
        """Quotes at once wherever someone has an order or is watching."""
        if self.names and not self.desk.skipping:
            self.look(self._following.listings())
            self.rounds.catch_up()

    def move_stock(self, symbol: str) -> None:
        """Its values have been set. The makers go there at once, paused or not."""
        if self.names:
            self.desk.paused_at = self.desk.market.now
            self._makers.at_work = True
            self.look_at([symbol])
            self.catch_up()
            self._marking.review_all()

    def pause(self, paused: bool) -> None:
        desk = self.desk
        if paused and not desk.paused:
            desk.paused_at = desk.market.now
            if self.names:
                self._mark_stocks(False)
        resumes, desk.paused = desk.paused and not paused, paused
        if resumes and self.names:
            self._makers.resume()
            self._following.wake()
            self.catch_up()
            if desk.skipping:
                self._plan_skip()

    def stand_aside(self, listing: Listing) -> None:
        """The makers leave a series to a situation for a few seconds."""
        for venue in self._directory.venues_for(listing) if self.names else []:
            self._makers.step_away(venue, listing)

    def begin_skip(self) -> None:
        """From here on the crowd does only what a real member could notice."""
        if self.names:
            self.desk.skipping = True
            self._plan_skip()

    def _plan_skip(self) -> None:
        self._following.plan_skip()
        self._spreads.plan_skip()

    def end_skip(self) -> None:
        if self.desk.skipping:
            self.desk.end_skip()
            self._mind_strikes()
            self.catch_up()
            self._marking.review_all()


def _expired(event: Cancelled) -> bool:
    return event.status is Status.EXPIRED
