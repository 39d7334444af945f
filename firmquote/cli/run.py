"""`firmquote run`."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option


def run(
    command: Annotated[list[str], Argument(help="The bot, after --: python bot.py")],
    config: Annotated[str, Option(help="paper, default, blank, or a TOML file.")] = "paper",
    seed: Annotated[int | None, Option(help="Seed of the market.")] = None,
    start: Annotated[
        str | None,
        Option(metavar="TIME", help="Market time at first, such as 2027-01-04T10:00:00."),
    ] = None,
    until: Annotated[
        str | None,
        Option(metavar="TIME", help="End the bot at this market time. A date is its first moment."),
    ] = None,
    fast: Annotated[
        bool, Option("--fast", help="The bot's sleeps move the market in place of waiting.")
    ] = False,
    allow_host: Annotated[
        list[str] | None, Option(metavar="HOST", help="Let it reach this host too. Repeatable.")
    ] = None,
    history: Annotated[
        list[Path] | None,
        Option(metavar="PATH", help="Recorded quotes to trade: a file or folder. Repeatable."),
    ] = None,
) -> None:
    """Start a market, run a bot in it unchanged, and show how it did.

    The bot's Python may connect only to loopback. That is a safety catch, not a sandbox.
    """
    from firmquote.cli.trial import Trial

    trial = Trial(config, seed, start, until, fast, allow_host or [], history or [])
    raise typer.Exit(trial.run(command))
