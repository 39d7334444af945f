"""How a handler reaches the market. Handlers are all async, to run on the market's thread."""

from collections.abc import Callable
from typing import Annotated, TypeVar

from fastapi import Depends, HTTPException, Request

from exchange.commands import Command
from firmquote.control.controls import Controls
from firmquote.runtime import Runtime

T = TypeVar("T")


async def _current(request: Request) -> Runtime:
    runtime: Runtime = request.app.state.runtime
    runtime.catch_up()
    _check_sound(runtime)
    return runtime


Live = Annotated[Runtime, Depends(_current)]


def _check_sound(runtime: Runtime) -> None:
    if runtime.market.broken:
        raise HTTPException(503, "the market has stopped after a fault; see the server's log")


def act(runtime: Runtime, action: Callable[[Controls], T]) -> T:
    """Returns once all that the action caused has been written."""
    now = runtime.simulation
    controls = Controls(now.market, now.crowd, now.roster, now.scenario)
    results: list[T] = []
    runtime.batch(lambda: results.append(action(controls)))
    _check_sound(runtime)
    return results[0]


def submit(runtime: Runtime, command: Command) -> None:
    act(runtime, lambda controls: controls.market.submit(command))
