"""Shares the one thread between HTTP callers and the market."""

import asyncio
from time import monotonic
from typing import Final

_TURN_SECONDS: Final = 0.005


class Pace:
    """However many callers share one, together they work for one short turn of the loop."""

    def __init__(self) -> None:
        self._queue = asyncio.Lock()
        self._until = 0.0

    def begin(self, turns: int = 1) -> None:
        self._until = monotonic() + turns * _TURN_SECONDS

    def is_spent(self) -> bool:
        return monotonic() > self._until

    async def pause(self) -> None:
        """Call between pieces of work. The market may have moved when it returns."""
        if self.is_spent():
            async with self._queue:
                await asyncio.sleep(0)
                self.begin()
