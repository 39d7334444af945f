"""Long reads, done in turns so that the market goes on meanwhile."""

from collections.abc import AsyncIterator, Callable, Iterable, Iterator
from itertools import islice
from typing import Annotated, Any, Final, TypeVar

from fastapi import Depends, Request, Response
from fastapi.responses import StreamingResponse
from pydantic import BaseModel
from pydantic_core import to_json

from exchange.events import Event
from exchange.reasons import Reason, RefusalError
from firmquote.api.live import Live
from firmquote.runtime.runtime import Runtime
from firmquote.web.pace import Pace

T = TypeVar("T")
Kept = TypeVar("Kept")
Key = TypeVar("Key", int, str, tuple[int, int])
Row = tuple[int, int, Event]

_PART: Final = 500
_LARGEST_WHOLE: Final = 1 << 20  # a longer answer is sent as it is made
_FIRST_TURNS: Final = 2  # so that an ordinary read sees one moment
_JSON: Final = "application/json"


class Reading:
    """What it is given to go through must be a copy, or copy as it goes."""

    def __init__(self, runtime: Runtime, pace: Pace) -> None:
        self.market = runtime.market  # which a reset leaves as it was
        self._timeline = runtime.simulation.timeline
        self._pace = pace

    async def pause(self) -> None:
        await self._pace.pause()
        if self.market.broken:  # what it holds now may not be in the journal
            raise RefusalError(Reason.STOPPED)

    async def parts(self, rows: Iterable[T]) -> AsyncIterator[list[T]]:
        left = iter(rows)
        while part := list(islice(left, _PART)):
            yield part
            await self.pause()

    async def events(self, after: int = 0, crowd: bool = True) -> AsyncIterator[list[Row]]:
        """The timeline, newest first."""
        until = self._timeline.last
        while part := list(islice(self._timeline.backwards(after, until, crowd), _PART)):
            until = part[-1][0] - 1
            yield part
            await self.pause()

    async def page(
        self,
        rows: Iterable[T],
        key: Callable[[T], Key | None],
        keep: Callable[[T], Kept],
        after: Key | None,
        limit: int,
        newest: bool = False,
    ) -> list[Kept]:
        """The first rows past `after`, each as `keep` saw it. A row with no key is not wanted."""
        low, high = (None, after or None) if newest else (after, None)
        best: dict[Key, Kept] = {}
        async for part in self.parts(rows):
            for row in part:
                at = key(row)
                if at is not None and (low is None or at > low) and (high is None or at < high):
                    best[at] = keep(row)
            if len(best) > 2 * limit:
                keys = sorted(best, reverse=newest)
                low, high = (keys[limit], high) if newest else (low, keys[limit])
                best = {at: best[at] for at in keys[:limit]}
        return [best[at] for at in sorted(best, reverse=newest)[:limit]]

    async def answer(self, pieces: Iterable[bytes]) -> Response:
        left = iter(pieces)
        first = await self._gather(left)
        if len(first) < _LARGEST_WHOLE:
            return Response(first, media_type=_JSON)

        async def chunks(chunk: bytes) -> AsyncIterator[bytes]:
            while chunk:
                yield chunk
                chunk = await self._gather(left)

        return StreamingResponse(chunks(first), media_type=_JSON)

    async def answer_list(self, rows: Iterable[Any]) -> Response:
        return await self.answer(array([to_json(row)] for row in rows))

    async def _gather(self, pieces: Iterator[bytes]) -> bytes:
        data = bytearray()
        for piece in pieces:
            data += piece
            if len(data) >= _LARGEST_WHOLE:
                break
            if self._pace.is_spent():
                await self.pause()
        return bytes(data)


def array(items: Iterable[Iterable[bytes]]) -> Iterator[bytes]:
    """A JSON array, from the pieces of each item."""
    yield b"["
    for count, pieces in enumerate(items):
        if count:
            yield b","
        yield from pieces
    yield b"]"


def filled(model: BaseModel, **fields: Iterable[bytes]) -> Iterator[bytes]:
    """A JSON object, with these pieces in place of some of its fields."""
    for count, (name, value) in enumerate(model):
        yield (b"," if count else b"{") + to_json(name) + b":"
        yield from fields[name] if name in fields else [to_json(value)]
    yield b"}"


async def _begin(request: Request, runtime: Live) -> Reading:
    pace: Pace = request.app.state.reads
    pace.begin(_FIRST_TURNS)
    return Reading(runtime, pace)


InTurns = Annotated[Reading, Depends(_begin)]
