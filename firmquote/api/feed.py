"""The feed's lines."""

from fastapi import APIRouter, HTTPException

from feeds import opra
from feeds.feed import Feed
from feeds.line import Line
from firmquote.api import models, views
from firmquote.api.live import Live

router = APIRouter(tags=["feed"])


def line_numbered(feed: Feed, number: int) -> Line:
    if number > len(feed.lines):
        raise HTTPException(404, f"no line {number}; the lines are 1 to {len(feed.lines)}")
    return feed.lines[number - 1]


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
