"""What `firmquote tail` does once its options are parsed."""

import asyncio
import os
import sys
import time
from collections.abc import Sequence
from contextlib import ExitStack, nullcontext
from ipaddress import IPv4Address
from pathlib import Path

from firmquote.client.errors import FeedError
from firmquote.client.feed.addresses import Addressing
from firmquote.client.feed.opra_messages import Gap, Item, Unknown, root_of
from firmquote.client.feed.pcap import PcapWriter, read_datagrams
from firmquote.client.feed.replay import replay
from firmquote.client.feed.subscriber import Subscriber
from firmquote.client.feed.text import as_json, as_text


class Tail:
    """Prints items, and records their blocks, until a count or a time is reached."""

    def __init__(
        self,
        roots: Sequence[str],
        *,
        json: bool,
        count: int | None,
        seconds: float | None,
        write: Path | None,
    ) -> None:
        self._roots = set(roots)
        self._render = as_json if json else as_text
        self._count = count
        self._seconds = seconds
        self._path = write
        self._printed = 0
        self._roots_seen: set[str | None] = set()
        self._writer: PcapWriter | None = None
        self._last_block: bytes | None = None

    async def follow(self, subscriber: Subscriber) -> None:
        async with subscriber as feed:
            with ExitStack() as files:
                self._open_capture(files)
                try:
                    async with asyncio.timeout(self._seconds) as limit:
                        async for item in feed:
                            if not self._show(item, time.time_ns()):
                                return
                except TimeoutError:
                    if not limit.expired():
                        raise

    def read(
        self, path: Path, streams: Sequence[tuple[IPv4Address, int]], addressing: Addressing
    ) -> None:
        piped = str(path) == "-"
        name = "standard input" if piped else path
        with (
            nullcontext(sys.stdin.buffer) if piped else path.open("rb") as file,
            ExitStack() as files,
        ):
            target = self._path.stat() if self._path and self._path.exists() else None
            if target and os.path.samestat(target, os.fstat(file.fileno())):
                raise ValueError("--read and --write name the same file")
            start = None
            try:
                for time_ns, item in replay(read_datagrams(file), streams, addressing):
                    if start is None:
                        start = time_ns
                        self._open_capture(files)
                    if self._seconds is not None and time_ns - start > self._seconds * 1e9:
                        return
                    if not self._show(item, time_ns):
                        return
            except FeedError as error:
                raise FeedError(f"{name}: {error}") from None
        if absent := sorted(self._roots - self._roots_seen):
            raise FeedError(f"{name}: no message for {', '.join(absent)}")

    def _open_capture(self, files: ExitStack) -> None:
        # Called only once the source works, so that a mistake does not wipe an earlier capture.
        if self._path:
            self._writer = PcapWriter(files.enter_context(self._path.open("wb")))

    def _show(self, item: Item, time_ns: int) -> bool:
        """False once enough has been printed."""
        # Other roots' blocks are recorded too, or the capture would be full of gaps.
        if self._writer and not isinstance(item, Gap) and item.block is not self._last_block:
            self._last_block = item.block
            self._writer.write(item.line, item.block, time_ns)
        root = root_of(item)
        may_be_ours = isinstance(item, Gap) or (isinstance(item, Unknown) and root is None)
        if not self._roots or root in self._roots or may_be_ours:
            print(self._render(item), flush=True)
            self._roots_seen.add(root)
            self._printed += 1
        return self._printed != self._count
