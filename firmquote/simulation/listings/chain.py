"""One class's expiries and strikes: those it has, and those that its rules call for."""

from datetime import date

from exchange.instruments import OptionClass, Series
from exchange.prices import MAX_PRICE, Ticks
from firmquote.common import new_york
from firmquote.scenario import Options, Scenario
from firmquote.scenario.listings import SeriesParts, split_symbol
from firmquote.simulation.engine_settings import price
from firmquote.simulation.listings.dollar_strikes import DollarStrikeProgram
from firmquote.simulation.listings.ladder import Ladder


class Chain:
    def __init__(
        self, root: str, rule: Options, program: DollarStrikeProgram, named: list[SeriesParts]
    ) -> None:
        self.root = root
        self.stock = rule.stock or root
        self.ticks = Ticks(0, 0)
        # The stock prices around which today's strikes are all listed.
        self.low, self.high = 0, -1
        self.cut_short = False  # by listings.most_series, today
        self._rule = rule
        self._program = program if rule.dollar_strikes else None
        self._named = named
        self._fixed = sorted({price(strike) for strike in rule.strikes})
        self._ladder = Ladder([(price(start), price(step)) for start, step in rule.strike_step])
        self._day = date.min
        self._expiries: list[date] = []
        self._listed: dict[tuple[date, bool], set[int]] = {}

    def turn_to(self, day: date, listed: list[Series], ticks: Ticks) -> None:
        rule = self._rule
        self._day, self.ticks = day, ticks
        self.cut_short = False
        self.low, self.high = 0, -1
        expiries = rule.expiries or [
            *new_york.monthly_expiries(day, rule.months),
            *new_york.weekly_expiries(day, rule.weeks),
        ]
        self._expiries = sorted({expiry for expiry in expiries if self._may_list(expiry)})
        self._listed = {}
        for series in listed:
            self._strikes(series.expiry, series.call).add(series.strike)

    def _may_list(self, expiry: date) -> bool:
        return self._day <= expiry < (self._rule.delisted or date.max)

    def _strikes(self, expiry: date, call: bool) -> set[int]:
        return self._listed.setdefault((expiry, call), set())

    def named_series(self, room: int) -> list[Series]:
        """The user's own series that are not listed yet."""
        return self._take([parts for parts in self._named if self._may_list(parts[0])], room)

    def missing(self, stock_price: int, close: int, opening: int, room: int) -> list[Series]:
        """What the rules call for and is not listed yet. `opening` is zero before the open."""
        strikes = self._by_rule(stock_price)
        wanted: list[SeriesParts] = []
        for expiry in self._expiries:
            chosen = strikes
            if self._program is not None:
                listed = self._strikes(expiry, True) | self._strikes(expiry, False)
                days = (expiry - self._day).days
                chosen = self._program.choose(strikes, listed, days, stock_price, close, opening)
            wanted += [(expiry, call, strike) for strike in chosen for call in (True, False)]
        return self._take(wanted, room)

    def _by_rule(self, stock_price: int) -> list[int]:
        if self._fixed or not self._expiries:
            self.low, self.high = 0, MAX_PRICE
            return self._fixed
        low, high = self._ladder.same_nearest(stock_price)
        if low <= self.high + 1 and self.low <= high + 1:
            # So a stock that hovers between two strikes costs nothing after the first time.
            low, high = min(low, self.low), max(high, self.high)
        self.low, self.high = low, high
        return self._ladder.around(stock_price, self._rule.strikes_each_side)

    def _take(self, wanted: list[SeriesParts], room: int) -> list[Series]:
        """As many as there is room for, the nearest expiries first."""
        option_class = OptionClass(self.root, self.stock, self.ticks)
        new: list[Series] = []
        for expiry, call, strike in wanted:
            listed = self._strikes(expiry, call)
            if strike not in listed:
                if len(new) >= room:
                    self.cut_short = True
                    break
                listed.add(strike)
                new.append(Series(option_class, expiry, call, strike))
        return new


def build_chains(scenario: Scenario) -> list[Chain]:
    named: dict[str, list[SeriesParts]] = {root: [] for root in scenario.options}
    for symbol in scenario.listings.series:
        root, parts = split_symbol(symbol)
        named[root].append(parts)
    program = DollarStrikeProgram(scenario.listings.dollar_strikes)
    return [Chain(root, rule, program, named[root]) for root, rule in scenario.options.items()]
