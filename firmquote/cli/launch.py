"""Runs the server as a process: event loop, logs, signals and the start-up notice."""

import asyncio
import contextlib
import gc
import json
import logging
import shlex
import signal
import sys
from functools import partial
from pathlib import Path
from shutil import which

import structlog

from firmquote.cli.server import Ports, serve
from firmquote.common.errors import UserError
from firmquote.runtime.runtime import Runtime
from firmquote.scenario import Scenario

_OTHER_FILES = 500  # the journal, and connections that are being refused


def launch(name: str, scenario: Scenario, ready_file: Path | None) -> bool:
    """Serves until a signal comes. False if a fault stopped the market."""
    _configure_logs()
    # As many again may be in a TLS handshake.
    fix = scenario.fix.connections * (2 if scenario.fix.tls_certificate else 1)
    others = fix + scenario.feed.connections + _OTHER_FILES
    http = scenario.http.connections
    if scenario.server.broker_port is None:
        _allow_open_files(max(others + http, http * 5 // 2 + 1))  # HTTP keeps to two fifths
    else:
        _allow_open_files(max(others + 2 * http, http * 5))  # and the broker's API to one
    _write_ready_file(ready_file, None)
    try:
        with asyncio.Runner(loop_factory=_new_loop) as runner:
            return runner.run(serve(scenario, partial(_ready, name, scenario, ready_file)))
    finally:
        _write_ready_file(ready_file, None)


def _allow_open_files(wanted: int) -> None:
    """The usual soft limits, 256 on macOS and 1,024 on Linux, are below ours on connections."""
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        if 0 <= soft < wanted:
            with contextlib.suppress(OSError, ValueError):
                most = wanted if hard < 0 else min(wanted, hard)
                resource.setrlimit(resource.RLIMIT_NOFILE, (most, hard))


def _new_loop() -> asyncio.AbstractEventLoop:
    if sys.platform == "win32":
        return asyncio.new_event_loop()
    import uvloop

    return uvloop.new_event_loop()


def _configure_logs() -> None:
    # Values go through repr or JSON, so a member's text cannot forge a line or an escape.
    readable = structlog.dev.ConsoleRenderer(
        repr_native_str=True, exception_formatter=structlog.dev.plain_traceback
    )
    as_json = [structlog.processors.format_exc_info, structlog.processors.JSONRenderer()]
    structlog.configure(
        processors=[
            structlog.processors.add_log_level,
            structlog.processors.TimeStamper(fmt="iso"),
            *([readable] if sys.stderr.isatty() else as_json),
        ],
        wrapper_class=structlog.make_filtering_bound_logger(logging.INFO),
        logger_factory=structlog.WriteLoggerFactory(sys.stderr),
    )


def _ready(
    name: str, scenario: Scenario, ready_file: Path | None, runtime: Runtime, ports: Ports
) -> None:
    loop = asyncio.get_running_loop()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: loop.call_soon_threadsafe(runtime.stopping.set))
    gc.freeze()  # or the first collection, in the midst of trading, would walk it all
    gc.enable()
    _write_ready_file(ready_file, ports)
    print(_notice(name, scenario, runtime, ports), flush=True)


def _write_ready_file(path: Path | None, ports: Ports | None) -> None:
    """With no ports it removes the file, so that none is ever stale."""
    if path is None:
        return
    try:
        if path.is_symlink() or (path.exists() and not path.is_file()):
            raise UserError(f"--ready-file {path}: not a plain file, so it cannot be replaced")
        if ports is None:
            path.unlink(missing_ok=True)
        else:
            draft = path.with_name(path.name + ".new")
            draft.write_text(json.dumps(ports.listening()))
            draft.replace(path)
    except OSError as error:
        raise UserError(f"--ready-file {path}: {error.strerror}") from None


def _notice(name: str, scenario: Scenario, runtime: Runtime, ports: Ports) -> str:
    host, directory = scenario.server.host, runtime.market.exchange.directory
    options = "" if ports.feed_port == 9879 else f" --feed-port {ports.feed_port}"
    if host not in ("127.0.0.1", "0.0.0.0", "localhost"):
        options += f" --host {host}"
    if ":" in host:
        host = f"[{host}]"
    udp = f", and UDP to {scenario.feed.udp} + line" if scenario.feed.udp else ""
    tls = ", TLS" if scenario.fix.tls_certificate else ""
    broker = f"  broker  http://{host}:{ports.broker_port}  (the key ID is a member's name)\n"
    return (
        f"Firmquote is running {name}: {len(directory.listings)} series on"
        f" {len(scenario.venues)} venues, seed {scenario.seed}, {scenario.clock.mode} clock\n"
        f"  FIX   {host}:{ports.fix_port}  (4.2 and 4.4, TargetCompID FIRMQUOTE{tls})\n"
        f"  feed  {host}:{ports.feed_port}  (OPRA binary over TCP{udp})\n"
        f"  HTTP  http://{host}:{ports.http_port}/  (the console; the API is at /openapi.json)\n"
        f"{broker if ports.broker_port else ''}"
        f"Try, in another terminal:  {_program()} tail {next(iter(scenario.options), '')}{options}"
    )


def _program() -> str:
    """How to run this command from another terminal."""
    if which("firmquote"):
        return "firmquote"
    if sys.argv[0].endswith(".py"):
        return f"{shlex.quote(sys.executable)} -m firmquote"
    return shlex.quote(str(Path(sys.argv[0]).absolute()))
