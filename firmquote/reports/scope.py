"""What a report is asked about: a market at one moment, and the filters."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TypeVar

from exchange.engine import Exchange
from firmquote.scenario import Scenario
from firmquote.simulation.gather.ledger import Day
from firmquote.simulation.gather.reporter import Reporter

Thing = TypeVar("Thing")
Key = TypeVar("Key")


class NotFoundError(Exception):
    """The request names something that this market does not have."""


@dataclass
class Scope:
    """An empty member or root means all."""

    exchange: Exchange
    reporter: Reporter
    scenario: Scenario
    now: int
    month: str
    member: str
    root: str
    table: str
    crowd: list[str]

    def days(self) -> list[Day]:
        return self.reporter.ledger.days_of(self.month)

    def firm_of(self, member: str) -> str:
        known = self.exchange.directory.members.get(member)
        return member if known is None else known.settings.firm

    def has_member(self, *members: str) -> bool:
        """The filter names a member or a firm."""
        return not self.member or any(self.member in (each, self.firm_of(each)) for each in members)

    def has_root(self, root: str) -> bool:
        return self.root in ("", root)


def grouped(things: Iterable[Thing], key: Callable[[Thing], Key]) -> dict[Key, list[Thing]]:
    groups: dict[Key, list[Thing]] = {}
    for thing in things:
        groups.setdefault(key(thing), []).append(thing)
    return groups


def total(counts: Iterable[dict[str, int]]) -> Counter[str]:
    summed: Counter[str] = Counter()
    for each in counts:
        summed.update(each)
    return summed
