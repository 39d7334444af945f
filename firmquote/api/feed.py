"""The feed's lines."""

from fastapi import APIRouter, HTTPException

from feeds import opra
from firmquote.api import models, views
from firmquote.api.live import Live

router = APIRouter(tags=["feed"])


@router.get("/feed/lines")
async def lines(runtime: Live) -> list[models.LineState]:
    return [views.line(line, runtime.feed.feed) for line in runtime.feed.feed.lines]


@router.post("/feed/reset")
async def reset_line(runtime: Live, body: models.FeedReset) -> models.LineState:
    """Sends a reset on one line, which then counts on from the number given."""
    feed = runtime.feed.feed
    if body.line > len(feed.lines):
        raise HTTPException(404, f"no line {body.line}; the lines are 1 to {len(feed.lines)}")
    line = feed.lines[body.line - 1]
    if 1 < body.sequence <= line.last_sequence:
        raise HTTPException(409, f"a reset goes to 1, or above {line.last_sequence}")
    runtime.batch(lambda: line.restart(opra.RESET, body.sequence, runtime.market.now))
    return views.line(line, feed)
