"""`firmquote check` and `firmquote init`."""

import shlex
import sys
from pathlib import Path
from typing import Annotated

import typer

from firmquote.common.errors import UserError
from firmquote.common.text_file import printable

app = typer.Typer()


@app.command()
def check(
    files: Annotated[
        list[str] | None, typer.Argument(metavar="FILE...", help="Scenario files.")
    ] = None,
    history: Annotated[
        list[Path] | None,
        typer.Option(metavar="PATH", help="Recorded quotes: a file or folder. Repeatable."),
    ] = None,
) -> None:
    """Name each mistake in a scenario, with its remedy. Opens no port and changes no file."""
    from firmquote.runtime.preflight import obstacles
    from firmquote.scenario.loading import load_scenario
    from firmquote.scenario.mistakes import ScenarioError
    from firmquote.simulation.scenario_check import check_scenario

    if not (files or history):
        raise typer.BadParameter("name a scenario, or a recording with --history")
    status = 0
    for name in files or ["default"]:
        try:
            scenario = load_scenario(name, {"history": {"files": history}} if history else None)
            if scenario.history.files:
                from firmquote.scenario.recordings.recording import open_recording
                from firmquote.scenario.recordings.summary import summary

                for line in summary(open_recording(scenario.history.files, scenario.history)):
                    print(printable(f"{name}: history: {line}"), flush=True)
            lines, stream = check_scenario(name, scenario, obstacles(scenario)), sys.stdout
        except UserError as error:
            lines = error.mistakes if isinstance(error, ScenarioError) else [str(error)]
            stream, status = sys.stderr, 1
        for line in lines:
            print(printable(line), file=stream, flush=True)
    raise typer.Exit(status)


@app.command()
def init(
    file: Annotated[Path, typer.Argument(help="The file to write.")] = Path("firmquote.toml"),
) -> None:
    """Write a commented scenario to start from. Never overwrites."""
    from firmquote.scenario.starter import STARTER

    shown = printable(str(file))
    try:
        with file.open("x", encoding="utf-8") as new:
            new.write(STARTER)
    except FileExistsError:
        raise UserError(f"{shown} exists already; name a new file") from None
    except OSError as error:
        raise UserError(f"{shown}: {error.strerror}") from None
    argument = shlex.quote(shown if file.suffix or file.parent.name else f"./{shown}")
    print(f"Wrote {shown}. Edit it, then:")
    print(f"  firmquote check {argument}\n  firmquote serve --config {argument}")
