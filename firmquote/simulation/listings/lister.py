"""Lists each day's series, and adds strikes as the stocks move."""

from datetime import date
from typing import Any

from exchange.commands import ChangeTicks, ListSeries
from exchange.events import (
    DayStarted,
    Event,
    MarketEvent,
    OfficialPrice,
    Quoted,
    StockSet,
    TradeBusted,
    TradeCorrected,
    Traded,
)
from exchange.instruments import Series
from exchange.listing import Listing
from exchange.prices import Ticks
from firmquote.scenario import Scenario
from firmquote.simulation.listings.chain import Chain, build_chains
from firmquote.simulation.listings.penny_pilot import PennyPilot
from firmquote.simulation.market import Market
from firmquote.simulation.model.values import Values
from firmquote.simulation.recorder import Recorder


class Watch:
    """A stock's classes, and the prices at which none of them lacks a strike."""

    def __init__(self, stock: Listing) -> None:
        self.stock = stock
        self.chains: list[Chain] = []
        self.low = self.high = 0

    def covers(self, price: int) -> bool:
        return self.low <= price <= self.high


class Listings(Recorder):
    """All it stores is the Penny Pilot's volumes. What is listed, it reads from the exchange."""

    def __init__(self, market: Market, scenario: Scenario, values: Values) -> None:
        self._values = values
        self.roots = list(scenario.options)
        self._market = market
        self._directory = market.exchange.directory
        self._chains = build_chains(scenario)
        self._pilot = PennyPilot(scenario)
        self._counting = self._pilot.needs_volumes()
        self._most_series = scenario.listings.most_series
        # Empty between days and during a replay, so that nothing is scheduled then.
        self._watches: dict[str, Watch] = {}
        self._moved: dict[str, Watch] = {}

    def prepare(self, day: date) -> None:
        """Sets the ticks and lists the series of a day that has not started."""
        new: list[Series] = []
        ticks, arrivals = self._pilot.ticks_on(day), self._values.new_series(day)
        for chain in self._chains:
            chain.name(arrivals.get(chain.root, []))
            self._turn_to(day, chain, ticks[chain.root])
            old, due = chain.ticks, ticks[chain.root]
            if (old.small, old.large) != (due.small, due.large):
                self._market.submit(ChangeTicks(chain.root, due.small, due.large))
            stock = self._directory.stocks[chain.stock]
            new += chain.named_series(self._room(new))
            new += chain.missing(stock.reference_price(), stock.previous_close, 0, self._room(new))
        self._list(new)

    def resume(self) -> None:
        """Carries on with the day that the exchange is in."""
        day = self._market.exchange.day.day
        ticks = self._pilot.ticks_on(day)
        for chain in self._chains:
            self._turn_to(day, chain, ticks[chain.root])
        self.watch()

    def _turn_to(self, day: date, chain: Chain, ticks: Ticks) -> None:
        listed = self._directory.roots.get(chain.root, [])
        # The series of a class share one Ticks, which is how a change reaches them all.
        chain.turn_to(day, listed, listed[0].instrument.ticks if listed else ticks)

    def watch(self) -> None:
        self.stop_watching()
        for chain in self._chains:
            if chain.stock not in self._watches:
                self._watches[chain.stock] = Watch(self._directory.stocks[chain.stock])
            self._watches[chain.stock].chains.append(chain)
        self._moved.update(self._watches)
        self._add_strikes()

    def covers(self, stock: str, price: int, margin: int) -> bool:
        """Whether the strikes that a price near this one calls for are all listed."""
        watch = self._watches.get(stock)
        return watch is None or (
            watch.covers(max(price - margin, 0)) and watch.covers(price + margin)
        )

    def stop_watching(self) -> None:
        self._watches.clear()
        self._moved.clear()

    def hear(self, events: list[Event], now: int) -> None:
        for event in events:
            if isinstance(event, Quoted):
                if isinstance(event.instrument, Series):
                    continue
                watch = self._watches.get(event.instrument.symbol)
                # The NBBO is no wider than this quote, so most quotes need no look at the books.
                if watch is not None and not watch.low <= event.bid < event.offer <= watch.high:
                    self._check(watch)
            elif isinstance(event, Traded):
                self._hear_trade(event, event.size)
            elif isinstance(event, MarketEvent):
                self._hear_rare(event)
        if not events or isinstance(events[0], StockSet):  # as after MarkStock
            for watch in self._watches.values():
                if not watch.covers(watch.stock.last_price):
                    self._check(watch)

    def _hear_rare(self, event: Event) -> None:
        if isinstance(event, OfficialPrice):
            watch = self._watches.get(event.stock.symbol)
            if watch is not None:
                self._look_soon(watch)
        elif isinstance(event, TradeBusted):
            self._hear_trade(event.trade, -event.trade.size)
        elif isinstance(event, TradeCorrected):
            self._hear_trade(event.trade, event.trade.size - event.cancelled.trade.size)
        elif isinstance(event, DayStarted) and self._counting:
            self._pilot.start_day(event.day)

    def _hear_trade(self, trade: Traded, contracts: int) -> None:
        if isinstance(trade.instrument, Series):
            if self._counting:
                self._pilot.count(trade.instrument.root, contracts)
        else:
            watch = self._watches.get(trade.instrument.symbol)
            if watch is not None and not watch.covers(watch.stock.last_price):
                self._check(watch)

    def _check(self, watch: Watch) -> None:
        if not watch.covers(watch.stock.reference_price()):
            self._look_soon(watch)

    def _look_soon(self, watch: Watch) -> None:
        if not self._moved:
            self._market.schedule(self._market.now, self._add_strikes)
        self._moved[watch.stock.instrument.symbol] = watch

    def _add_strikes(self) -> None:
        new: list[Series] = []
        for watch in self._moved.values():
            stock = watch.stock
            for chain in watch.chains:
                price, room = stock.reference_price(), self._room(new)
                new += chain.missing(price, stock.previous_close, stock.opening_price, room)
            watch.low = max([chain.low for chain in watch.chains])
            watch.high = min([chain.high for chain in watch.chains])
        self._moved.clear()
        self._list(new)

    def _room(self, new: list[Series]) -> int:
        return self._most_series - len(self._directory.listings) - len(new)

    def cut_short(self) -> list[str]:
        """The roots that lack series today because of listings.most_series."""
        return [chain.root for chain in self._chains if chain.cut_short]

    def _list(self, series: list[Series]) -> None:
        if series:
            self._market.submit(ListSeries(series))

    def state(self) -> dict[str, Any]:
        return self._pilot.state()

    def restore(self, state: dict[str, Any]) -> None:
        self._pilot.restore(state)
