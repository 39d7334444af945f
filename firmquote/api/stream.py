"""Events over a WebSocket.

Each reader has only a place in the timeline, so none has a queue that could grow, and the
market does no work for it beyond waking it.
"""

import asyncio
import contextlib
from collections.abc import Iterator
from itertools import islice
from typing import Annotated, Any, Final

import msgspec
from fastapi import APIRouter, HTTPException, Query, WebSocket, WebSocketDisconnect

from exchange.events import Event, Quoted
from exchange.listing import Listing
from exchange.reasons import RefusalError
from firmquote.api import explanations, views
from firmquote.api.reading import Row
from firmquote.api.timeline import TYPES, Filter
from firmquote.common.new_york import to_datetime
from firmquote.runtime.runtime import Runtime
from firmquote.web.pace import Pace

router = APIRouter()

_MOST_HELD: Final = 5000  # events that a stalled reader keeps alive
# What a conflated reader may cost in each interval, however busy the market is.
_MOST_SCANNED: Final = 2000
_MOST_SENT: Final = 200
_SHORTEST_INTERVAL: Final = 0.05
_POLICY_VIOLATION: Final = 1008
_LONGEST_REASON: Final = 123

Message = dict[str, Any]


class Reader:
    def __init__(self, runtime: Runtime, wanted: Filter, interval: float) -> None:
        self._runtime = runtime
        self._wanted = wanted
        self._interval = interval
        self._simulation = runtime.simulation
        self._place = runtime.simulation.timeline.last
        self._shown: dict[str, list[tuple[Quoted | None, int]]] = {}
        self._news = asyncio.Event()

    def _hear(self, events: list[Event], now: int) -> None:
        self._news.set()

    async def serve(self, socket: WebSocket) -> None:
        runtime = self._runtime
        pace: Pace = socket.app.state.streams
        runtime.after_reset.append(self._news.set)
        try:
            if not self._wanted.types.isdisjoint(("quote", "nbbo")):
                runtime.watchers.streams[self] = self._wanted.symbols
                with contextlib.suppress(RefusalError):  # a stopped market ends the stream below
                    runtime.batch(runtime.simulation.crowd.catch_up)
            while True:
                await pace.pause()
                for message in self._messages():
                    if runtime.market.broken:
                        return
                    if message is not None:
                        await socket.send_text(msgspec.json.encode(message).decode())
                    if pace.is_spent():
                        await pace.pause()
                await self._wait()
        finally:
            runtime.after_reset.remove(self._news.set)
            runtime.watchers.streams.pop(self, None)

    def _unread(self) -> int:
        return self._simulation.timeline.last - self._place

    async def _wait(self) -> None:
        simulation = self._simulation
        if self._interval or self._unread() or simulation is not self._runtime.simulation:
            await asyncio.sleep(self._interval)
            return
        self._news.clear()
        simulation.market.listeners.append(self._hear)
        try:
            await self._news.wait()
        finally:
            simulation.market.listeners.remove(self._hear)

    def _messages(self) -> Iterator[Message | None]:
        """None marks work that gave no message."""
        if self._simulation is not self._runtime.simulation and not self._unread():
            self._simulation, self._place = self._runtime.simulation, 0
            self._shown.clear()
            yield {"type": "reset"}
        missed, rows = self._latest_events() if self._interval else self._next_events()
        if missed:
            yield {"type": "missed", "count": missed}
        while rows:
            yield explanations.entry(*rows.pop())
        if self._interval and not self._wanted.types.isdisjoint(("quote", "nbbo")):
            yield from self._latest_quotes()

    def _next_events(self) -> tuple[int, list[Row]]:
        """How many were forgotten unread, and the oldest of the rest, newest first."""
        timeline = self._simulation.timeline
        until = timeline.next_after(self._place) + _MOST_HELD - 1
        rows = list(timeline.backwards(self._place, until))
        if not rows:
            return 0, []
        missed = rows[0][0] - self._place - len(rows)
        self._place = rows[0][0]
        return missed, [row for row in rows if self._wanted.wants(row[2])]

    def _latest_events(self) -> tuple[int, list[Row]]:
        timeline = self._simulation.timeline
        rows = list(islice(timeline.backwards(self._place), _MOST_SCANNED))
        missed = self._unread() - len(rows)
        self._place = timeline.last
        wants = self._wanted.wants
        rows = [row for row in rows if not isinstance(row[2], Quoted) and wants(row[2])]
        return missed + len(rows[_MOST_SENT:]), rows[:_MOST_SENT]

    def _latest_quotes(self) -> Iterator[Message | None]:
        """From the books, not the events, so that nothing missed can leave a quote stale."""
        before, self._shown = self._shown, {}
        for listing in self._simulation.exchange.directory.everything():
            yield None
            if not self._is_wanted(listing):
                continue
            symbol = listing.instrument.symbol
            state = [
                (b.published, -1 if b.episode is None else b.episode.due) for b in listing.books
            ]
            self._shown[symbol] = state
            if state != (sent := before.pop(symbol, [])):
                yield from self._changes(listing, [quote for quote, _ in sent])

    def _is_wanted(self, listing: Listing) -> bool:
        wanted, instrument = self._wanted, listing.instrument
        return bool(listing.books) and (
            wanted.covers(instrument.root) or instrument.symbol in wanted.symbols
        )

    def _changes(self, listing: Listing, sent: list[Quoted | None]) -> list[Message]:
        about = {
            "time": to_datetime(self._simulation.market.now),
            "symbol": listing.instrument.symbol,
        }
        found: list[Message] = []
        if "quote" in self._wanted.types:
            for book in listing.books:
                if book.published is not None and book.published not in sent:
                    found.append({"type": "quote"} | about | explanations.quote(book.published))
        if "nbbo" in self._wanted.types:
            found.append({"type": "nbbo"} | about | views.nbbo(listing).model_dump())
        return found


@router.websocket("/stream")
async def stream(
    socket: WebSocket,
    types: str = "",
    symbol: str = "",
    member: str = "",
    conflate: Annotated[float, Query(ge=0, le=3600)] = 0,
) -> None:
    try:
        wanted = Filter(types, symbol, member, (*TYPES, "nbbo") if conflate else TYPES)
    except HTTPException as error:
        await socket.accept()  # a browser can read why a socket closed, but not why it was refused
        await socket.close(_POLICY_VIOLATION, ascii(error.detail)[1:-1][:_LONGEST_REASON])
        return
    reader = Reader(
        socket.app.state.runtime, wanted, conflate and max(conflate, _SHORTEST_INTERVAL)
    )
    await socket.accept()
    tasks = [asyncio.create_task(work) for work in (reader.serve(socket), _until_closed(socket))]
    try:
        done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
        for task in done:
            task.result()
    except WebSocketDisconnect:
        pass
    finally:
        for task in tasks:
            task.cancel()


async def _until_closed(socket: WebSocket) -> None:
    while (await socket.receive())["type"] != "websocket.disconnect":
        pass
