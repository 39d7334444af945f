"""Delivers finished blocks to TCP subscribers and to UDP."""

import asyncio
from collections import Counter, deque
from collections.abc import Callable, Iterator
from typing import Final, cast

import structlog

from exchange.prices import SECOND
from feeds.faults import FaultyLine, FeedFault
from feeds.feed import Feed
from feeds.line import Line, framed
from feeds.subscription import Subscription
from feeds.udp import Stream, UdpPublisher

_log: Final = structlog.get_logger()
_INTEGRITY_INTERVAL: Final = 5 * SECOND  # OPRA promises one at least every ten
_LINGER_SECONDS: Final = 0.5


class FeedServer:
    def __init__(self, feed: Feed, udp: UdpPublisher | None) -> None:
        self.feed = feed
        self.udp = udp
        self.streams: list[Stream] = [] if udp is None else udp.streams
        self.subscribers: list[Subscriber] = []
        self.awaiting_flush: set[Subscriber] = set()
        self.blocks_sent = 0
        self.limits_reached: Counter[str] = Counter()
        # Has those roots quoted for a snapshot, a part at each step.
        self.prepare: Callable[[list[str]], Iterator[bool]] | None = None
        self._faulty: dict[tuple[int, str], FaultyLine] = {}  # by line and stream, "" for all
        self._integrity_due: int | None = None

    def protocol(self) -> asyncio.Protocol:
        return cast(asyncio.Protocol, Subscriber(self))

    def start_afresh(self) -> None:
        self.blocks_sent = 0
        self.limits_reached.clear()
        self._faulty.clear()
        self._integrity_due = None
        self.use_site(False)

    def use_site(self, backup: bool) -> None:
        for stream in self.streams:
            stream.use_site(backup)

    def watched_roots(self) -> list[str]:
        if self.udp is not None:
            return list(self.feed.lines_of)
        lines = {number for each in self.subscribers for number in each.subscription.lines}
        return self.feed.roots_on(lines) if lines else []

    def inject(self, line: int, fault: FeedFault, stream: str = "") -> None:
        self._faulty.setdefault((line, stream), FaultyLine()).faults.append(fault)

    def _struck(self, line: Line, stream: str, blocks: list[bytes]) -> list[bytes]:
        if self._faulty and (faulty := self._faulty.get((line.number, stream))) is not None:
            blocks = faulty.carry(line, blocks, self.feed.now)
            if faulty.is_clear():
                del self._faulty[line.number, stream]
        return blocks

    def republish(self, line: int, blocks: list[bytes]) -> None:
        for stream in self.streams:
            stream.resend(line, blocks)

    def tick(self, wall_time: int, market_time: int) -> None:
        """Line integrity follows the wall clock, so a stopped market still shows it is alive."""
        self.feed.now = market_time
        if self._integrity_due is None:
            self._integrity_due = wall_time + _INTEGRITY_INTERVAL
        elif wall_time >= self._integrity_due:
            self._integrity_due = wall_time + _INTEGRITY_INTERVAL
            for line in self.feed.lines:  # busy ones too, as on OPRA
                line.mark_integrity(market_time)

    def flush(self) -> None:
        """Each block is encoded and framed once, however many subscribe."""
        frames: dict[int, bytes] = {}
        for line in self.feed.lines:
            if line.is_quiet() and not self._faulty:
                continue
            blocks = self._struck(line, "", line.take())
            for stream in self.streams:
                stream.send(line.number, self._struck(line, stream.name, blocks))
            if blocks:
                self.blocks_sent += len(blocks)
                if self.subscribers:
                    frames[line.number] = framed(line.number, blocks)
        if frames:
            for subscriber in self.subscribers:
                lines = subscriber.subscription.lines
                subscriber.relay(b"".join([frames[number] for number in frames if number in lines]))
        while self.awaiting_flush:
            self.awaiting_flush.pop().plan_turn()

    def is_flushed(self) -> bool:
        return all(line.is_quiet() for line in self.feed.lines)

    def close(self) -> None:
        for subscriber in list(self.subscribers):
            subscriber.transport.close()
        if self.udp is not None:
            self.udp.close()


