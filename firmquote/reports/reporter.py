"""Gathers what the reports need."""

from typing import Any

from exchange.engine import Exchange
from exchange.events import Event
from firmquote.recorder import Recorder
from firmquote.scenario import Scenario


class Reporter(Recorder):
    def __init__(self, exchange: Exchange, scenario: Scenario) -> None:
        self._exchange = exchange

    def hear(self, events: list[Event], now: int) -> None:
        pass

    def state(self) -> dict[str, Any]:
        return {}

    def restore(self, state: dict[str, Any]) -> None:
        pass
