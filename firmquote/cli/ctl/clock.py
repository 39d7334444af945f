"""Market time."""

from typing import Annotated

import typer
from typer import Argument, Option

from firmquote.cli.ctl.calls import Call, Word, commands, given
from firmquote.common.errors import UserError

app = typer.Typer()
command = commands(app, "Time")

Seconds = Annotated[Word, Argument(help="How far, unless --to says.")]
To = Annotated[Word, Option(metavar="TIME", help="Such as 2027-02-19T15:00:00, in New York.")]
Timeout = Annotated[float, Option(min=0.001, max=10**6, help="End it after this long.")]


@command
def clock(
    paused: Annotated[bool | None, Option("--pause/--run")] = None, speed: float | None = None
) -> Call:
    """Show, pause or speed up market time."""
    change = given(paused=paused, speed=speed)
    return Call("PATCH" if change else "GET", ["clock"], change)


def _jump(kind: str, seconds: Word, to: Word, timeout: float) -> Call:
    if (seconds is None) == (to is None):
        raise UserError(f"{kind} takes either SECONDS or --to TIME")
    return Call("POST", ["clock", kind], given(seconds=seconds, to=to), timeout=timeout)


@command
def advance(seconds: Seconds = None, to: To = None, timeout: Timeout = 600) -> Call:
    """Move market time on."""
    return _jump("advance", seconds, to, timeout)


@command
def skip(seconds: Seconds = None, to: To = None, timeout: Timeout = 600) -> Call:
    """Move market time on fast, without the simulated traders' own business on the way."""
    return _jump("skip", seconds, to, timeout)


@command
def reset() -> Call:
    """Go back to the scenario's start."""
    return Call("POST", ["reset"])
