"""`firmquote serve`."""

import gc
import os
import sys
from enum import StrEnum
from importlib import import_module
from pathlib import Path
from typing import Annotated, Any

import typer


class ClockMode(StrEnum):
    REAL = "real"
    MANUAL = "manual"


def _option(variable: str, text: str, **settings: Any) -> Any:
    return typer.Option(envvar=f"FIRMQUOTE_{variable}", help=text, **settings)


def serve(
    config: Annotated[str, _option("CONFIG", "default, paper, blank, or a TOML file.")] = "default",
    host: Annotated[str | None, _option("HOST", "Address to listen on (127.0.0.1).")] = None,
    fix_port: Annotated[int | None, _option("FIX_PORT", "FIX port (9878); 0 picks one.")] = None,
    feed_port: Annotated[int | None, _option("FEED_PORT", "TCP feed port (9879).")] = None,
    http_port: Annotated[int | None, _option("HTTP_PORT", "HTTP port (9880).")] = None,
    broker_port: Annotated[
        int | None, _option("BROKER_PORT", "Serve the broker's API here (9881 in paper).")
    ] = None,
    broker_port_if_on: Annotated[
        int | None,
        _option(
            "BROKER_PORT_IF_ON",
            "Move the broker's API here, without turning it on.",
            min=0,
            max=65535,
        ),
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
        _option(
            "HISTORY", "Recorded quotes to trade: a file or folder. Repeatable.", metavar="PATH"
        ),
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
    server = scenario.server
    if broker_port is None and None not in (broker_port_if_on, server.broker_port):
        server = server.model_copy(update={"broker_port": broker_port_if_on})
    if free_ports:
        server = server.on_free_ports()
    if not launch(config, scenario.model_copy(update={"server": server}), ready_file):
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
