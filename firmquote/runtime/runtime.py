"""Runs a simulation on the event loop: does work in turns, and writes after each."""

import asyncio
import gc
import time
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from typing import Final

import structlog

from exchange.prices import SECOND
from exchange.reasons import Reason, RefusalError
from feeds.server import FeedServer
from feeds.udp import UdpPublisher
from firmquote.journal.store import MarketStore
from firmquote.runtime.clock import MarketClock
from firmquote.runtime.jumps import Jumps
from firmquote.runtime.polling import Polling
from firmquote.runtime.watchers import PortWatchers
from firmquote.scenario import Scenario
from firmquote.scenario.recorded_market import remarks
from firmquote.simulation import engine_settings
from firmquote.simulation.simulation import Simulation
from gateway.server import TICK, FixServer

_log: Final = structlog.get_logger()
_TICK_SECONDS: Final = TICK / SECOND
_WORTH_COLLECTING: Final = 20_000  # orders and series
_LOOKS_PER_TURN: Final = 100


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
        for remark in remarks(scenario):
            _log.warning(remark)
        # Called after a reset, which replaces the simulation and so drops its listeners.
        self.after_reset: list[Callable[[], None]] = []
        self.fix = FixServer(self.simulation.gateway, self._fix_turn)
        self._polling = Polling(engine_settings.duration(scenario.server.busy_poll))
        self.feed = FeedServer(self.simulation.feed, udp)
        self.feed.prepare = self._quote_roots
        self.watchers = PortWatchers(self.feed, self.fix, list(scenario.stocks))
        self._show_watchers()
        self.stopping = asyncio.Event()
        self._ended = False
        self._discarded = 0
        self.limits_reached: Counter[str] = Counter()  # at the ports, by the limit's full name
        self._clock = MarketClock(self.simulation, self._wake)
        self._jumps = Jumps(self._clock, self.batch, self._turn, self.stopping)

    @property
    def speed(self) -> float:
        """Zero while market time moves only on request."""
        return self._clock.speed

    def _show_watchers(self) -> None:
        """UDP, and the subscribers who stay through a reset, find the market quoted."""
        self.simulation.crowd.rounds.watchers = self.watchers
        self.simulation.crowd.catch_up()

    def _quote_roots(self, roots: list[str]) -> Iterator[bool]:
        crowd = self.simulation.crowd
        listings = crowd.rounds.nearest_first(roots, ()) if crowd.names else []
        for first in range(0, len(listings), _LOOKS_PER_TURN):
            part = [each.instrument.symbol for each in listings[first : first + _LOOKS_PER_TURN]]
            self._turn(partial(self.simulation.crowd.look_at, part))
            yield True

    def batch(self, work: Callable[[], None]) -> None:
        """Catches up with the clock, does the work, and stores and sends all that it caused."""
        self._jumps.feed_waits = False
        self._turn(work)
        if self._ended:
            raise RefusalError(Reason.STOPPED)

    def _turn(self, work: Callable[[], None]) -> None:
        """A batch for a caller with nobody to tell that the market has stopped."""
        if self._ended:
            return
        market = self.market
        self.fix.set_clock(time.time_ns())
        try:
            if self._clock.speed:
                self._clock.follow_wall()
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
        self._jumps.feed_waits = False
        self._turn(work)
        if self._store is None or not self._store.is_drafting():  # that needs our idle time
            self._polling.heard()

    def _send(self) -> None:
        """Nothing reaches a client before it is in the journal."""
        store = self._store
        if store is not None:
            try:
                store.commit(self._clock.jumped)
            except Exception as error:
                self._fail(error)
                return
            self._clock.jumped = False
        self.simulation.feed.now = self.market.now
        self.fix.flush()
        if not self._jumps.feed_waits:
            self.feed.flush()
        self.fix.flush_barriers()
        self._clock.set_alarm()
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
        """Zero is a pause, which also ends any jump."""
        if not speed:
            self._jumps.interrupt("a pause")
        self.catch_up()
        self._clock.speed = speed
        self._clock.anchor()
        self.catch_up()

    async def reset(self) -> None:
        """Back to the scenario's start. FIX members are logged out; feed subscribers stay."""
        self._jumps.interrupt("a reset")
        async with self._jumps.lock:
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
                gc.unfreeze()  # the first market was frozen with all else that start-up made
                asyncio.get_running_loop().call_later(0.01, gc.collect)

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
        self._show_watchers()
        self.limits_reached.clear()
        self._clock.start(self.simulation)

    def _wake(self) -> None:
        self._turn(lambda: None)

    def catch_up(self) -> None:
        self.batch(lambda: None)

    async def advance(self, target: Callable[[int], int], abandoned: Callable[[], bool]) -> None:
        """Jumps market time forward, under either clock, and does all that is due on the way."""
        await self._jumps.make(target, abandoned, False)

    async def skip(self, target: Callable[[int], int], abandoned: Callable[[], bool]) -> None:
        await self._jumps.make(target, abandoned, True)

    async def keep_time(self) -> None:
        """Heartbeats, time-outs and line integrity, until told to stop."""
        while not self.stopping.is_set():
            self._turn(self._tick)
            await asyncio.sleep(_TICK_SECONDS)

    def _tick(self) -> None:
        if self._store is not None:
            self._store.tend()
        self.fix.tick()
        self.feed.tick(time.monotonic_ns(), self.market.now)

    def close(self) -> None:
        self._jumps.feed_waits = False
        self._clock.jumped = True
        self._turn(lambda: self.fix.log_everyone_out("the server is stopping"))
        if self._store is not None:
            if not self._ended:
                self._store.snapshot(stopping=True)
            self._store.close()
        self._ended = True
        self.simulation.gateway.spool.close()
        self._clock.cancel_alarm()
        self.feed.close()
