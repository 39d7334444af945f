"""All the simulated traders of a scenario."""

from firmquote.scenario import Scenario
from firmquote.simulation.market import Market
from firmquote.simulation.traders import improvers, takers
from firmquote.simulation.traders.desk import Desk
from firmquote.simulation.traders.makers import Makers
from firmquote.simulation.traders.pricing import Pricing
from firmquote.simulation.traders.stocks import StockTraders


class Crowd:
    def __init__(self, market: Market, scenario: Scenario) -> None:
        self.desk = Desk(market, scenario.seed)
        self.names: list[str] = []  # filled when they join
        self._settings = scenario.traders
        self._volatilities = {name: stock.volatility for name, stock in scenario.stocks.items()}
        self._stocks = StockTraders(self.desk, self._volatilities)
        self._makers: Makers | None = None
        self._improvers: improvers.Improvers | None = None

    def begin(self) -> None:
        self.resume()
        if self._makers is not None and self._improvers is not None:
            self._stocks.quote_everything()
            self._makers.quote_everything()
            self._improvers.set_lists()

    def resume(self) -> None:
        """Joins the market as it stands, and changes no quote until time passes."""
        settings, desk = self._settings, self.desk
        if settings is None:
            return
        desk.open()
        self._stocks.begin(settings.stock_trade_interval)
        pricing = Pricing(desk.directory, self._volatilities, settings.interest_rate)
        makers = self._makers = Makers(desk, pricing)
        makers.begin()
        takers.Takers(desk, makers).begin(settings)
        self._improvers = improvers.Improvers(desk, makers)
        self._improvers.begin(settings)
        self.names += [*self._stocks.names, *makers.makers, takers.NAME, *improvers.NAMES]

    def move_stock(self, symbol: str, price: int) -> None:
        """The makers go to the new price at once, paused or not."""
        if self._makers is not None:
            self._stocks.jump(symbol, price)
            self._makers.jump(symbol)

    def come_back_to(self, symbol: str) -> None:
        """The makers' quotes in a series were pulled for them. They return in a few seconds."""
        if self._makers is not None:
            self._makers.come_back_to(symbol)
