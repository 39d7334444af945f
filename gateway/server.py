"""The TCP server: a thin layer between sockets and connections."""

import asyncio
import time
from collections.abc import Callable
from typing import Final, cast

import structlog

from exchange.prices import SECOND
from exchange.timers import NEVER
from gateway.application.gateway import Gateway
from gateway.session.connection import Connection
from gateway.session.faults import FaultyWire, FixFault
from gateway.session.jobs import step
from gateway.session.session import Outbox, Session
from gateway.wire.codec import split_frames
from gateway.wire.message import Message

_log: Final = structlog.get_logger()
# Closing a socket that has unread input resets it, and the peer may then lose our Logout.
_LINGER: Final = 2 * SECOND
TICK: Final = SECOND // 5
_PAUSE: Final = TICK + TICK // 2  # with no batch for this long, the server was not listening
_SPARE_CONNECTIONS: Final = 32  # over the limit, and open only until their Logon is refused
_REJECTABLE: Final = frozenset([*"DFGqsiSZ", "AB", "AC"])


class FixServer:
    """`batch` runs a piece of work at the present time and then has everything written."""

    def __init__(self, gateway: Gateway, batch: Callable[[Callable[[], None]], None]) -> None:
        self.gateway = gateway
        self.batch = batch
        self.links: dict[Outbox, Link] = {}
        self.faults: dict[str, list[FixFault]] = {}
        self._last: list[Link] = []
        self._chores_due = False
        self._paused_from = self._paused_until = 0

    def set_clock(self, now: int) -> None:
        """Call before each batch, and have one at least every `TICK`."""
        clock = self.gateway.clock
        before = clock.now
        clock.set(now)
        if before and now - before > _PAUSE:
            if before - self._paused_until > _PAUSE:
                self._paused_from = before
            self._paused_until = now
            for link in self.links.values():
                link.excuse(now - before)

    def pause_just_ended(self) -> int:
        """For how long a new connection may have waited to be accepted."""
        now = self.gateway.clock.now
        return now - self._paused_from if now - self._paused_until < SECOND else 0

    def protocol(self) -> asyncio.Protocol:
        return cast(asyncio.Protocol, Link(self))

    def start_afresh(self, gateway: Gateway) -> None:
        self.gateway = gateway
        self.faults.clear()

    def inject(self, member: str, fault: FixFault, at_once: bool) -> None:
        """Call in a batch. With `at_once`, a disconnect or silence waits for no message."""
        self.faults.setdefault(member, []).append(fault)
        self.gateway.screen = self._screen
        session = self.gateway.connected.get(member)
        if at_once and session is not None and session.outbox is not None:
            self.links[session.outbox].strike_now(fault)

    def _screen(self, session: Session, message: Message) -> None:
        name, forced = session.profile.name, self.gateway.forced_rejects
        forced.discard(name)  # left over if the last request was refused for another reason
        if message.kind in _REJECTABLE:
            for fault in self.faults.get(name, ()):
                if fault.kind == "reject" and fault.strikes():
                    forced.add(name)
                    return

    def review_faults(self) -> None:
        """Call in a batch. Forgets the spent ones, and lets go of what lifted ones held."""
        for member, faults in list(self.faults.items()):
            faults[:] = [fault for fault in faults if not fault.spent]
            if not faults:
                del self.faults[member]
        if not self.faults:
            self.gateway.screen = None
            self.gateway.forced_rejects.clear()
        for link in self.links.values():
            link.review_wire()

    def tick(self) -> None:
        if self.faults:
            self.review_faults()
        for link in list(self.links.values()):
            link.tick()
        self.gateway.tick()

    def _do_chores(self) -> None:
        """They share one turn."""
        self._chores_due = False
        chores = self.gateway.chores
        ends = time.monotonic_ns() + self.gateway.limits.time_per_turn
        while chores:
            chore = chores.popleft()
            if step(chore):
                chores.append(chore)
            if time.monotonic_ns() > ends:
                return

    def flush(self) -> None:
        """One write for each connection, but for those with an answer to a TestRequest."""
        self.gateway.flush_logs()
        unsent = self.gateway.unsent
        for outbox in unsent:
            link = self.links.get(outbox)
            if link is None:
                outbox.take()
            elif link.connection.barrier:
                self._last.append(link)
            else:
                link.write()
        unsent.clear()
        if self.gateway.chores and not self._chores_due:
            self._chores_due = True
            asyncio.get_running_loop().call_soon(self.batch, self._do_chores)

    def flush_barriers(self) -> None:
        """Call when all else has been written, the feed too."""
        while self._last:
            link = self._last.pop(0)
            link.connection.barrier = False
            link.write()

    def log_everyone_out(self, text: str) -> None:
        for link in list(self.links.values()):
            link.connection.log_out(text, expected=True)

    def cut_everyone_off(self) -> None:
        for link in list(self.links.values()):
            link.close()


