"""Hears every event, and hands the few that the reports need to those who count them."""

from typing import Any

from exchange.engine import Exchange
from exchange.events import (
    DayStarted,
    Event,
    Filled,
    OrderEvent,
    Quoted,
    Replaced,
    TradeBusted,
    TradeCorrected,
    Traded,
)
from exchange.terms import Phase
from firmquote.scenario import Scenario
from firmquote.simulation import engine_settings
from firmquote.simulation.gather.directed import DirectedOrders, in_pilot
from firmquote.simulation.gather.fees import FeeSplit
from firmquote.simulation.gather.ledger import Ledger
from firmquote.simulation.gather.liquidity import AddedLiquidity
from firmquote.simulation.gather.quotes import QuoteQuality
from firmquote.simulation.recorder import Recorder


class Reporter(Recorder):
    def __init__(self, exchange: Exchange, scenario: Scenario) -> None:
        self._exchange = exchange
        settings, venues = scenario.reports, exchange.directory.venues
        watch, isp = settings.surveillance, settings.isp
        self.ledger = ledger = Ledger(settings.months)
        self.directed = DirectedOrders(
            exchange,
            ledger,
            settings.orders,
            engine_settings.duration(watch.window),
            engine_settings.duration(watch.same_firm_window),
        )
        self.quotes = QuoteQuality(
            ledger, [name for name, venue in venues.items() if venue.price_improvement is not None]
        )
        self.fees = FeeSplit(exchange.matcher)
        self._isp_venue = venues.get(isp.venue)
        self.liquidity = AddedLiquidity(
            exchange,
            ledger,
            self._isp_venue,
            list(isp.ports),
            isp.round_lot,
            engine_settings.price(isp.lowest_price),
        )

    def hear(self, events: list[Event], now: int) -> None:
        for event in events:
            if isinstance(event, Quoted):
                continue
            if isinstance(event, OrderEvent):
                if isinstance(event, Filled):
                    self.fees.hear_fill(event)
                if event.venue.trades_stocks:
                    self.liquidity.hear(event)
                elif in_pilot(event.terms) or isinstance(event, Replaced):
                    self.directed.hear(event, events, now)
            elif isinstance(event, Traded):
                self.fees.hear_trade(event)
                if event.venue.trades_stocks:
                    self.ledger.today.stock_volume += event.size
            elif isinstance(event, TradeBusted):
                self._amend(event.trade, 0, 0)
            elif isinstance(event, TradeCorrected):
                self._amend(event.cancelled.trade, event.trade.price, event.trade.size)
            elif isinstance(event, DayStarted):
                self._start_day(event, now)
        # Depth changes behind the best price without any event.
        changed = self._exchange.changed
        for place in range(changed.size):
            book = changed.at(place)
            if not book.venue.trades_stocks:
                self.quotes.book_changed(book, now)
        venue = self._isp_venue
        if venue is not None and venue.down and self._exchange.day.phase is Phase.OPEN:
            self.ledger.today.interrupted = True

    def _amend(self, old: Traded, price: int, size: int) -> None:
        self.fees.charge(old, size - old.size)
        if old.venue.trades_stocks:
            self.ledger.today.stock_volume += size - old.size
        else:
            self.directed.amend(old.trade_id, price, size)

    def _start_day(self, event: DayStarted, now: int) -> None:
        self.ledger.start(event.day.isoformat())
        self.quotes.start_day(now)
        self.directed.start_day()
        self.liquidity.forget_settled()

    def state(self) -> dict[str, Any]:
        return {
            "days": self.ledger.state(),
            "quotes": self.quotes.state(),
            "directed": self.directed.state(),
            "liquidity": self.liquidity.state(),
            "fees": self.fees.state(),
        }

    def restore(self, state: dict[str, Any]) -> None:
        self.ledger.restore(list(state["days"]))
        self.quotes.restore(list(state["quotes"]), self._exchange.directory)
        self.directed.restore(state["directed"])
        self.liquidity.restore(state["liquidity"])
        self.fees.restore(state["fees"])
