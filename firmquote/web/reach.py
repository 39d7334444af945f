"""How a door acts on the market, and looks at it."""

from collections.abc import Callable, Iterator
from typing import TypeVar

from exchange.commands import Command
from exchange.listing import Listing
from firmquote.runtime.runtime import Runtime
from firmquote.simulation.control.controls import Controls

T = TypeVar("T")
_LOOKS_AT_ONCE = 50


def act(runtime: Runtime, action: Callable[[Controls], T]) -> T:
    """Returns once all that the action caused has been written."""
    controls = runtime.simulation.controls
    results: list[T] = []
    runtime.batch(lambda: results.append(action(controls)))
    return results[0]


def submit(runtime: Runtime, command: Command) -> None:
    act(runtime, lambda controls: controls.market.submit(command))


def look(runtime: Runtime, listings: list[Listing]) -> None:
    """Has the simulated makers bring them up to date. Call before reading their quotes."""
    crowd = runtime.simulation.crowd
    if crowd.names:
        runtime.batch(lambda: crowd.look(listings))


def looking(runtime: Runtime, listings: list[Listing]) -> Iterator[Listing]:
    """Each as it is looked at, a few at a time, for a long read."""
    simulation = runtime.simulation
    for first in range(0, len(listings), _LOOKS_AT_ONCE):
        part = listings[first : first + _LOOKS_AT_ONCE]
        if runtime.simulation is simulation:  # else a reset came between
            look(runtime, part)
        yield from part