class Link:
    """An asyncio protocol, without the base class, which compiled code cannot inherit from."""

    def __init__(self, server: FixServer) -> None:
        self._server = server
        self._closed = False
        self._reading = True
        self._turn_due = False
        self._backed_up_since: int | None = None
        self._largest_write = 0
        # Once it is closed: what was left to send, and when that last shrank.
        self._unsent = self._progress_at = 0
        self._wire: FaultyWire | None = None
        self._alarm: asyncio.TimerHandle | None = None

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        # The other half is for what other members' orders still cause.
        backlog = self._server.gateway.limits.output_buffer // 2
        self._transport.set_write_buffer_limits(backlog, backlog)
        address = transport.get_extra_info("peername") or ("?", 0)
        self._server.batch(lambda: None)  # sets the clock, from which the Logon is timed
        self._open(f"{address[0]}:{address[1]}")

    def _open(self, peer: str) -> None:
        gateway, links = self._server.gateway, self._server.links
        self.connection = Connection(gateway, peer, time.monotonic_ns)
        self.connection.excuse(self._server.pause_just_ended())
        most = gateway.limits.connections
        # One that is closing has given up its place, though not yet its socket.
        if len(links) >= most and sum(link.has_place() for link in links.values()) >= most:
            self.connection.surplus = True
            gateway.reached("connections")
        if len(links) >= most + _SPARE_CONNECTIONS:
            _log.warning("FIX connection closed unread", peer=peer, limit="fix.connections")
            self._transport.abort()
        links[self.connection.outbox] = self

    def close(self) -> None:
        self._transport.close()

    def has_place(self) -> bool:
        return not (self._closed or self.connection.surplus)

    def data_received(self, data: bytes) -> None:
        if not self._closed:
            self._server.batch(lambda: self.connection.receive(data))
            if self.connection.busy:
                self._pace()

    def eof_received(self) -> bool:
        return False

    def pause_writing(self) -> None:
        self._backed_up_since = self._server.gateway.clock.now
        self.connection.outbox.backed_up = True
        self.connection.stand_by()
        self._pace()

    def resume_writing(self) -> None:
        self._backed_up_since = None
        self.connection.outbox.backed_up = False
        self._plan_turn()

    def _pace(self) -> None:
        """Reads on only once the last read is dealt with, and while the member reads too."""
        if self._transport.is_closing():
            return
        busy, backed_up = self.connection.busy, self._backed_up_since is not None
        if busy and not backed_up:
            self._plan_turn()
        if self._reading == (busy or backed_up):
            self._reading = not self._reading
            if self._reading:
                self._transport.resume_reading()
            else:
                self._transport.pause_reading()

    def _plan_turn(self) -> None:
        if not self._turn_due:
            self._turn_due = True
            asyncio.get_running_loop().call_soon(self._next_turn)

    def _next_turn(self) -> None:
        self._turn_due = False
        if self._backed_up_since is None and not self._transport.is_closing():
            self.connection.busy = False  # a stopped market runs no batch, and this must not spin
            try:
                self._server.batch(self.connection.resume)
            except Exception:
                self._transport.abort()  # as the loop does when `data_received` raises
                raise
            self._pace()

    def excuse(self, pause: int) -> None:
        now = self._server.gateway.clock.now
        self.connection.excuse(pause)
        self._progress_at = min(self._progress_at + pause, now)
        if self._backed_up_since is not None:
            self._backed_up_since = min(self._backed_up_since + pause, now)

    def tick(self) -> None:
        gateway, since = self._server.gateway, self._backed_up_since
        if self._closed:
            self._linger(gateway.clock.now)
        elif since is None:
            self.connection.tick()
        elif gateway.clock.now - since > gateway.limits.stall_timeout:
            self._drop("stall_timeout")

    def _linger(self, now: int) -> None:
        """A member that has logged out keeps its socket for as long as it reads."""
        unsent = self._transport.get_write_buffer_size()
        if unsent < self._unsent:
            self._unsent, self._progress_at = unsent, now
        elif now - self._progress_at > _LINGER:
            self._transport.abort()

    def _drop(self, limit: str) -> None:
        if self._transport.is_closing():
            return
        gateway, session = self._server.gateway, self.connection.session
        gateway.reached(limit)
        _log.warning(
            "FIX member dropped: it stopped reading",
            member="" if session is None else session.profile.name,
            limit=f"fix.{limit}",
            limit_bytes=gateway.limits.output_buffer,
        )
        self._transport.abort()

    def connection_lost(self, exc: Exception | None) -> None:
        del self._server.links[self.connection.outbox]
        self._set_alarm(NEVER)
        self._server.batch(self.connection.close)

    def waiting(self) -> int:
        return self._transport.get_write_buffer_size() + (
            self._wire.held_bytes if self._wire else 0
        )

    def write(self) -> None:
        outbox, transport = self.connection.outbox, self._transport
        if self._closed or transport.is_closing():
            outbox.take()
            return
        self._server.gateway.sent += len(outbox.messages)
        data = self._through_faults() if self._server.faults or self._wire else outbox.take()
        wire = self._wire
        # One write that is still on its way does not count: a day's end may be any size.
        waiting = self.waiting()
        self._largest_write = min(self._largest_write, waiting)
        if waiting > self._server.gateway.limits.output_buffer + self._largest_write:
            self._drop("output_buffer")
            return
        if data:
            self._largest_write = max(self._largest_write, len(data))
            transport.write(data)
        if outbox.closing or (wire and wire.cut):
            self._closed = True
            self._unsent = transport.get_write_buffer_size()
            self._progress_at = self._server.gateway.clock.now
            if transport.can_write_eof():
                transport.write_eof()
            else:
                transport.close()

    def strike_now(self, fault: FixFault) -> None:
        if fault.kind in ("disconnect", "silence") and fault.strikes():
            self._wire = self._wire or FaultyWire()
            if fault.kind == "silence":
                self._wire.fall_silent(fault, self._server.gateway.clock.now)
            else:
                self._wire.cut = True
                self.connection.close()

    def review_wire(self) -> None:
        wire, session, gateway = self._wire, self.connection.session, self._server.gateway
        if wire is None or session is None:
            return
        if wire.cut:
            self.connection.close()
        elif wire.owes_heartbeat(gateway.clock.now):
            session.send("0", "", False)
        else:
            gateway.unsent.append(self.connection.outbox)

    def _through_faults(self) -> bytes:
        outbox, session = self.connection.outbox, self.connection.session
        faults = [] if session is None else self._server.faults.get(session.profile.name, [])
        if not faults and self._wire is None:
            return outbox.take()
        wire, now = self._wire or FaultyWire(), self._server.gateway.clock.now
        if outbox.closing and not wire.cut:
            return wire.release(NEVER) + outbox.take()  # no fault keeps back a Logout
        wire.carry(split_frames(outbox.take()), [f for f in faults if f.kind != "reject"], now)
        data = wire.release(now)
        self._wire = None if wire.is_clear(now) and not wire.cut else wire
        self._set_alarm(now if wire.cut else wire.next_due())
        return data

    def _set_alarm(self, due: int) -> None:
        if self._alarm is not None:
            self._alarm.cancel()
        if due != NEVER:
            wait = (due - self._server.gateway.clock.now) / SECOND
            # The loop's timers count whole milliseconds, and an early one would spin.
            self._alarm = asyncio.get_running_loop().call_later(
                wait + 0.001 if wait > 0 else 0, self._server.batch, self.review_wire
            )
