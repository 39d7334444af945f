"""Runs a simulation on the event loop: keeps its clocks, and writes after each batch."""

import asyncio
import gc
import time
from collections.abc import Callable
from typing import Final

import structlog

from exchange.prices import SECOND
from exchange.reasons import Reason, RefusalError
from exchange.timers import NEVER
from feeds.server import FeedServer
from feeds.udp import UdpPublisher
from firmquote.journal.store import MarketStore
from firmquote.runtime.polling import Polling
from firmquote.scenario import Scenario
from firmquote.simulation import engine_settings
from firmquote.simulation.simulation import Simulation
from gateway.server import FixServer

_log: Final = structlog.get_logger()
_TICK_SECONDS: Final = 0.2
_WORTH_COLLECTING: Final = 20_000  # orders and series
_STEPS_PER_TURN: Final = 200  # then sockets get a turn, however far the clock has to go


def _speed(scenario: Scenario) -> float:
    return scenario.clock.speed if scenario.clock.mode == "real" else 0.0


class Runtime:
    def __init__(self, scenario: Scenario, udp: UdpPublisher | None) -> None:
        start = engine_settings.start_time(scenario)
        self._store: MarketStore | None = None
        if scenario.storage.data_dir is None:
            self.simulation = Simulation(scenario, start)
            self.simulation.begin()
        else:
            self._store = MarketStore(scenario.storage.data_dir, scenario)
            self.simulation = self._store.open(start)
        self.market = self.simulation.market
        # Called after a reset, which replaces the simulation and so drops its listeners.
        self.after_reset: list[Callable[[], None]] = []
        self.fix = FixServer(self.simulation.gateway, self._fix_turn)
        self._polling = Polling(engine_settings.duration(scenario.server.busy_poll))
        self.feed = FeedServer(self.simulation.feed, udp)
        self.speed = _speed(scenario)  # zero while market time moves only on request
        self.stopping = asyncio.Event()
        self._ended = False
        self._jumped = False
        self._discarded = 0
        self._loop = asyncio.get_running_loop()
        self._advancing = asyncio.Lock()
        self._alarm: asyncio.TimerHandle | None = None
        self._alarm_due = NEVER
        self._anchor()

    def _anchor(self) -> None:
        self._market_anchor = self.market.now
        self._wall_anchor = time.monotonic_ns()
        self._alarm_due = NEVER
        self._jumped = True

    def _clock(self) -> int:
        return self._market_anchor + int((time.monotonic_ns() - self._wall_anchor) * self.speed)

    def batch(self, work: Callable[[], None]) -> None:
        """Catches up with the clock, does the work, and stores and sends all that it caused."""
        self._turn(work)
        if self._ended:
            raise RefusalError(Reason.STOPPED)

    def _turn(self, work: Callable[[], None]) -> None:
        """A batch for a caller with nobody to tell that the market has stopped."""
        if self._ended:
            return
        market = self.market
        self.simulation.gateway.clock.set(time.time_ns())
        try:
            if self.speed and not market.advance(self._clock(), _STEPS_PER_TURN):
                self._anchor()  # too fast for this machine: let market time slip
            work()
            market.advance(market.now)  # what the work has planned for this very moment
        except Exception as error:
            if not self.market.broken:
                raise
            self._fail(error)
        finally:
            if not self._ended:
                self._send()

    def _fix_turn(self, work: Callable[[], None]) -> None:
        self._turn(work)
        self._polling.heard()

    def _send(self) -> None:
        """Nothing reaches a client before it is in the journal."""
        store = self._store
        if store is not None:
            try:
                store.commit(self._jumped)
            except Exception as error:
                self._fail(error)
                return
            self._jumped = False
        self.simulation.feed.now = self.market.now
        self.fix.flush()
        self.feed.flush()
        self.fix.flush_barriers()
        self._set_alarm()
        if store is not None and store.snapshot_is_due():
            store.snapshot()

    def _fail(self, error: Exception) -> None:
        """Clients are cut off without a word, which would not be in the journal either."""
        if isinstance(error, OSError):
            _log.error("cannot write to the data folder; stopping", why=error.strerror)
        else:
            _log.error("a fault in the market; stopping", exc_info=error)
        self._ended = self.market.broken = True
        self.feed.close()
        self.fix.cut_everyone_off()
        self.stopping.set()

    def set_speed(self, speed: float) -> None:
        self.catch_up()
        self.speed = speed
        self._anchor()
        self.catch_up()

    async def reset(self) -> None:
        """Back to the scenario's start. FIX members are logged out; feed subscribers stay."""
        async with self._advancing:
            self.batch(lambda: self.fix.log_everyone_out("the market was reset; log on afresh"))
            matcher, directory = self.market.exchange.matcher, self.market.exchange.directory
            self._discarded += matcher.last_order_id + len(directory.listings)
            try:
                self._start_afresh()
            except Exception as error:
                self._fail(error)
            self.catch_up()
            for call in list(self.after_reset):
                call()
            if self._discarded > _WORTH_COLLECTING:  # an old market is all cycles
                self._discarded = 0
                self._loop.call_later(0.01, gc.collect)

    def _start_afresh(self) -> None:
        old = self.simulation
        for session in old.gateway.sessions.values():
            session.history.clear()
        old.feed.start_afresh(old.market.now)
        self.simulation = Simulation(old.scenario, old.start, old.gateway.spool, old.feed)
        self.market = self.simulation.market
        if self._store is None:
            self.simulation.begin()
        else:
            self._store.begin(self.simulation)
        self.fix.start_afresh(self.simulation.gateway)
        self.feed.start_afresh()
        self.speed = _speed(old.scenario)
        self._anchor()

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
        self._turn(lambda: None)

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
            self._turn(self._tick)
            await asyncio.sleep(_TICK_SECONDS)

    def _tick(self) -> None:
        self.fix.tick()
        self.feed.tick(time.monotonic_ns(), self.market.now)

    def close(self) -> None:
        self._jumped = True
        self._turn(lambda: self.fix.log_everyone_out("the server is stopping"))
        if self._store is not None:
            if not self._ended:
                self._store.snapshot(stopping=True)
            self._store.close()
        self._ended = True
        self.simulation.gateway.spool.close()
        if self._alarm is not None:
            self._alarm.cancel()
        self.feed.close()
