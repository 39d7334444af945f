"""One class's expiries and strikes: those it has, and those that its rules call for."""

from bisect import bisect_left, bisect_right
from datetime import date

from exchange.instruments import OptionClass, Series
from exchange.listing import Listing
from exchange.prices import MAX_PRICE, Ticks
from firmquote.common import new_york
from firmquote.scenario import Options, Scenario
from firmquote.scenario.listings import SeriesParts, split_symbol
from firmquote.simulation.engine_settings import price
from firmquote.simulation.listings.dollar_strikes import DollarStrikeProgram
from firmquote.simulation.listings.ladder import Ladder


class Expiry:
    """The strikes that one expiry has."""

    def __init__(self, day: date) -> None:
        self.day = day
        self.calls: set[int] = set()
        self.puts: set[int] = set()
        # Every standard strike from one to the other is listed, so a move costs only the new ones.
        self._lowest, self._highest = 0, -1

    def beyond_span(self, strikes: list[int]) -> list[int]:
        below, above = bisect_left(strikes, self._lowest), bisect_right(strikes, self._highest)
        return strikes[:below] + strikes[above:]

    def span(self, lowest: int, highest: int) -> None:
        if lowest <= self._highest and self._lowest <= highest:
            lowest, highest = min(lowest, self._lowest), max(highest, self._highest)
        self._lowest, self._highest = lowest, highest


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
        self._class = OptionClass(root, self.stock, self.ticks)
        self._expiries: list[Expiry] = []  # those that the rules call for today
        self._listed: dict[date, Expiry] = {}
        self._named_left = named

    def turn_to(self, day: date, listed: list[Listing], ticks: Ticks) -> None:
        rule = self._rule
        self._day, self.ticks = day, ticks
        self._class = OptionClass(self.root, self.stock, ticks)
        self.cut_short = False
        self.low, self.high = 0, -1
        self._listed = {expiry: each for expiry, each in self._listed.items() if expiry >= day}
        if len(listed) != sum([len(e.calls) + len(e.puts) for e in self._listed.values()]):
            self._read(listed)
        expiries = rule.expiries or [
            *new_york.monthly_expiries(day, rule.months),
            *new_york.weekly_expiries(day, rule.weeks),
            *new_york.daily_expiries(day, rule.days),
        ]
        self._expiries = [self._expiry(e) for e in sorted(set(expiries)) if self._may_list(e)]

    def _read(self, listed: list[Listing]) -> None:
        """The exchange has series that were not listed from here, as after a restart."""
        self._listed, self._named_left = {}, self._named
        for listing in listed:
            series = listing.series()
            expiry = self._expiry(series.expiry)
            (expiry.calls if series.call else expiry.puts).add(series.strike)

    def _may_list(self, expiry: date) -> bool:
        return self._day <= expiry < (self._rule.delisted or date.max)

    def _expiry(self, day: date) -> Expiry:
        expiry = self._listed.get(day)
        if expiry is None:
            expiry = self._listed[day] = Expiry(day)
        return expiry

    def name(self, series: list[SeriesParts]) -> None:
        """More to list, as the user's own are."""
        if series:
            self._named = self._named + sorted(series)
            self._named_left = self._named_left + sorted(series)

    def named_series(self, room: int) -> list[Series]:
        """The user's own series that are not listed yet."""
        new: list[Series] = []
        for day, call, strike in self._named_left:
            if self._may_list(day) and not self._take(self._expiry(day), call, strike, new, room):
                return new
        self._named_left = []
        return new

    def missing(self, stock_price: int, close: int, opening: int, room: int) -> list[Series]:
        """What the rules call for and is not listed yet, the nearest expiries first.

        `opening` is zero before the open.
        """
        self._cover(stock_price)
        new: list[Series] = []
        standard: list[int] = []
        width = -1
        for expiry in self._expiries:
            days = (expiry.day - self._day).days
            if width != (each_side := self._rule.each_side(days)):
                width = each_side
                standard = self._fixed or self._ladder.around(stock_price, width)
            if self._program is None:
                chosen = expiry.beyond_span(standard)
            else:
                listed = expiry.calls | expiry.puts
                chosen = self._program.choose(standard, listed, days, stock_price, close, opening)
            for strike in chosen:
                for call in (True, False):
                    if not self._take(expiry, call, strike, new, room):
                        return new
            if standard:
                expiry.span(standard[0], standard[-1])
        return new

    def _cover(self, stock_price: int) -> None:
        if self._fixed or not self._expiries:
            self.low, self.high = 0, MAX_PRICE
            return
        low, high = self._ladder.same_nearest(stock_price)
        if low <= self.high + 1 and self.low <= high + 1:
            # So a stock that hovers between two strikes costs nothing after the first time.
            low, high = min(low, self.low), max(high, self.high)
        self.low, self.high = low, high

    def _take(self, expiry: Expiry, call: bool, strike: int, new: list[Series], room: int) -> bool:
        """Adds the series to `new` unless it is listed. False if there is no room for it."""
        listed = expiry.calls if call else expiry.puts
        if strike not in listed:
            if len(new) >= room:
                self.cut_short = True
                return False
            listed.add(strike)
            new.append(Series(self._class, expiry.day, call, strike))
        return True


def build_chains(scenario: Scenario) -> list[Chain]:
    named: dict[str, list[SeriesParts]] = {root: [] for root in scenario.options}
    for symbol in scenario.listings.series:
        root, parts = split_symbol(symbol)
        named[root].append(parts)
    program = DollarStrikeProgram(scenario.listings.dollar_strikes)
    return [Chain(root, rule, program, named[root]) for root, rule in scenario.options.items()]
