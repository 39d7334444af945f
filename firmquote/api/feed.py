"""The feed's lines, its mapping file, and what OPRA's operators can do to it."""

import asyncio
from collections.abc import AsyncIterator

from fastapi import APIRouter, HTTPException
from fastapi.responses import StreamingResponse

from feeds import mapping, opra
from feeds.feed import Feed
from feeds.line import Line
from firmquote.api import models, views
from firmquote.api.live import Live
from firmquote.common.new_york import to_datetime
from firmquote.runtime.runtime import Runtime

_ROWS_PER_TURN = 1000

router = APIRouter(tags=["feed"])


def line_numbered(feed: Feed, number: int) -> Line:
    line = feed.line_numbered(number)
    if line is None:
        raise HTTPException(404, f"no line {number}; {feed.line_numbers()}")
    return line


@router.get("/feed/lines")
async def lines(runtime: Live) -> list[models.LineState]:
    return [views.line(line, runtime.feed.feed) for line in runtime.feed.feed.lines]


@router.post("/feed/reset")
async def reset_line(runtime: Live, body: models.FeedReset) -> models.LineState:
    """Sends a reset on one line, which then counts on from the number given."""
    feed = runtime.feed.feed
    line = line_numbered(feed, body.line)
    if 1 < body.sequence <= line.last_sequence:
        raise HTTPException(409, f"a reset goes to 1, or above {line.last_sequence}")
    runtime.batch(lambda: line.restart(opra.RESET, body.sequence, runtime.market.now))
    return views.line(line, feed)


@router.get("/feed/mapping", response_class=StreamingResponse)
async def mapping_file(runtime: Live) -> StreamingResponse:
    """OPRA's series mapping file, of the series that are listed now."""
    feed, listed = runtime.feed.feed, runtime.simulation.listed_series()

    async def rows() -> AsyncIterator[str]:
        for at in range(0, len(listed), _ROWS_PER_TURN):
            part = listed[at : at + _ROWS_PER_TURN]
            yield "".join(mapping.file_row(each, feed.line_of(each).number) for each in part)
            await asyncio.sleep(0)

    name = f"OPRASymbolMapping_{to_datetime(runtime.market.now):%Y%m%d_%H%M%S}.csv"
    headers = {"Content-Disposition": f'attachment; filename="{name}"'}
    return StreamingResponse(rows(), media_type="text/csv", headers=headers)


@router.post("/feed/failover")
async def fail_over(runtime: Live) -> list[models.LineState]:
    """Switches to the backup site: every line is reset, and the quotes are sent again."""
    feed = runtime.feed.feed
    if not feed.in_day:
        raise HTTPException(409, "the feed sends nothing between days; advance to the pre-open")

    def switch() -> None:
        runtime.feed.use_site(True)
        feed.switch_site(runtime.market.now)
        runtime.simulation.rebuild_feed()

    runtime.batch(switch)
    return await lines(runtime)


def _participant(runtime: Runtime, name: str) -> str:
    venues = runtime.simulation.scenario.venues
    if name not in venues:
        raise HTTPException(404, f"no options venue {name}; use one of {', '.join(venues)}")
    return venues[name].opra_id


@router.get("/feed/kills")
async def kills(runtime: Live) -> list[str]:
    """The venues whose quotes the feed refuses."""
    venues = runtime.simulation.scenario.venues
    return [name for name, venue in venues.items() if venue.opra_id in runtime.feed.feed.killed]


@router.post("/feed/kills")
async def kill(runtime: Live, body: models.FeedKill) -> list[str]:
    """Zeroes a venue's quotes on the feed, and refuses its later ones. Its trades still print."""
    participant, market = _participant(runtime, body.venue), runtime.simulation
    runtime.batch(
        lambda: market.feed.kill(participant, market.standing_quotes(), runtime.market.now)
    )
    return await kills(runtime)


@router.delete("/feed/kills/{venue}")
async def lift_kill(runtime: Live, venue: str) -> list[str]:
    """Ends a kill, and sends the venue's standing quotes."""
    participant, market = _participant(runtime, venue), runtime.simulation
    runtime.batch(
        lambda: market.feed.lift_kill(participant, market.standing_quotes(), runtime.market.now)
    )
    return await kills(runtime)
