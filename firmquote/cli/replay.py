"""`firmquote replay`."""

from datetime import datetime
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

app = typer.Typer()


class Table(StrEnum):
    ORDERS = "orders"
    TRADES = "trades"


class Format(StrEnum):
    CSV = "csv"
    JSONL = "jsonl"


@app.command()
def replay(
    folder: Annotated[Path, Argument(metavar="DIR", help="The --data-dir of a server.")],
    export: Annotated[Table | None, Option(help="Write these to standard output.")] = None,
    form: Annotated[Format, Option("--format", help="Of the export.")] = Format.CSV,
    day: Annotated[
        datetime | None, Option(formats=["%Y-%m-%d"], help="Export or serve only this day.")
    ] = None,
    serve: Annotated[
        bool, Option("--serve", help="Play the feed once someone subscribes.")
    ] = False,
    speed: Annotated[float, Option(min=0.001, help="Market seconds per second.")] = 1,
    host: Annotated[
        str, Option(envvar="FIRMQUOTE_HOST", help="Address to listen on.")
    ] = "127.0.0.1",
    feed_port: Annotated[
        int, Option(envvar="FIRMQUOTE_FEED_PORT", min=0, max=65535, help="0 picks a free one.")
    ] = 9879,
) -> None:
    """Run a recorded market again, and check that every event is as recorded."""
    from firmquote.cli.replay_terminal import TerminalReplay

    terminal = TerminalReplay(folder, day and day.date())
    if export is not None:
        terminal.export(export.value, form is Format.CSV)
    if serve:
        terminal.serve(host, feed_port, speed)
    else:
        terminal.run()
