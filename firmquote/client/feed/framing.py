"""Splits the feed's TCP stream into frames: one byte of line number, then an OPRA block."""

from collections.abc import Iterator

from firmquote.client.feed.opra_decoder import block_size, decode_block
from firmquote.client.feed.opra_messages import Message


class FrameReader:
    """One connection's bytes. A block's size is bounded, so what waits here is too."""

    def __init__(self) -> None:
        self._buffer = bytearray()

    def read(self, data: bytes) -> Iterator[list[Message]]:
        """Yields the messages of each block that `data` completes."""
        buffer = self._buffer
        buffer += data
        while len(buffer) >= 4 and len(buffer) >= (end := 1 + block_size(buffer[1:4])):
            line, block = buffer[0], bytes(buffer[1:end])
            del buffer[:end]
            yield decode_block(block, line)
