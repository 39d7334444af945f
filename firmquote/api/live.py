"""How a handler reaches the market. Handlers are all async, to run on the market's thread."""

from collections.abc import Callable
from typing import Annotated, TypeVar

from fastapi import Depends, Request

from exchange.commands import Command
from firmquote.runtime.runtime import Runtime
from firmquote.simulation.control.controls import Controls

T = TypeVar("T")


async def _current(request: Request) -> Runtime:
    runtime: Runtime = request.app.state.runtime
    runtime.catch_up()  # refuses if the market has stopped
    return runtime


Live = Annotated[Runtime, Depends(_current)]


def act(runtime: Runtime, action: Callable[[Controls], T]) -> T:
    """Returns once all that the action caused has been written."""
    now = runtime.simulation
    controls = Controls(now.market, now.crowd, now.roster, now.scenario)
    results: list[T] = []
    runtime.batch(lambda: results.append(action(controls)))
    return results[0]


def submit(runtime: Runtime, command: Command) -> None:
    act(runtime, lambda controls: controls.market.submit(command))
