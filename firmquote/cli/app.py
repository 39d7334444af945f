"""The `firmquote` command."""

import sys
from enum import StrEnum
from importlib.util import find_spec
from typing import Annotated, Any

import typer

from firmquote import __version__
from firmquote.cli import ctl, replay, report, salvage, scenarios
from firmquote.cli.run import run
from firmquote.cli.serve import serve
from firmquote.cli.tail import tail
from firmquote.common.errors import UserError

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
app.command()(serve)
app.command(context_settings={"allow_interspersed_args": False})(run)
app.command()(tail)
app.add_typer(ctl.app, name="ctl")
for module in (report, scenarios, replay, salvage):
    app.add_typer(module.app)


class FixVersion(StrEnum):
    FIX42 = "4.2"
    FIX44 = "4.4"


def _show_version(wanted: bool) -> None:
    if wanted:
        engine = find_spec("exchange.engine")
        interpreted = engine is None or (engine.origin or "").endswith(".py")
        print(f"firmquote {__version__} ({'interpreted' if interpreted else 'compiled'})")
        raise typer.Exit


@app.callback()
def firmquote(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_show_version, is_eager=True, help="Show the version and build."
        ),
    ] = False,
) -> None:
    """A simulator of the US options market."""


@app.command()
def dictionary(
    version: Annotated[FixVersion, typer.Argument(help="The FIX version.")] = FixVersion.FIX44,
) -> None:
    """Print a QuickFIX data dictionary that includes the extra tags."""
    from gateway.wire.quickfix_xml import data_dictionary

    print(data_dictionary(f"FIX.{version.value}"), end="")


def _hide_switch_types(command: Any) -> None:
    """typer shows `<bool>` after a switch, as if it took a value."""
    for parameter in command.get_params(typer.Context(command)):
        if getattr(parameter, "is_flag", False):
            parameter.metavar = ""
    for subcommand in getattr(command, "commands", {}).values():
        _hide_switch_types(subcommand)


def main() -> None:
    command = typer.main.get_command(app)
    _hide_switch_types(command)
    try:
        command(prog_name="firmquote")
    except UserError as error:
        sys.exit(f"firmquote: {' '.join(str(error).splitlines())}")
