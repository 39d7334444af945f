"""Opens the ports and serves until told to stop."""

import asyncio
import contextlib
import socket
import ssl
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass

import structlog
import uvicorn
from starlette.types import ASGIApp

from feeds.udp import StreamSettings, UdpPublisher
from firmquote.api.app import build_api
from firmquote.common.errors import UserError
from firmquote.runtime.doors import Door, Refusals, TcpDoor, TlsDoor
from firmquote.runtime.faults import Faults
from firmquote.runtime.listening import listen
from firmquote.runtime.preflight import is_new
from firmquote.runtime.runtime import Runtime
from firmquote.runtime.tls import tls_context
from firmquote.scenario import Feed, Fix, Scenario
from firmquote.simulation.scenario_check import check_series, open_members
from firmquote.web.visits import Attended, HttpDoor, Stream

_log = structlog.get_logger()


@dataclass
class Ports:
    fix_port: int
    feed_port: int
    http_port: int
    broker_port: int | None = None

    def listening(self) -> dict[str, int]:
        return {name: port for name, port in asdict(self).items() if port is not None}


class _Http(uvicorn.Server):
    @contextlib.contextmanager
    def capture_signals(self) -> Iterator[None]:
        yield  # signals stop the whole server, so they are not uvicorn's to handle

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        # uvicorn raises if it is asked to close a WebSocket that is already half closed.
        live = self.server_state.connections
        live -= {each for each in live if each.transport.is_closing()}
        await super().shutdown(sockets)


async def serve(scenario: Scenario, ready: Callable[[Runtime, Ports], None]) -> bool:
    """Calls `ready` once every port listens. Returns False if a fault stopped the market."""
    settings = scenario.server
    tls = tls_context(scenario.fix)
    if is_new(scenario):  # a stored market goes on, and lists no more while it is over its limit
        check_series(scenario)
    for warning in open_members(scenario):
        _log.warning(warning)
    _make_log_folder(scenario.fix)
    with contextlib.ExitStack() as stack:
        fix = stack.enter_context(listen(settings.host, settings.fix_port, "fix"))
        feed = stack.enter_context(listen(settings.host, settings.feed_port, "feed"))
        web = stack.enter_context(listen(settings.host, settings.http_port, "http"))
        listeners = [fix, feed, web]
        if (port := scenario.broker_port()) is not None:
            listeners.append(stack.enter_context(listen(settings.host, port, "broker")))
        ports = Ports(*(each.getsockname()[1] for each in listeners))
        runtime = Runtime(scenario, _udp(scenario.feed))
        stack.callback(runtime.close)
        faults, refusals = Faults(runtime), Refusals(runtime.limits_reached)
        servers = [await _start_http(Attended(build_api(runtime, faults)), scenario)]
        doors = [
            _fix_door(fix, refusals, runtime, tls),
            TcpDoor("feed", feed, refusals, runtime.feed.protocol),
            HttpDoor(web, refusals, scenario.http, servers[0].config, servers[0].server_state),
        ]
        if settings.broker_port is not None:
            from firmquote.broker.app import build_broker  # most markets never load it

            servers.append(http := await _start_http(build_broker(runtime, faults), scenario))
            door = HttpDoor(
                listeners[3], refusals, scenario.http, http.config, http.server_state, 1
            )
            doors.append(door)
        tasks = [asyncio.create_task(door.serve()) for door in doors]
        tasks.append(asyncio.create_task(runtime.keep_time()))
        try:
            ready(runtime, ports)
            await runtime.stopping.wait()
        finally:
            for task in tasks:
                task.cancel()
            await asyncio.wait(tasks)
            runtime.close()
            for listener in listeners:
                listener.close()
            await asyncio.gather(*(server.shutdown() for server in servers))
    return not runtime.market.broken


async def _start_http(app: ASGIApp, scenario: Scenario) -> _Http:
    """With no socket of its own: a door hands it connections."""
    config = uvicorn.Config(
        app,
        lifespan="off",
        log_config=None,
        log_level="error",
        ws=Stream,
        ws_max_size=scenario.http.largest_body,
        timeout_graceful_shutdown=1,
    )
    config.load()
    http = _Http(config)
    http.lifespan = config.lifespan_class(config)
    await http.startup([])
    return http


def _fix_door(
    listener: socket.socket, refusals: Refusals, runtime: Runtime, tls: ssl.SSLContext | None
) -> Door:
    if tls is None:
        return TcpDoor("FIX", listener, refusals, runtime.fix.protocol)
    limits = runtime.simulation.scenario.fix
    timeout = float(limits.logon_timeout)
    return TlsDoor(listener, refusals, runtime.fix.protocol, tls, limits.connections, timeout)


def _make_log_folder(fix: Fix) -> None:
    try:
        if fix.message_log is not None:
            fix.message_log.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise UserError(f"fix.message_log: {fix.message_log}: {error.strerror}") from None


def _udp(feed: Feed) -> UdpPublisher | None:
    addresses = [address for address in (feed.udp, feed.udp_b) if address]
    if not addresses:
        return None
    primary = feed.interface, feed.interface_b or feed.interface
    backup = feed.backup_interface, feed.backup_interface_b or feed.backup_interface
    streams = [
        StreamSettings("AB"[at], base, str(primary[at] or ""), str(backup[at] or primary[at] or ""))
        for at, base in enumerate(feed.bases())
    ]
    try:
        return UdpPublisher(streams, feed.addressing == "opra", feed.ttl)
    except (OSError, UnicodeError) as error:
        why = getattr(error, "strerror", None) or error
        text = f"cannot send UDP to {' and '.join(addresses)}: {why}"
        raise UserError(f"{text}; check the address and feed.interface") from None
