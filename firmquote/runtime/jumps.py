"""Advances and skips: one at a time, and in turns, so that the sockets are served meanwhile."""

import asyncio
from collections.abc import Callable
from typing import Final

import structlog

from exchange.prices import SECOND
from firmquote.common import new_york
from firmquote.common.errors import JumpEndedError
from firmquote.runtime.clock import LAST_MOMENT, TOO_LATE, MarketClock

_log: Final = structlog.get_logger()

Turn = Callable[[Callable[[], None]], None]


class Jumps:
    def __init__(
        self, clock: MarketClock, batch: Turn, turn: Turn, stopping: asyncio.Event
    ) -> None:
        """Both do work in a turn, and `batch` raises if the market has stopped."""
        self.lock = asyncio.Lock()
        self.feed_waits = False  # through this turn's end
        self._clock = clock
        self._batch = batch
        self._turn = turn
        self._stopping = stopping
        self._interruptions = 0
        self._interrupted_by = ""

    def interrupt(self, cause: str) -> None:
        """Ends the jump that is running, and those that wait for it."""
        self._interruptions += 1
        self._interrupted_by = cause

    async def make(
        self, target: Callable[[int], int], abandoned: Callable[[], bool], skips: bool
    ) -> None:
        """Raises JumpEndedError if it was stopped, or if the target is too late."""
        clock, interruptions = self._clock, self._interruptions
        async with self.lock:
            self._batch(lambda: None)
            simulation = clock.simulation
            start = simulation.market.now
            end = target(start)
            if end > LAST_MOMENT:
                raise JumpEndedError(TOO_LATE)
            arrived = False
            clock.steps = 0

            def step() -> None:
                nonlocal arrived
                arrived = clock.pass_time(end)
                # A flush sets the order of the lines' blocks, so wall time must not place one.
                self.feed_waits = not (arrived or clock.speed) and clock.steps > 0
                clock.anchor()

            if skips:
                simulation.begin_skip(end)
            try:
                while not arrived:
                    if cause := self._cause_to_end(interruptions, abandoned):
                        raise _ended_by(cause, start, simulation.market.now, end)
                    self._batch(step)
                    if not arrived:
                        await asyncio.sleep(0)
            finally:
                self.feed_waits = False
                if skips or not arrived:
                    self._turn(simulation.end_skip)

    def _cause_to_end(self, interruptions: int, abandoned: Callable[[], bool]) -> str:
        if self._interruptions != interruptions:
            return self._interrupted_by
        if abandoned():
            return "a hang-up"
        return "the server's stop" if self._stopping.is_set() else ""


def _ended_by(cause: str, start: int, now: int, end: int) -> JumpEndedError:
    reached = new_york.to_datetime(now).isoformat()
    how_far = f"{(now - start) / SECOND:.3f} of {(end - start) / SECOND:.3f} seconds, at {reached}"
    _log.info("the clock's jump was ended", cause=cause, after=how_far)
    return JumpEndedError(f"ended by {cause} after {how_far}")
