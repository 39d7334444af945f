"""Market time."""

from fastapi import APIRouter, HTTPException

from firmquote import assembly, new_york
from firmquote.api import models, views
from firmquote.api.live import Live

router = APIRouter(tags=["clock"])


_LAST_YEAR = 2095  # an OSI symbol has two digits for the year


@router.get("/clock")
async def clock(runtime: Live) -> models.ClockState:
    market = runtime.market
    return models.ClockState(
        time=new_york.to_datetime(market.now),
        nanoseconds=market.now,
        mode="real" if runtime.speed else "manual",
        phase=views.word(market.exchange.day.phase),
    )


@router.post("/reset")
async def reset(runtime: Live) -> models.ClockState:
    """Back to the scenario's start, with the same seed."""
    await runtime.reset()
    return await clock(runtime)


@router.post("/clock/advance")
async def advance(runtime: Live, body: models.Advance) -> models.ClockState:
    """Moves market time on, firing the timers due up to and at the new time."""
    duration = assembly.duration(body.seconds)
    if new_york.to_datetime(runtime.market.now + duration).year > _LAST_YEAR:
        raise HTTPException(409, f"market time cannot pass the year {_LAST_YEAR}")
    await runtime.advance(duration)
    return await clock(runtime)
