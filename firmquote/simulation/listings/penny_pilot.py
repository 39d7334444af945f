"""Who is in the Penny Pilot on a day: Phlx Rule 1034, as of SR-Phlx-2010-167."""

from datetime import date
from typing import Any, Final

from exchange.prices import CENT, Ticks
from firmquote.common import new_york
from firmquote.scenario import Scenario

_TICKS: Final = {"ordinary": (5, 10), "penny-pilot": (1, 5), "penny": (1, 1)}


class PennyPilot:
    """Membership follows from the scenario and from each half-year's volumes, and nothing else."""

    def __init__(self, scenario: Scenario) -> None:
        self._classes = scenario.options
        self._settings = scenario.listings.penny_pilot
        self._volumes: dict[str, dict[str, int]] = {}  # by half-year, then by root
        self._half = ""

    def needs_volumes(self) -> bool:
        return any(rule.delisted and rule.ticks != "ordinary" for rule in self._classes.values())

    def start_day(self, day: date) -> None:
        self._half = _half_of(day)

    def count(self, root: str, contracts: int) -> None:
        volumes = self._volumes.setdefault(self._half, {})
        volumes[root] = volumes.get(root, 0) + contracts

    def ticks_on(self, day: date) -> dict[str, Ticks]:
        kinds = dict.fromkeys(self._classes, "ordinary")
        if day <= (self._settings.last_day or day):
            for root, rule in self._classes.items():
                if (rule.pilot_from or day) <= day:
                    kinds[root] = rule.ticks
            kinds |= dict.fromkeys(self._replacements(day), "penny-pilot")
        return {root: Ticks(*[CENT * n for n in _TICKS[kind]]) for root, kind in kinds.items()}

    def _replacements(self, day: date) -> list[str]:
        """Goes through the reviews up to that day. A replacement may be delisted in its turn."""
        classes = self._classes
        others = [root for root, rule in classes.items() if rule.ticks == "ordinary"]
        vacated = [rule.delisted for rule in classes.values() if rule.ticks != "ordinary"]
        vacancies = sorted([each for each in vacated if each is not None])
        chosen: list[str] = []
        while vacancies and vacancies[0] <= day:
            review = self._review_from(vacancies.pop(0))
            if review > day:
                break
            eligible = [root for root in others if (classes[root].delisted or date.max) > review]
            if eligible:
                chosen.append(root := self._most_active(eligible, review))
                others.remove(root)
                if (delisted := classes[root].delisted) is not None:
                    vacancies = sorted([*vacancies, delisted])
        return chosen

    def _review_from(self, day: date) -> date:
        """The first review on or after that day."""
        starts = [date(day.year, 1, 1), date(day.year, 7, 1), date(day.year + 1, 1, 1)]
        wait = self._settings.review_day
        reviews = (new_york.trading_days_after(start, wait) for start in starts)
        return next(review for review in reviews if review >= day)

    def _most_active(self, roots: list[str], review: date) -> str:
        """In the half-year that ended before the review. A tie goes to the first named."""
        traded = self._volumes.get(_half_of(review.replace(day=1) - new_york.ONE_DAY), {})
        return max(roots, key=lambda root: self._classes[root].volume + traded.get(root, 0))

    def state(self) -> dict[str, Any]:
        volumes = {half: dict(by_root) for half, by_root in self._volumes.items()}
        return {"half": self._half, "volumes": volumes}

    def restore(self, state: dict[str, Any]) -> None:
        self._half = state["half"]
        self._volumes = {half: dict(by_root) for half, by_root in state["volumes"].items()}


def _half_of(day: date) -> str:
    return f"{day.year}-H{1 if day.month <= 6 else 2}"
