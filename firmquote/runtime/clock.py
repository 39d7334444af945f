"""Ties market time to the wall clock, and passes it a turn's worth at a time."""

import asyncio
import time
from collections.abc import Callable
from datetime import datetime
from typing import Final

import structlog

from exchange.prices import SECOND
from exchange.timers import NEVER
from firmquote.common import new_york
from firmquote.scenario.clock import LAST_YEAR
from firmquote.simulation.simulation import Simulation

_log: Final = structlog.get_logger()
# Then sockets get a turn, however far the clock has to go. A step is one moment of market time.
_STEPS_PER_TURN: Final = 200
_LONGEST_TURN: Final = SECOND // 200
LAST_MOMENT: Final = new_york.to_nanoseconds(datetime(LAST_YEAR + 1, 1, 1)) - 1
TOO_LATE: Final = f"market time cannot pass the year {LAST_YEAR}"


class MarketClock:
    def __init__(self, simulation: Simulation, wake: Callable[[], None]) -> None:
        """It calls `wake` when something falls due."""
        self.steps = 0  # since it last arrived, or used up a turn's steps
        self._wake = wake
        self._loop = asyncio.get_running_loop()
        self._alarm: asyncio.TimerHandle | None = None
        self.start(simulation)

    def start(self, simulation: Simulation) -> None:
        settings = simulation.scenario.clock
        self.simulation = simulation
        self._market = simulation.market
        # Zero while market time moves only on request.
        self.speed: float = settings.speed if settings.mode == "real" else 0.0
        self.anchor()

    def anchor(self) -> None:
        """It runs on from where the market is now."""
        self._market_anchor = self._market.now
        self._wall_anchor = time.monotonic_ns()
        self._alarm_due = NEVER
        self.jumped = True  # until the journal has been told

    def _reading(self) -> int:
        passed = int((time.monotonic_ns() - self._wall_anchor) * self.speed)
        return min(self._market_anchor + passed, LAST_MOMENT)

    def pass_time(self, until: int) -> bool:
        """One turn's worth, and whether it arrived. `steps` stays above zero if time ran out."""
        market = self._market
        if not market.advance(until, 0):
            deadline = time.monotonic_ns() + _LONGEST_TURN
            while not market.advance(until, 1):
                self.steps = (self.steps + 1) % _STEPS_PER_TURN
                if self.steps == 0 or time.monotonic_ns() > deadline:
                    return False
        return True

    def follow_wall(self) -> None:
        if self.pass_time(self._reading()):
            self.steps = 0
            if self._market.now >= LAST_MOMENT:
                self.speed = 0.0
                _log.warning("the clock has stopped", why=TOO_LATE, remedy="POST /reset")
        elif self.steps == 0:
            self.anchor()  # too fast for this machine: let market time slip

    def set_alarm(self) -> None:
        due = self._market.next_due()
        if self.speed and due < self._alarm_due:
            self.cancel_alarm()
            self._alarm_due = due
            # The loop's timers count whole milliseconds, and an early one would spin.
            wait = min((due - self._reading()) / SECOND / self.speed, 3600.0)
            self._alarm = self._loop.call_later(wait + 0.001 if wait > 0 else 0, self._ring)

    def cancel_alarm(self) -> None:
        if self._alarm is not None:
            self._alarm.cancel()

    def _ring(self) -> None:
        self._alarm_due = NEVER
        self._wake()
