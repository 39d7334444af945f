"""Keeps the event loop awake between the messages of a client that answers at once.

Waking a sleeping core takes longer than matching an order. But on a busy host, a core that spins
is taken from the client, so the effect is measured.
"""

import asyncio
import os
import time
from collections.abc import Callable
from typing import Final

_give_way: Final[Callable[[], None]] = getattr(os, "sched_yield", lambda: None)
ROUND: Final = 15  # gaps between messages, of which the median counts
_FIRST_REST: Final = 4  # rounds from one trial to the next
LONGEST_REST: Final = 256  # so under one message in a hundred is part of a trial
_QUICK: Final = 10  # windows; a client that takes longer gains and loses nothing


class Trials:
    """Now and then tries the other way for a round. Polling stays unless it is a tenth slower."""

    def __init__(self) -> None:
        self.polls = True
        self._trying = False
        self._gaps: list[int] = []
        self._usual = 0  # the median of the round before a trial
        self._other = 0  # and of the last round of the way not taken
        self._rest = _FIRST_REST
        self._rounds = 0

    def note(self, gap: int) -> None:
        self._gaps.append(gap)
        if len(self._gaps) == ROUND:
            median = sorted(self._gaps)[ROUND // 2]
            self._gaps = []
            if self._trying:
                self._judge(median)
            else:
                self._go_on(median)

    def _go_on(self, median: int) -> None:
        self._rounds += 1
        # Two slow rounds in a row show that the host has changed, and then a trial cannot wait.
        worsened = 0 < self._other * 5 // 4 < min(median, self._usual)
        self._usual = median
        if self._rounds >= (_FIRST_REST if worsened else self._rest):
            self._trying, self.polls = True, not self.polls

    def _judge(self, tried: int) -> None:
        polled, slept = (tried, self._usual) if self.polls else (self._usual, tried)
        polls = polled <= slept + slept // 10
        self._rest = _FIRST_REST if polls == self.polls else min(4 * self._rest, LONGEST_REST)
        self._other = slept if polls else polled
        self.polls, self._trying, self._rounds = polls, False, 0


class Polling:
    """It spins only while messages come less than `window` nanoseconds apart."""

    def __init__(self, window: int) -> None:
        self._window = window
        self._loop = asyncio.get_running_loop()
        self._trials = Trials()
        self._last = 0
        self._spinning = False

    def heard(self) -> None:
        now = time.monotonic_ns()
        gap, self._last = now - self._last, now
        if gap < _QUICK * self._window:
            self._trials.note(gap)
        if not self._spinning and gap < self._window and self._trials.polls:
            self._spinning = True
            self._loop.call_soon(self._spin)

    def _spin(self) -> None:
        self._spinning = self._trials.polls and time.monotonic_ns() - self._last < self._window
        if self._spinning:
            _give_way()  # the client may be waiting for this very core
            self._loop.call_soon(self._spin)
