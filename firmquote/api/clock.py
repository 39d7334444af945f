"""Market time."""

import asyncio
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from decimal import Decimal
from weakref import WeakKeyDictionary

from fastapi import APIRouter, HTTPException, Request

from exchange.prices import SECOND
from firmquote.api import models
from firmquote.api.live import Live
from firmquote.common import new_york
from firmquote.common.enum_names import word
from firmquote.common.errors import JumpEndedError
from firmquote.runtime.clock import LAST_MOMENT, TOO_LATE
from firmquote.runtime.runtime import Runtime
from firmquote.simulation import engine_settings
from firmquote.simulation.simulation import Simulation

router = APIRouter(tags=["clock"])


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
    """Pauses market time, which ends any advance, or lets it run. A speed alone lets it run."""
    runs = body.paused is False or (body.paused is None and body.speed is not None)
    if runs and runtime.market.now >= LAST_MOMENT:
        raise HTTPException(409, TOO_LATE)
    speed = _speeds[runtime.simulation] = body.speed or _speed(runtime)
    if body.paused is not None or body.speed is not None:
        runtime.set_speed(0.0 if body.paused else speed)
    return await clock(runtime)


@router.post("/reset")
async def reset(runtime: Live) -> models.ClockState:
    """Back to the scenario's start, with the same seed. FIX members are logged out."""
    await runtime.reset()
    return await clock(runtime)


@contextmanager
def _jumping(request: Request) -> Iterator[Callable[[], bool]]:
    """Gives a test of whether the caller has hung up, and words a jump's early end."""

    async def hang_up() -> None:
        while (await request.receive())["type"] != "http.disconnect":
            pass

    watch = asyncio.create_task(hang_up())
    try:
        yield watch.done
    except JumpEndedError as error:
        raise HTTPException(409, str(error)) from None
    finally:
        watch.cancel()


@router.post("/clock/advance")
async def advance(runtime: Live, request: Request, body: models.Advance) -> models.ClockState:
    """Moves market time on, firing the timers due up to and at the new time.

    A hang-up, a pause or a reset ends it where it is, and the answer is then a 409.
    """
    with _jumping(request) as hung_up:
        await runtime.advance(_target(runtime, body), hung_up)
    return await clock(runtime)


@router.post("/clock/skip")
async def skip(runtime: Live, request: Request, body: models.Advance) -> models.ClockState:
    """As an advance, but the simulated traders do only what a real member could notice."""
    with _jumping(request) as hung_up:
        await runtime.skip(_target(runtime, body), hung_up)
    return await clock(runtime)


def _target(runtime: Runtime, body: models.Advance) -> Callable[[int], int]:
    """From the time at which the jump starts, which may be after another's."""
    longest = runtime.simulation.scenario.http.longest_advance

    def target(now: int) -> int:
        to = 0 if body.to is None else new_york.to_nanoseconds(body.to)
        key, seconds = ("to", Decimal(to - now) / SECOND) if to else ("seconds", body.seconds or 0)
        if seconds > longest:
            raise HTTPException(422, f"{key}: http.longest_advance allows {longest:f} in one call")
        if seconds < 0:
            raise HTTPException(409, f"it is {new_york.to_datetime(now).isoformat()} already")
        return to or now + engine_settings.duration(Decimal(seconds))

    return target
