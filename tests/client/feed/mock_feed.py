"""A feed server on loopback that says only what a test tells it to."""

import asyncio
import socket
from contextlib import ExitStack

from tests.client.feed.blocks import outline

PATIENCE = 10


class MockFeed:
    """Answers each SUBSCRIBE with `self.snapshot`, and queues every command for the test."""

    def __init__(self, snapshot=b""):
        self.snapshot = snapshot
        self._commands = asyncio.Queue()
        self._writers = []
        self._hang_ups = asyncio.Queue()

    async def __aenter__(self):
        self._server = await asyncio.start_server(self._serve, "127.0.0.1", 0)
        self.port = self._server.sockets[0].getsockname()[1]
        return self

    async def __aexit__(self, *exc_info):
        self._server.close()
        self.drop()
        await self._server.wait_closed()

    async def _serve(self, reader, writer):
        self._writers.append(writer)
        try:
            async for line in reader:
                if line.startswith(b"SUBSCRIBE"):
                    writer.write(self.snapshot)
                self._commands.put_nowait(line.decode().rstrip("\n"))
        except ConnectionError:
            pass
        finally:
            writer.close()
            self._hang_ups.put_nowait(None)

    async def command(self):
        return await asyncio.wait_for(self._commands.get(), PATIENCE)

    async def hang_up(self):
        await asyncio.wait_for(self._hang_ups.get(), PATIENCE)

    def send(self, data):
        self._writers[-1].write(data)

    def drop(self):
        for writer in self._writers:
            writer.close()


async def take(feed, count):
    async with asyncio.timeout(PATIENCE):
        return outline([await anext(feed) for _ in range(count)])


def free_udp_base():
    """A base port whose line 1 is free."""
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1] - 1


def send_udp(base, *blocks):
    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        for block in blocks:
            sender.sendto(block, ("127.0.0.1", base + 1))


def refusing_port(stack: ExitStack):
    """A port of ours on which nothing listens."""
    holder = stack.enter_context(socket.socket())
    holder.bind(("127.0.0.1", 0))
    return holder.getsockname()[1]
