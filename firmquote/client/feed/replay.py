"""Plays a capture as a subscriber would have seen it: in order, once, with the BBO."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from ipaddress import IPv4Address

from firmquote.client.errors import DecodeError, FeedError
from firmquote.client.feed.book import QuoteBook
from firmquote.client.feed.line import Line
from firmquote.client.feed.opra_decoder import VERSION, decode_block
from firmquote.client.feed.opra_messages import Item, Message, ends_snapshot, is_integrity
from firmquote.client.feed.pcap import Datagram
from firmquote.client.feed.recovery import Recovery

_GAP_WAIT = 0.05
_ABSENT = "not in the capture"


def replay(
    datagrams: Iterable[Datagram], streams: Sequence[tuple[IPv4Address, int]] = ()
) -> Iterator[tuple[int, Item]]:
    """Each item, with the capture time at which it could be delivered.

    `streams` gives the addresses to play and their base ports. Without it all are played, and a
    line is the last three digits of its port.
    """
    player = _Player()
    time_ns = None
    try:
        for datagram in datagrams:
            line = _line(datagram, streams)
            payload = datagram.payload
            if line is None or payload[:1] != bytes([VERSION]) or payload[3:4] != b"O":
                continue
            try:
                block = decode_block(payload, line)
            except DecodeError as error:
                raise DecodeError(f"packet {datagram.packet}: {error}") from None
            time_ns = datagram.time_ns
            for item in player.play(block, (datagram.address, datagram.port), time_ns / 1e9):
                yield time_ns, item
    except FeedError:
        # What came before the damage is still good.
        yield from ((time_ns or 0, item) for item in player.flush())
        raise
    if time_ns is None:
        raise FeedError("the capture holds no OPRA blocks")
    yield from ((time_ns, item) for item in player.flush())


def _line(datagram: Datagram, streams: Sequence[tuple[IPv4Address, int]]) -> int | None:
    if not streams:
        return datagram.port % 1000
    lines = [datagram.port - base for address, base in streams if address == datagram.address]
    return min((line for line in lines if 0 <= line <= 255), default=None)


class _Player:
    def __init__(self) -> None:
        self._book = QuoteBook()
        self._lines: dict[int, Line] = {}
        self._recovery = Recovery(_GAP_WAIT, can_ask=False)
        self._in_snapshot = False
        self._unmarked: set[int] = set()

    def play(self, block: list[Message], stream: Hashable, now: float) -> list[Item]:
        head = block[0]
        if head.line == 0:
            return self._snapshot(block)
        items: list[Item] = []
        if head.line not in self._lines:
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

    def flush(self) -> list[Item]:
        return self._apply([item for line in self._lines.values() for item in line.flush(_ABSENT)])

    def _snapshot(self, block: list[Message]) -> list[Item]:
        items = self.flush()
        if not self._in_snapshot:
            self._book.replace(())
        self._in_snapshot = not ends_snapshot(block[0])
        self._unmarked = set(self._lines)
        return items + self._apply([*block])

    def _apply(self, items: list[Item]) -> list[Item]:
        for item in items:
            self._book.apply(item)
        return items
