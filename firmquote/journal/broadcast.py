"""Plays a replay to feed subscribers at a chosen speed."""

import asyncio
import socket
import time
from collections.abc import Iterator
from typing import Final

from exchange.events import Event
from exchange.prices import SECOND
from feeds.server import FeedServer
from firmquote.journal.journal_format import Batch
from firmquote.journal.replay import Replay

_LONGEST_PAUSE: Final = 5.0  # seconds; a night or a jump of the clock is not waited out
_LOOK: Final = 0.02
_BACKLOG_BYTES: Final = 1 << 20
_PATIENCE: Final = 10.0


class Broadcast:
    """Sends nothing until `hear` is first called, which a chosen day may put off."""

    def __init__(self, replay: Replay, speed: float) -> None:
        self._replay = replay
        self._speed = speed
        self._server = FeedServer(replay.simulation.feed, None)
        self._on_air = False

    def hear(self, events: list[Event], now: int) -> None:
        simulation = self._replay.simulation
        if not self._on_air:
            self._on_air = True
            simulation.repeat_quotes(events)
        simulation.feed.publish(events, now)

    async def play(self, batches: Iterator[Batch], listener: socket.socket) -> None:
        server = self._server
        async with await asyncio.get_running_loop().create_server(server.protocol, sock=listener):
            try:
                while not any(each.subscription.lines for each in server.subscribers):
                    await asyncio.sleep(_LOOK)
                due, last = time.monotonic(), 0
                for batch in batches:
                    server.flush()
                    if self._on_air:
                        wait = max(batch.time - last, 0) / SECOND / self._speed
                        due = max(due + min(wait, _LONGEST_PAUSE), time.monotonic() - _LOOK)
                        await asyncio.sleep(due - time.monotonic())
                        await self._let_drain(_BACKLOG_BYTES)
                        server.tick(time.monotonic_ns(), last)
                    last = batch.time
                server.flush()
                await self._let_drain(0)
            finally:
                server.close()

    async def _let_drain(self, most: int) -> None:
        """A recording can wait for a slow reader, as a live market cannot. A stalled one goes."""
        for subscriber in list(self._server.subscribers):
            transport, deadline = subscriber.transport, time.monotonic() + _PATIENCE
            while not transport.is_closing() and transport.get_write_buffer_size() > most:
                if time.monotonic() > deadline:
                    transport.abort()
                await asyncio.sleep(_LOOK)
