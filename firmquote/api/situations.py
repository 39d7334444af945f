"""Named situations."""

from datetime import datetime

from fastapi import APIRouter, HTTPException
from pydantic import BaseModel, Field

from firmquote.api import models, views
from firmquote.api.live import Live
from firmquote.common.new_york import to_datetime
from firmquote.scenario.actions import SituationName, SituationRequest
from firmquote.simulation.control.situations import SITUATIONS, cause
from firmquote.web.reach import act

router = APIRouter(tags=["situations"])


class SituationSummary(BaseModel):
    name: SituationName
    summary: str


class SituationOutcome(BaseModel):
    name: SituationName
    symbol: str
    venue: str | None
    done: list[str] = Field(description="What was done, in order")
    nbbo: models.Nbbo
    auction_id: str | None
    ends: datetime | None = Field(description="When its timer fires; null if it has none")


@router.get("/situations")
async def situations() -> list[SituationSummary]:
    return [SituationSummary(name=name, summary=each.summary) for name, each in SITUATIONS.items()]


@router.post("/situations/{name}")
async def cause_situation(
    runtime: Live, name: str, body: SituationRequest | None = None
) -> SituationOutcome:
    """Sets off a situation through the real rules. It replaces the last one in that series."""
    if name not in SITUATIONS:
        raise HTTPException(404, f"unknown situation {name}; use one of {', '.join(SITUATIONS)}")
    outcome = act(runtime, lambda controls: cause(controls, name, body or SituationRequest()))
    episode = outcome.episode
    ends = outcome.ends if episode is None else episode.due
    return SituationOutcome(
        name=name,
        symbol=outcome.listing.instrument.symbol,
        venue=None if outcome.venue is None else outcome.venue.name,
        done=outcome.done,
        nbbo=views.nbbo(outcome.listing),
        auction_id=None if episode is None else episode.auction_id or None,
        ends=None if ends is None else to_datetime(ends),
    )
