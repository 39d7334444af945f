"""Breaking things on purpose."""

from typing import Annotated

import typer
from typer import Argument, Option

from firmquote.cli.ctl.calls import Call, Settings, Word, commands, given
from firmquote.common.errors import UserError

app = typer.Typer()
command = commands(app, "Faults and the feed")


@command
def fault(
    kind: Annotated[
        Word, Argument(help="Such as disconnect. Without one, those set are listed.")
    ] = None,
    member: Word = None,
    line: int | None = None,
    stream: Annotated[Word, Option(help="A or B: the only UDP stream to strike.")] = None,
    count: Annotated[int | None, Option(help="How often it strikes (1).")] = None,
    after: Annotated[int | None, Option(help="Messages that pass first.")] = None,
    probability: float | None = None,
    seconds: Annotated[float | None, Option(help="Of a delay or silence.")] = None,
    settings: Settings = None,
    clear: Annotated[bool, Option("--clear", help="End every fault.")] = False,
) -> Call:
    """Aim a fault at a member or a feed line."""
    aim = given(kind=kind, member=member, line=line, stream=stream, count=count, after=after)
    body = aim | given(settings, probability=probability, seconds=seconds)
    if clear and body:
        raise UserError("--clear ends every fault, so it takes no kind or other option")
    return Call("DELETE" if clear else "POST" if body else "GET", ["faults"], body)


@command
def feed_mapping() -> Call:
    """Print OPRA's series mapping file."""
    return Call("GET", ["feed", "mapping"], lines=str.splitlines, read=str)


@command
def feed_failover() -> Call:
    """Switch the feed to its backup site."""
    return Call("POST", ["feed", "failover"])


@command
def feed_kill(
    venue: Annotated[Word, Argument(help="Without one, those killed are listed.")] = None,
    lift: Annotated[bool, Option("--lift", help="End the kill.")] = False,
) -> Call:
    """Take one venue's quotes off the feed."""
    if lift and venue is None:
        raise UserError("--lift needs a venue")
    if lift:
        return Call("DELETE", ["feed", "kills", venue])
    return Call("GET" if venue is None else "POST", ["feed", "kills"], given(venue=venue))
