"""Acts at the market times that a scenario names."""

from firmquote.market import Market
from firmquote.scenario import Scenario
from firmquote.traders.crowd import Crowd
from gateway.members import Roster


class Script:
    def __init__(self, market: Market, crowd: Crowd, roster: Roster, scenario: Scenario) -> None:
        self._market = market

    def begin(self, start: int, after: int) -> None:
        """Schedules what is due later than `after`, in a market that began at `start`."""
