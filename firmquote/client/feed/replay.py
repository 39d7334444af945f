"""Plays a capture as a subscriber would have seen it: in order, once, with the BBO."""

import logging
from collections import deque
from collections.abc import Hashable, Iterable, Iterator, Sequence
from ipaddress import IPv4Address
from typing import Final

from firmquote.client.errors import DecodeError, FeedError
from firmquote.client.feed.addresses import Addressing, Endpoint, guess_line, is_playback, plan
from firmquote.client.feed.book import QuoteBook
from firmquote.client.feed.line import MOST_HELD, STREAM_SKEW, Line
from firmquote.client.feed.opra_decoder import VERSION, decode_block
from firmquote.client.feed.opra_messages import Item, Message, ends_snapshot, is_integrity
from firmquote.client.feed.pcap import Datagram
from firmquote.client.feed.recovery import Recovery

_GAP_WAIT: Final = 0.05
_MARKS: Final = bytes([VERSION]) + b"O"
_ABSENT: Final = "not in the capture"

_log = logging.getLogger("firmquote.client")


def replay(
    datagrams: Iterable[Datagram],
    streams: Sequence[tuple[IPv4Address, int]] = (),
    addressing: Addressing = "single",
) -> Iterator[tuple[int, Item]]:
    """Each item, with the capture time at which it could be delivered.

    `streams` gives the addresses to play and their base ports; without it all are played. Damage
    is raised last, once all that is sound has been given.
    """
    blocks = _Blocks(streams, addressing)
    player, playing_tests, warned = None, False, False
    time_ns = 0
    problems = []
    try:
        for datagram, block in blocks.read(datagrams):
            is_test = not streams and is_playback(datagram.address, datagram.port)
            if player and is_test != playing_tests:
                if not warned:
                    _log.warning("OPRA's playback test groups are left out beside live ones")
                warned = True
                if is_test:
                    continue
                yield from ((time_ns, item) for item in player.finish())
                player = None
            if player is None:
                # On multicast a hole may also be filled by a retransmission, which takes longer.
                player = _Player(STREAM_SKEW if datagram.address.is_multicast else _GAP_WAIT)
                playing_tests = is_test
            time_ns = datagram.time_ns
            for item in player.play(block, (datagram.address, datagram.port), time_ns / 1e9):
                yield time_ns, item
    except FeedError as error:
        problems.append(str(error))
    if player:
        yield from ((time_ns, item) for item in player.finish())
    if blocks.first_fault:
        more = f"; {blocks.faults} blocks were left out" if blocks.faults > 1 else ""
        raise DecodeError("; ".join([blocks.first_fault + more, *problems]))
    if problems or player is None:
        raise FeedError(problems[0] if problems else "the capture holds no OPRA blocks")


class _Blocks:
    """Picks out the datagrams that are OPRA's, and counts those that cannot be decoded."""

    def __init__(self, streams: Sequence[tuple[IPv4Address, int]], addressing: Addressing) -> None:
        self._lines: dict[tuple[IPv4Address, int], int] = {}
        # In rising order, so that a port belongs to the nearest base below it.
        for address, port in sorted(streams):
            lines = 96 if addressing == "opra" else 255
            self._lines.update(plan(Endpoint(address, port), lines, addressing).items())
            self._lines[address, port] = 0
        self.faults = 0
        self.first_fault = ""

    def read(self, datagrams: Iterable[Datagram]) -> Iterator[tuple[Datagram, list[Message]]]:
        for datagram in datagrams:
            packet, _, address, port, payload, cut_at = datagram
            marks = payload[:1] + payload[3:4]
            if marks != _MARKS and not (cut_at and _MARKS.startswith(marks)):
                continue
            if self._lines:
                line = self._lines.get((address, port))
            else:
                line = guess_line(address, port, overnight=any(payload[5:6]))
            if line is None:
                continue
            try:
                if cut_at:
                    raise DecodeError(
                        f"cut short by a snap length of {cut_at} bytes; capture with `tcpdump -s 0`"
                    )
                block = decode_block(payload, line)
            except DecodeError as error:
                self.faults += 1
                self.first_fault = self.first_fault or f"packet {packet}: {error}"
            else:
                yield datagram, block


class _Player:
    def __init__(self, wait: float) -> None:
        self._book = QuoteBook()
        self._lines: dict[int, Line] = {}
        self._recovery = Recovery(wait, can_ask=False)
        # Retransmissions cannot say where a line stands, so they are played only if alone.
        self._resent: deque[list[Message]] = deque(maxlen=MOST_HELD)
        self._in_snapshot = False
        self._unmarked: set[int] = set()

    def play(self, block: list[Message], stream: Hashable, now: float) -> list[Item]:
        head = block[0]
        if head.line == 0:
            return self._snapshot(block)
        items: list[Item] = []
        if head.line not in self._lines:
            if head.resent:
                self._resent.append(block)
                return []
            self._lines[head.line] = Line.starting_at(head)
        line = self._lines[head.line]
        if head.line in self._unmarked and is_integrity(head):
            # The snapshot has made up for these gaps, so they leave the book alone.
            self._unmarked.remove(head.line)
            return [*line.catch_up(head, now), *line.flush(_ABSENT), head]
        for other in self._lines.values():
            if other.holes:
                self._recovery.review(other, now, connected=False)
                items += other.skip_lost()
        return self._apply(items + line.receive(block, stream, now))

    def finish(self) -> list[Item]:
        items: list[Item] = []
        if not self._lines:
            for block in sorted(self._resent, key=lambda block: block[0].sequence):
                line = self._lines.setdefault(block[0].line, Line.starting_at(block[0]))
                items += line.sequence(block, 0.0) + line.flush(_ABSENT)
        return self._apply(items) + self._flush()

    def _flush(self) -> list[Item]:
        return self._apply([item for line in self._lines.values() for item in line.flush(_ABSENT)])

    def _snapshot(self, block: list[Message]) -> list[Item]:
        items = self._flush()
        if not self._in_snapshot:
            self._book.replace(())
        self._in_snapshot = not ends_snapshot(block[0])
        self._unmarked = set(self._lines)
        return items + self._apply([*block])

    def _apply(self, items: list[Item]) -> list[Item]:
        for item in items:
            self._book.apply(item)
        return items
