"""Everything that a scenario describes, wired together, with no sockets."""

from random import Random

from exchange.engine import Exchange
from feeds.feed import Feed
from firmquote import assembly
from firmquote.listings import Listings
from firmquote.market import Market
from firmquote.scenario import Scenario
from firmquote.traders import takers
from firmquote.traders.makers import Makers
from firmquote.traders.pricing import Pricing
from firmquote.trading_hours import TradingHours
from gateway.gateway import Gateway


class Simulation:
    def __init__(self, scenario: Scenario, start: int) -> None:
        self.exchange = Exchange(assembly.build_venues(scenario), scenario.default_venue, start)
        self.market = market = Market(self.exchange, start)
        self.stock_prices = {name: assembly.price(s.price) for name, s in scenario.stocks.items()}
        self.feed = Feed(list(scenario.options), assembly.build_feed_settings(scenario.feed))
        self.feed.now = start
        market.listeners.append(self.feed.publish)
        TradingHours(market, scenario.clock, Listings(scenario.options), self.stock_prices).begin()
        self.gateway = Gateway(
            self.exchange,
            market.submit,
            assembly.build_roster(scenario, self._start_traders(scenario)),
            assembly.build_limits(scenario.fix),
            scenario.fix.message_log,
        )
        market.listeners.append(self.gateway.publish)

    def _start_traders(self, scenario: Scenario) -> list[str]:
        """Returns their names."""
        if scenario.traders is None:
            return []
        random = Random(scenario.seed)
        volatilities = {name: stock.volatility for name, stock in scenario.stocks.items()}
        pricing = Pricing(self.stock_prices, volatilities, scenario.traders.interest_rate)
        makers = Makers(self.market, pricing, random)
        makers.begin()
        takers.Takers(self.market, makers, scenario.traders, random).begin()
        return [*makers.makers, takers.NAME]
