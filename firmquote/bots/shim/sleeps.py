"""`--fast`: the main thread's sleeps move the market in place of waiting."""

from __future__ import annotations

import sys
import threading
import time
from time import monotonic, monotonic_ns, sleep
from typing import Any

from .clock import SECOND, MarketClock
from .hooks import on_import

# These wait for processes, threads and peers, which live in real time.
_NAMES = """
    aiohttp anyio asyncio concurrent filelock multiprocessing psutil queue selectors socket
    subprocess threading websocket websockets
"""
_PLUMBING = frozenset(_NAMES.split())
real_monotonic = monotonic  # for a module that is loaded after `time` was changed
_GLANCE = 0.01
_UNTIL_ENDED = 60


def is_plumbing() -> bool:
    """Whether our caller's caller is."""
    try:
        return sys._getframe(2).f_globals.get("__name__", "").partition(".")[0] in _PLUMBING
    except ValueError:
        return False


def is_main_thread() -> bool:
    return threading.get_ident() == threading.main_thread().ident


class Sleeps:
    def __init__(self, clock: MarketClock) -> None:
        self.clock = clock
        self._over = False
        self._origin: int | None = None

    def sleep(self, seconds: float) -> None:
        if is_plumbing() or not seconds > 0 or self._over:
            sleep(seconds)
        elif is_main_thread():
            self.pass_time(self.after(seconds))
        else:  # two threads that both moved the market would race
            target, deadline = self.after(seconds), monotonic() + seconds
            while self.clock.now() < target and (left := deadline - monotonic()) > 0:
                sleep(min(left, _GLANCE))

    def after(self, seconds: float) -> int:
        return self.clock.now() + round(float(seconds) * 1_000_000) * 1000

    def pass_time(self, target: int) -> None:
        until = self.clock.plan.until
        if until is not None:
            target = min(target, until)
        while self.clock.now() < target:
            self.clock.skip_to(target)
        if target == until:
            self._over = True
            sleep(_UNTIL_ENDED)  # by the launcher, which watches the clock

    def monotonic(self) -> float:
        return monotonic() if is_plumbing() else self._steady() / SECOND

    def monotonic_ns(self) -> int:
        return monotonic_ns() if is_plumbing() else self._steady()

    def _steady(self) -> int:
        """The same in every run, or a sleep up to a deadline would differ by its rounding."""
        now = self.clock.now()
        if self._origin is None:
            self._origin = now - 86_400 * SECOND
        return now - self._origin


def install(clock: MarketClock) -> None:
    sleeps = Sleeps(clock)
    for name in ("sleep", "monotonic", "monotonic_ns"):
        setattr(time, name, getattr(sleeps, name))

    def hasten(asyncio: Any) -> None:
        from .task_sleeps import TaskSleeps

        asyncio.sleep = TaskSleeps(sleeps).sleep

    on_import("asyncio", hasten)
