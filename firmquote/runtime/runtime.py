"""Runs a simulation on the event loop: keeps its clocks, and writes after each batch."""

import asyncio
import gc
import time
from collections import Counter
from collections.abc import Callable, Iterator
from datetime import datetime
from functools import partial
from typing import Final

import structlog

from exchange.prices import SECOND
from exchange.reasons import Reason, RefusalError
from exchange.timers import NEVER
from feeds.server import FeedServer
from feeds.udp import UdpPublisher
from firmquote.common import new_york
from firmquote.common.errors import JumpEndedError
from firmquote.journal.store import MarketStore
from firmquote.runtime.polling import Polling
from firmquote.runtime.watchers import PortWatchers
from firmquote.scenario import Scenario
from firmquote.scenario.clock import LAST_YEAR
from firmquote.scenario.recorded_market import remarks
from firmquote.simulation import engine_settings
from firmquote.simulation.simulation import Simulation
from gateway.server import TICK, FixServer

_log: Final = structlog.get_logger()
_TICK_SECONDS: Final = TICK / SECOND
_WORTH_COLLECTING: Final = 20_000  # orders and series
# Then sockets get a turn, however far the clock has to go. A step is one moment of market time.
_STEPS_PER_TURN: Final = 200
_LONGEST_TURN: Final = SECOND // 200
_LOOKS_PER_TURN: Final = 100
LAST_MOMENT: Final = new_york.to_nanoseconds(datetime(LAST_YEAR + 1, 1, 1)) - 1
TOO_LATE: Final = f"market time cannot pass the year {LAST_YEAR}"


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
        self.speed = _speed(scenario)  # zero while market time moves only on request
        self.stopping = asyncio.Event()
        self._ended = False
        self._jumped = False
        self._discarded = 0
        self._loop = asyncio.get_running_loop()
        self._advancing = asyncio.Lock()
        self._alarm: asyncio.TimerHandle | None = None
        self._alarm_due = NEVER
        self._steps = 0  # since the clock last arrived, or used up a turn's steps
        self._feed_waits = False
        self._interruptions = 0
        self._interrupted_by = ""
        self.limits_reached: Counter[str] = Counter()  # at the ports, by the limit's full name
        self._anchor()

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

    def _anchor(self) -> None:
        self._market_anchor = self.market.now
        self._wall_anchor = time.monotonic_ns()
        self._alarm_due = NEVER
        self._jumped = True

    def _clock(self) -> int:
        passed = int((time.monotonic_ns() - self._wall_anchor) * self.speed)
        return min(self._market_anchor + passed, LAST_MOMENT)

    def _pass_time(self, until: int) -> bool:
        """One turn's worth, and whether it arrived. `_steps` stays above zero if time ran out."""
        market = self.market
        if not market.advance(until, 0):
            deadline = time.monotonic_ns() + _LONGEST_TURN
            while not market.advance(until, 1):
                self._steps = (self._steps + 1) % _STEPS_PER_TURN
                if self._steps == 0 or time.monotonic_ns() > deadline:
                    return False
        return True

    def _follow_clock(self) -> None:
        if self._pass_time(self._clock()):
            self._steps = 0
            if self.market.now >= LAST_MOMENT:
                self.speed = 0.0
                _log.warning("the clock has stopped", why=TOO_LATE, remedy="POST /reset")
        elif self._steps == 0:
            self._anchor()  # too fast for this machine: let market time slip

    def batch(self, work: Callable[[], None]) -> None:
        """Catches up with the clock, does the work, and stores and sends all that it caused."""
        self._feed_waits = False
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
            if self.speed:
                self._follow_clock()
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
        self._feed_waits = False
        self._turn(work)
        if self._store is None or not self._store.is_drafting():  # that needs our idle time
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
        if not self._feed_waits:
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
        """Zero is a pause, which also ends any jump."""
        if not speed:
            self._interrupt("a pause")
        self.catch_up()
        self.speed = speed
        self._anchor()
        self.catch_up()

    async def reset(self) -> None:
        """Back to the scenario's start. FIX members are logged out; feed subscribers stay."""
        self._interrupt("a reset")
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
                gc.unfreeze()  # the first market was frozen with all else that start-up made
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
        self._show_watchers()
        self.limits_reached.clear()
        self.speed = _speed(old.scenario)
        self._anchor()

    def _set_alarm(self) -> None:
        due = self.market.next_due()
        if self.speed and due < self._alarm_due:
            if self._alarm is not None:
                self._alarm.cancel()
            self._alarm_due = due
            # The loop's timers count whole milliseconds, and an early one would spin.
            wait = min((due - self._clock()) / SECOND / self.speed, 3600.0)
            self._alarm = self._loop.call_later(wait + 0.001 if wait > 0 else 0, self._wake)

    def _wake(self) -> None:
        self._alarm_due = NEVER
        self._turn(lambda: None)

    def catch_up(self) -> None:
        self.batch(lambda: None)

    def _interrupt(self, cause: str) -> None:
        """Ends the jump that is running, and those that wait for it."""
        self._interruptions += 1
        self._interrupted_by = cause

    async def advance(self, target: Callable[[int], int], abandoned: Callable[[], bool]) -> None:
        """Jumps market time forward, under either clock, and does all that is due on the way."""
        await self._jump(target, abandoned, False)

    async def skip(self, target: Callable[[int], int], abandoned: Callable[[], bool]) -> None:
        await self._jump(target, abandoned, True)

    async def _jump(
        self, target: Callable[[int], int], abandoned: Callable[[], bool], skips: bool
    ) -> None:
        """Raises JumpEndedError if it was stopped, or if the target is too late."""
        interruptions = self._interruptions
        async with self._advancing:
            self.catch_up()
            start = self.market.now
            duration = target(start) - start
            if start + duration > LAST_MOMENT:
                raise JumpEndedError(TOO_LATE)
            arrived = False
            self._steps = 0

            def step() -> None:
                nonlocal arrived
                arrived = self._pass_time(start + duration)
                # A flush sets the order of the lines' blocks, so wall time must not place one.
                self._feed_waits = not (arrived or self.speed) and self._steps > 0
                self._anchor()

            if skips:
                self.simulation.begin_skip(start + duration)
            try:
                while not arrived:
                    if self._interruptions != interruptions:
                        raise self._ended_by(self._interrupted_by, start, duration)
                    if abandoned():
                        raise self._ended_by("a hang-up", start, duration)
                    if self.stopping.is_set():
                        raise self._ended_by("the server's stop", start, duration)
                    self._turn(step)
                    if self._ended:
                        raise RefusalError(Reason.STOPPED)
                    if not arrived:
                        await asyncio.sleep(0)
            finally:
                self._feed_waits = False
                if skips or not arrived:
                    self._turn(self.simulation.end_skip)

    def _ended_by(self, cause: str, start: int, duration: int) -> JumpEndedError:
        now = self.market.now
        reached = new_york.to_datetime(now).isoformat()
        how_far = f"{(now - start) / SECOND:.3f} of {duration / SECOND:.3f} seconds, at {reached}"
        _log.info("the clock's jump was ended", cause=cause, after=how_far)
        return JumpEndedError(f"ended by {cause} after {how_far}")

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
        self._feed_waits = False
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
