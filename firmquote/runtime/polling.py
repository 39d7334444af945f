"""Keeps the event loop awake between the messages of a client that answers at once.

Waking a sleeping core takes longer than matching an order.
"""

import asyncio
import os
import time
from collections.abc import Callable
from typing import Final

_give_way: Final[Callable[[], None]] = getattr(os, "sched_yield", lambda: None)


class Polling:
    """It spins only while messages come less than `window` nanoseconds apart."""

    def __init__(self, window: int) -> None:
        self._window = window
        self._loop = asyncio.get_running_loop()
        self._last = 0
        self._spinning = False

    def heard(self) -> None:
        now = time.monotonic_ns()
        if not self._spinning and now - self._last < self._window:
            self._spinning = True
            self._loop.call_soon(self._spin)
        self._last = now

    def _spin(self) -> None:
        self._spinning = time.monotonic_ns() - self._last < self._window
        if self._spinning:
            _give_way()  # the client may be waiting for this very core
            self._loop.call_soon(self._spin)
