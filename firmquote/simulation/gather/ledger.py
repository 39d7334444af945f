"""The counts of each trading day, for the latest few months."""

from typing import Any

Counts = dict[str, int]
Route = tuple[str, str, str, str, str]  # venue, root, maker, sender, capacity


def add(counts: Counts, name: str, amount: int) -> None:
    counts[name] = counts.get(name, 0) + amount


def month_of(day: str) -> str:
    return day[:7]


class QuoteSums:
    """One class on one venue. Each measure is multiplied by the seconds for which it held."""

    def __init__(self) -> None:
        self.quoted = 0.0
        self.two_sided = 0.0
        self.spread = 0.0
        self.sides = 0.0
        self.at_nbbo = 0.0
        self.size = 0.0
        self.depth = 0.0

    def state(self) -> list[float]:
        return [
            self.quoted,
            self.two_sided,
            self.spread,
            self.sides,
            self.at_nbbo,
            self.size,
            self.depth,
        ]

    def include(self, state: list[float]) -> None:
        self.quoted += state[0]
        self.two_sided += state[1]
        self.spread += state[2]
        self.sides += state[3]
        self.at_nbbo += state[4]
        self.size += state[5]
        self.depth += state[6]


class Day:
    def __init__(self, name: str) -> None:
        self.name = name  # its ISO date
        self.directed: dict[Route, Counts] = {}
        self.quotes: dict[tuple[str, str], QuoteSums] = {}  # by venue and root
        self.liquidity: dict[str, Counts] = {}  # by member
        self.stock_volume = 0
        self.interrupted = False  # the Investor Support Program's venue was down

    def quote_sums(self, venue: str, root: str) -> QuoteSums:
        return self.quotes.setdefault((venue, root), QuoteSums())

    def state(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "directed": [[list(route), dict(counts)] for route, counts in self.directed.items()],
            "quotes": [[key[0], key[1], sums.state()] for key, sums in self.quotes.items()],
            "liquidity": {member: dict(counts) for member, counts in self.liquidity.items()},
            "stock_volume": self.stock_volume,
            "interrupted": self.interrupted,
        }

    def restore(self, state: dict[str, Any]) -> None:
        for route, counts in state["directed"]:
            self.directed[route[0], route[1], route[2], route[3], route[4]] = dict(counts)
        for venue, root, sums in state["quotes"]:
            self.quote_sums(venue, root).include(list(sums))
        self.liquidity = {member: dict(counts) for member, counts in state["liquidity"].items()}
        self.stock_volume = state["stock_volume"]
        self.interrupted = state["interrupted"]


class Ledger:
    def __init__(self, most_months: int) -> None:
        self._most_months = most_months
        self.days: dict[str, Day] = {}
        self.today = Day("")  # nothing trades before the first day starts

    def start(self, name: str) -> None:
        self.today = self.days.setdefault(name, Day(name))
        oldest = self.months()[-self._most_months :][0]
        self.days = {key: day for key, day in self.days.items() if key >= oldest}

    def months(self) -> list[str]:
        return sorted({month_of(name) for name in self.days})

    def days_of(self, month: str) -> list[Day]:
        return [day for day in self.days.values() if month_of(day.name) == month]

    def state(self) -> list[dict[str, Any]]:
        return [day.state() for day in self.days.values()]

    def restore(self, state: list[dict[str, Any]]) -> None:
        self.days = {}
        for day in state:
            self.start(day["name"])
            self.today.restore(day)
