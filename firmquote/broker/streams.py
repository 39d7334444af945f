"""What the WebSockets share: logging on in time, a bounded outbox, faults and resets."""

import asyncio
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import Any, ClassVar, Final

from starlette.websockets import WebSocket, WebSocketDisconnect

from exchange.reasons import RefusalError
from firmquote.broker.errors import Json
from firmquote.runtime.faults import Faults
from firmquote.runtime.runtime import Runtime
from firmquote.web.pace import Pace
from firmquote.web.visits import Visit

MOST_HELD: Final = 20_000  # messages that a slow reader keeps alive
_POLICY_VIOLATION: Final = 1008
_RESTARTING: Final = 1012


class Stream:
    """The market only queues and wakes, so a reader costs it little and hears nothing unstored."""

    most_in_a_frame: ClassVar[int] = 1

    def __init__(self, runtime: Runtime, faults: Faults, pace: Pace, socket: WebSocket) -> None:
        self.runtime = runtime
        self.simulation = runtime.simulation
        self.socket = socket
        self.member = ""  # until it has logged on
        self.interval: float | None = None  # of wall time, after which `poll` is called unasked
        self._faults = faults
        self._pace = pace
        self._visit: Visit = socket.scope["state"]["visit"]
        self._outbox: deque[tuple[Callable[[], Json], bool]] = deque()
        self._ending: tuple[int, str] | None = None
        self._news = asyncio.Event()

    def greet(self) -> None:
        """Before the client has said anything."""

    def hear(self, message: bytes | str) -> None:
        raise NotImplementedError

    def poll(self) -> None:
        """Before each look at the outbox."""

    def leave(self) -> None:
        raise NotImplementedError

    async def write(self, items: list[Json]) -> None:
        raise NotImplementedError

    def reply(self, item: Json) -> None:
        self._queue(lambda: item, False)

    def publish(self, item: Callable[[], Json]) -> None:
        """It is put into words when it is sent."""
        self._queue(item, True)

    def _queue(self, item: Callable[[], Json], is_news: bool) -> None:
        if len(self._outbox) >= MOST_HELD:
            self._outbox.clear()
            self.end(f"slow client: {MOST_HELD} messages were waiting")
        if self._ending is None:
            self._outbox.append((item, is_news))
        self._news.set()

    def is_idle(self) -> bool:
        return not self._outbox and self._ending is None

    def end(self, why: str, code: int = _POLICY_VIOLATION) -> None:
        """Once what is queued has gone."""
        self._ending = self._ending or (code, why)
        self._news.set()

    def _reset(self) -> None:
        self.end("the market was reset", _RESTARTING)

    def _is_dropped(self, at_once: bool) -> bool:
        aimed = self._faults.aimed_at(self.member, self.socket.scope["path"], "drop-stream")
        struck = any(each.strikes() for each in aimed if each.is_at_once() or not at_once)
        if struck and self._visit.transport is not None:
            self._outbox.clear()
            self._visit.transport.abort()
        return struck

    def _review_faults(self) -> None:
        self._is_dropped(at_once=True)

    async def serve(self) -> None:
        await self.socket.accept()
        self.greet()
        self.runtime.after_reset.append(self._reset)
        self._faults.on_change.append(self._review_faults)
        if self.simulation is not self.runtime.simulation:
            self._reset()
        tasks = [asyncio.create_task(work) for work in (self._read(), self._send())]
        try:
            done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
            with suppress(WebSocketDisconnect, RefusalError):
                for task in done:
                    task.result()
        finally:
            for task in tasks:
                task.cancel()
            self.runtime.after_reset.remove(self._reset)
            self._faults.on_change.remove(self._review_faults)
            self.leave()

    async def _read(self) -> None:
        patience = float(self.simulation.scenario.http.request_timeout)
        deadline = asyncio.get_running_loop().call_later(patience, self._end_if_nameless)
        try:
            while (message := await self.socket.receive())["type"] != "websocket.disconnect":
                if self._ending is None:
                    self.hear(message.get("text") or message.get("bytes") or b"")
                await self._pace.pause()
        finally:
            deadline.cancel()

    def _end_if_nameless(self) -> None:
        if not self.member:
            self.end("auth timeout")

    async def _send(self) -> None:
        while not self.simulation.market.broken:
            self._news.clear()
            self.poll()
            if self._outbox:
                if not await self._send_frame():
                    return
                await self._pace.pause()
            elif self._ending is not None:
                await self.socket.close(*self._ending)
                return
            else:
                with suppress(TimeoutError):
                    async with asyncio.timeout(self.interval):
                        await self._news.wait()

    async def _send_frame(self) -> bool:
        """A reply has a frame to itself, as clients expect. False if a fault struck."""
        items: list[Any] = []
        while self._outbox and len(items) < self.most_in_a_frame:
            item, is_news = self._outbox[0]
            if items and not is_news:
                break
            if is_news and self._faults.by_id and self._is_dropped(at_once=False):
                return False
            self._outbox.popleft()
            items.append(item())
            if not is_news or self._faults.by_id:  # so that what precedes a drop has gone
                break
        await self.write(items)
        return True