class Subscriber:
    """An asyncio protocol, without the base class, which compiled code cannot inherit from."""

    def __init__(self, server: FeedServer) -> None:
        self._server = server
        self.subscription = Subscription(server.feed, server.republish)
        self._commands: deque[bytes] = deque()
        self._largest_write = 0
        self._preparing: Iterator[bool] | None = None
        self._refused = self._hung_up = self._backed_up = self._turn_due = False

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self.transport = cast(asyncio.Transport, transport)
        settings = self._server.feed.settings
        if len(self._server.subscribers) >= settings.connections:
            self._refuse(settings.connections)
        else:
            backlog = settings.subscriber_buffer // 2
            self.transport.set_write_buffer_limits(backlog, backlog)
            self._server.subscribers.append(self)

    def _refuse(self, most: int) -> None:
        self._refused = True
        self._reached("connections", "feed connection refused")
        why = f"the server has its limit of {most} connections"
        self.transport.write(self.subscription.error(f"{why}; raise feed.connections"))
        self.transport.write_eof()
        # Closing a socket that has unread input resets it, and the peer may then lose the error.
        asyncio.get_running_loop().call_later(_LINGER_SECONDS, self.transport.abort)

    def _reached(self, limit: str, event: str, **details: int) -> None:
        self._server.limits_reached[limit] += 1
        peer = self.transport.get_extra_info("peername")
        _log.warning(event, peer=peer, limit=f"feed.{limit}", **details)

    def connection_lost(self, exc: Exception | None) -> None:
        if not self._refused:
            self._server.subscribers.remove(self)
            self.subscription.drop_snapshot()

    def data_received(self, data: bytes) -> None:
        if not self._refused:
            self._commands.extend(self.subscription.commands(data))
            self._answer_one()

    def eof_received(self) -> bool:
        self.data_received(b"\n")  # the last command may lack its newline
        self._hung_up = True
        # `echo SUBSCRIBE ... | nc` shuts its sending side and still wants the feed.
        return bool(self.subscription.lines or self._commands)

    def pause_writing(self) -> None:
        self._backed_up = True

    def resume_writing(self) -> None:
        self._backed_up = False
        self.plan_turn()

    def plan_turn(self) -> None:
        if self._commands and not (self._turn_due or self._backed_up):
            self._turn_due = True
            asyncio.get_running_loop().call_soon(self._answer_one)

    def _answer_one(self) -> None:
        """One command for each turn of the loop, so a flood of them delays nobody."""
        self._turn_due = False
        if self.transport.is_closing():
            return
        if self._commands and self._prepares():
            self.plan_turn()
        # No block from before a snapshot may follow it, and only a flush may show what is new.
        elif self._commands and not self._server.is_flushed():
            self._server.awaiting_flush.add(self)
        elif self._commands and not self._backed_up:
            self._preparing = None
            answer = self.subscription.answer(self._commands.popleft())
            if self.subscription.follow_up:
                self._commands.appendleft(self.subscription.follow_up)
            self.write(answer)
            self.plan_turn()
        if self._commands:
            self.transport.pause_reading()
        elif not self._hung_up:
            self.transport.resume_reading()
        elif not self.subscription.lines:
            self.transport.close()

    def _prepares(self) -> bool:
        """True while the roots of the next command are still being quoted."""
        server = self._server
        if self._preparing is None and server.prepare is not None:
            lines = [line.number for line in self.subscription.lines_asked(self._commands[0])]
            if lines:
                self._preparing = server.prepare(server.feed.roots_on(lines))
        return self._preparing is not None and next(self._preparing, False)

    def relay(self, live: bytes) -> None:
        if self.subscription.snapshot is None:
            self.write(live)
        else:
            self._admit(self.subscription.hold(live), len(live))

    def write(self, data: bytes) -> None:
        if data and self._admit(len(data), len(data)):
            self.transport.write(data)

    def _admit(self, unwritten: int, new: int) -> bool:
        """Drops a subscriber for whom too much was waiting before the new bytes."""
        if self.transport.is_closing():
            return False
        limit = self._server.feed.settings.subscriber_buffer
        waiting = self.transport.get_write_buffer_size() + unwritten - new
        # One write that is still on its way does not count, or a large one could never be had.
        self._largest_write = min(self._largest_write, waiting)
        if waiting > limit + self._largest_write:
            event = "feed subscriber dropped: it stopped reading"
            self._reached("subscriber_buffer", event, limit_bytes=limit)
            self.transport.abort()
            return False
        self._largest_write = max(self._largest_write, new)
        return True
