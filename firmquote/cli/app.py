"""The `firmquote` command."""

import gc
import os
import sys
from enum import StrEnum
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated, Any

import typer

from firmquote import __version__
from firmquote.cli import ctl, replay, report, salvage, scenarios
from firmquote.cli.run import run
from firmquote.cli.tail import tail
from firmquote.common.errors import UserError

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
app.command()(tail)
app.command(context_settings={"allow_interspersed_args": False})(run)
app.add_typer(ctl.app, name="ctl")
for module in (report, scenarios, replay, salvage):
    app.add_typer(module.app)


class ClockMode(StrEnum):
    REAL = "real"
    MANUAL = "manual"


class FixVersion(StrEnum):
    FIX42 = "4.2"
    FIX44 = "4.4"


def _option(variable: str, text: str, **settings: Any) -> Any:
    return typer.Option(envvar=f"FIRMQUOTE_{variable}", help=text, **settings)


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
def serve(
    config: Annotated[str, _option("CONFIG", "default, paper, blank, or a TOML file.")] = "default",
    host: Annotated[str | None, _option("HOST", "Address to listen on (127.0.0.1).")] = None,
    fix_port: Annotated[int | None, _option("FIX_PORT", "FIX port (9878); 0 picks one.")] = None,
    feed_port: Annotated[int | None, _option("FEED_PORT", "TCP feed port (9879).")] = None,
    http_port: Annotated[int | None, _option("HTTP_PORT", "HTTP port (9880).")] = None,
    broker_port: Annotated[
        int | None, _option("BROKER_PORT", "Serve the broker's API here (9881 in paper).")
    ] = None,
    free_ports: Annotated[
        bool, typer.Option("--free-ports", help="Pick a free port for all that listens.")
    ] = False,
    udp: Annotated[
        str | None, _option("UDP", "Also send line n to PORT + n.", metavar="ADDRESS:PORT")
    ] = None,
    clock: Annotated[ClockMode | None, _option("CLOCK", "Manual time moves over HTTP.")] = None,
    speed: Annotated[float | None, _option("SPEED", "Market seconds per second (1).")] = None,
    start: Annotated[
        str | None,
        _option("START", "Market time at first: 2027-01-04T10:00:00, or now.", metavar="TIME"),
    ] = None,
    history: Annotated[
        list[Path] | None,
        _option("HISTORY", "Recorded quotes to trade: a file or folder. Repeatable."),
    ] = None,
    seed: Annotated[int | None, _option("SEED", "Seed of the simulated traders.")] = None,
    data_dir: Annotated[
        Path | None, _option("DATA_DIR", "Keep a journal here, and carry on from it.")
    ] = None,
    token: Annotated[str | None, _option("TOKEN", "Require this bearer token over HTTP.")] = None,
    ready_file: Annotated[
        Path | None, _option("READY_FILE", "Write the ports here, as JSON, once all listen.")
    ] = None,
    clock_tolerance: Annotated[int | None, typer.Option(hidden=True)] = None,  # for `run`
) -> None:
    """Run the exchange. Flags win over variables, and variables over the scenario."""
    _start_quickly()
    from firmquote.cli.launch import launch
    from firmquote.scenario.loading import load_scenario

    overrides = _given(
        seed=seed,
        server=_given(
            host=host,
            fix_port=fix_port,
            feed_port=feed_port,
            http_port=http_port,
            broker_port=broker_port,
        ),
        clock=_given(mode=clock and clock.value, speed=speed, start=start),
        fix=_given(clock_tolerance=clock_tolerance),
        history=_given(files=history or None),
        feed=_given(udp=udp),
        http=_given(token=token),
        storage=_given(data_dir=data_dir),
    )
    scenario = load_scenario(config, overrides)
    if free_ports:
        scenario = scenario.model_copy(update={"server": scenario.server.on_free_ports()})
    if not launch(config, scenario, ready_file):
        raise typer.Exit(1)


def _start_quickly() -> None:
    gc.disable()  # imports and a new market make many objects and no garbage; `launch` ends this
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")  # or it reads every package's list
    if "rich" not in sys.modules:  # structlog would load it for tracebacks, which we keep plain
        sys.modules["rich"] = None  # type: ignore[assignment]
        import_module("structlog")
        del sys.modules["rich"]


def _given(**values: Any) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value is not None and value != {}}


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
