"""Market time."""

from weakref import WeakKeyDictionary

from fastapi import APIRouter, HTTPException

from firmquote.api import models
from firmquote.api.live import Live
from firmquote.common import new_york
from firmquote.common.enum_names import word
from firmquote.runtime.runtime import Runtime
from firmquote.simulation import engine_settings
from firmquote.simulation.simulation import Simulation

router = APIRouter(tags=["clock"])


_LAST_YEAR = 2095  # an OSI symbol has two digits for the year
# The speed to go on at after a pause. A reset makes a new simulation, and so forgets it.
_speeds: WeakKeyDictionary[Simulation, float] = WeakKeyDictionary()


def _speed(runtime: Runtime) -> float:
    simulation = runtime.simulation
    return runtime.speed or _speeds.get(simulation, simulation.scenario.clock.speed)


@router.get("/clock")
async def clock(runtime: Live) -> models.ClockState:
    market = runtime.market
    return models.ClockState(
        time=new_york.to_datetime(market.now),
        nanoseconds=market.now,
        mode="real" if runtime.speed else "manual",
        paused=not runtime.speed,
        speed=_speed(runtime),
        phase=word(market.exchange.day.phase),
    )


@router.patch("/clock")
async def change_clock(runtime: Live, body: models.ClockChange) -> models.ClockState:
    """Pauses market time or lets it run. A speed alone also lets it run."""
    speed = _speeds[runtime.simulation] = body.speed or _speed(runtime)
    if body.paused is not None or body.speed is not None:
        runtime.set_speed(0.0 if body.paused else speed)
    return await clock(runtime)


@router.post("/reset")
async def reset(runtime: Live) -> models.ClockState:
    """Back to the scenario's start, with the same seed. FIX members are logged out."""
    await runtime.reset()
    return await clock(runtime)


@router.post("/clock/advance")
async def advance(runtime: Live, body: models.Advance) -> models.ClockState:
    """Moves market time on, firing the timers due up to and at the new time."""
    longest = runtime.simulation.scenario.http.longest_advance
    if body.seconds > longest:
        raise HTTPException(422, f"seconds: http.longest_advance allows {longest:f} in one call")
    duration = engine_settings.duration(body.seconds)
    if new_york.to_datetime(runtime.market.now + duration).year > _LAST_YEAR:
        raise HTTPException(409, f"market time cannot pass the year {_LAST_YEAR}")
    await runtime.advance(duration)
    return await clock(runtime)
