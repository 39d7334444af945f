"""Everything that a scenario describes, wired together, with no sockets."""

from exchange.engine import Exchange
from feeds.feed import Feed
from firmquote import assembly
from firmquote.listings import Listings
from firmquote.market import Market
from firmquote.scenario import Scenario
from firmquote.traders.crowd import Crowd
from firmquote.trading_hours import TradingHours
from gateway.gateway import Gateway


class Simulation:
    def __init__(self, scenario: Scenario, start: int) -> None:
        self.scenario = scenario
        venues = assembly.build_venues(scenario)
        self.exchange = Exchange(venues, assembly.default_venues(scenario), start)
        self.market = market = Market(self.exchange, start)
        self.feed = Feed(list(scenario.options), assembly.build_feed_settings(scenario.feed))
        self.feed.now = start
        market.listeners.append(self.feed.publish)
        for stock in assembly.build_stocks(scenario):
            market.submit(stock)
        TradingHours(market, scenario.clock, Listings(scenario.options)).begin()
        self.crowd = Crowd(market, scenario)
        self.crowd.begin()
        self.gateway = Gateway(
            self.exchange,
            market.submit,
            assembly.build_roster(scenario, self.crowd.names),
            assembly.build_limits(scenario.fix),
            scenario.fix.message_log,
        )
        market.listeners.append(self.gateway.publish)
