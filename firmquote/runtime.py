"""Runs a simulation on the event loop: keeps its clocks, and writes after each batch."""

import asyncio
import time
from collections.abc import Callable
from typing import Final

import structlog

from exchange.prices import SECOND
from exchange.timers import NEVER
from feeds.server import FeedServer
from feeds.udp import UdpPublisher
from firmquote.new_york import to_nanoseconds
from firmquote.scenario import Scenario
from firmquote.simulation import Simulation
from gateway.server import FixServer

_log: Final = structlog.get_logger()
_TICK_SECONDS: Final = 0.2
_STEPS_PER_TURN: Final = 200  # then sockets get a turn, however far the clock has to go


def _speed(scenario: Scenario) -> float:
    return scenario.clock.speed if scenario.clock.mode == "real" else 0.0


class Runtime:
    def __init__(self, scenario: Scenario, udp: UdpPublisher | None) -> None:
        start = scenario.clock.start
        self.simulation = Simulation(scenario, to_nanoseconds(start) if start else time.time_ns())
        self.simulation.begin()
        self.market = self.simulation.market
        # Called after a reset, which replaces the simulation and so drops its listeners.
        self.after_reset: list[Callable[[], None]] = []
        self.fix = FixServer(self.simulation.gateway, self.batch)
        self.feed = FeedServer(self.simulation.feed, udp)
        self.speed = _speed(scenario)  # zero while market time moves only on request
        self.stopping = asyncio.Event()
        self._loop = asyncio.get_running_loop()
        self._advancing = asyncio.Lock()
        self._alarm: asyncio.TimerHandle | None = None
        self._alarm_due = NEVER
        self._anchor()

    def _anchor(self) -> None:
        self._market_anchor = self.market.now
        self._wall_anchor = time.monotonic_ns()
        self._alarm_due = NEVER

    def _clock(self) -> int:
        return self._market_anchor + int((time.monotonic_ns() - self._wall_anchor) * self.speed)

    def batch(self, work: Callable[[], None]) -> None:
        """Catches up with the clock, does the work, and writes all that it caused."""
        market = self.market
        if market.broken:
            return
        self.simulation.gateway.clock.set(time.time_ns())
        try:
            if self.speed and not market.advance(self._clock(), _STEPS_PER_TURN):
                self._anchor()  # too fast for this machine: let market time slip
            work()
        except Exception:
            if market.broken:
                _log.exception("a fault in the market; stopping")
                self.stopping.set()
            raise
        finally:
            if not market.broken:
                self.simulation.feed.now = market.now
                self.feed.flush()
                self.fix.flush()
                self._set_alarm()

    def set_speed(self, speed: float) -> None:
        self.catch_up()
        self.speed = speed
        self._anchor()
        self.catch_up()

    async def reset(self) -> None:
        """Back to the scenario's start. FIX members are logged out; feed subscribers stay."""
        async with self._advancing:
            self.batch(lambda: self.fix.log_everyone_out("the market was reset; log on afresh"))
            old = self.simulation
            old.feed.start_afresh(old.market.now)
            self.simulation = Simulation(old.scenario, old.start, old.gateway.spool, old.feed)
            self.simulation.begin()
            self.market = self.simulation.market
            self.fix.start_afresh(self.simulation.gateway)
            self.feed.start_afresh()
            self.speed = _speed(old.scenario)
            self._anchor()
            self.catch_up()
            for call in list(self.after_reset):
                call()

    def _set_alarm(self) -> None:
        due = self.market.next_due()
        if self.speed and due < self._alarm_due:
            if self._alarm is not None:
                self._alarm.cancel()
            self._alarm_due = due
            # The loop's timers count whole milliseconds, and an early one would spin.
            wait = (due - self._clock()) / SECOND / self.speed
            self._alarm = self._loop.call_later(wait + 0.001 if wait > 0 else 0, self._wake)

    def _wake(self) -> None:
        self._alarm_due = NEVER
        self.catch_up()

    def catch_up(self) -> None:
        self.batch(lambda: None)

    async def advance(self, duration: int) -> None:
        """Jumps market time forward, under either clock."""
        async with self._advancing:
            self.catch_up()
            target = self.market.now + duration
            arrived = False

            def step() -> None:
                nonlocal arrived
                arrived = self.market.advance(target, _STEPS_PER_TURN)
                self._anchor()

            while not self.stopping.is_set():
                self.batch(step)
                if arrived:
                    return
                await asyncio.sleep(0)

    async def keep_time(self) -> None:
        """Heartbeats, time-outs and line integrity, until told to stop."""
        while not self.stopping.is_set():
            self.batch(self._tick)
            await asyncio.sleep(_TICK_SECONDS)

    def _tick(self) -> None:
        self.fix.tick()
        self.feed.tick(time.monotonic_ns(), self.market.now)

    def close(self) -> None:
        self.batch(lambda: self.fix.log_everyone_out("the server is stopping"))
        self.speed = 0.0
        if self._alarm is not None:
            self._alarm.cancel()
        self.feed.close()
