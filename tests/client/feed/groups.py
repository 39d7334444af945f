"""Runs inside a new network namespace: subscribers on OPRA's groups, while both streams lose 5%.

`deaf` has its TCP answers to RESEND taken away, so only the retransmission groups can mend it.
`bystander` has no TCP at all, and lives on the retransmissions that `deaf` asks for.
"""

import asyncio
import json
import subprocess
import sys
from contextlib import AsyncExitStack
from pathlib import Path
from random import Random

from firmquote.client import Controller, FeedError, Gap, Quote, Subscriber
from firmquote.client.feed.book import QuoteBook
from firmquote.client.feed.framing import FrameReader
from tests.feeds.lossy import FEED, OTHER
from tests.feeds.multicast import CANNOT, FAR, lay_cable
from tests.wire import HOST, PATIENCE, Server

GROUPS = {"udp": [FEED["udp"], FEED["udp_b"]], "addressing": "opra", "interface": [FAR, OTHER]}


def without_answers(port):
    async def copy(reader, writer, keep):
        while data := await reader.read(1 << 16):
            writer.write(keep(data))
        writer.close()

    async def relay(reader, writer):
        theirs, ours = await asyncio.open_connection(HOST, port)
        frames = FrameReader()

        def originals(data):
            heads = [block[0] for block in frames.read(data)]
            return b"".join(bytes([m.line]) + m.block for m in heads if not m.resent)

        both = copy(reader, ours, bytes), copy(theirs, writer, originals)
        await asyncio.gather(*both, return_exceptions=True)

    return asyncio.start_server(relay, HOST, 0)


def trade(server):
    control = Controller(HOST, server.http_port)
    calls = [each["symbol"] for each in control.instruments("SPY")][:12]
    for line in (1, 2, 3, 4):
        for stream in "AB":
            control.fault("drop", line=line, stream=stream, probability=0.05, count=None)
    maker, random = server.log_on("MM1"), Random(1)
    for _ in range(1200):
        bid, offer = f"0.{random.randint(10, 45)}", f"1.{random.randint(35, 99)}"
        venue = random.choice(["NOM", "ISE", "CBOE"])
        maker.quote(random.choice(calls), venue, bid, random.randint(1, 50), offer, 10)
    return calls


async def outcome(feed, lasts):
    items, behind = [], dict(lasts)
    async with asyncio.timeout(PATIENCE):
        while behind:
            items.append(item := await anext(feed))
            if behind.get(item.line) == (item.last if isinstance(item, Gap) else item.sequence):
                del behind[item.line]
    quotes = [item for item in items if isinstance(item, Quote)]
    return {
        "gaps": sum(isinstance(item, Gap) for item in items),
        "quotes": len(quotes),
        "resent": sum(quote.resent for quote in quotes),
        "bbos": {quote.symbol: repr(feed.bbo(quote.symbol)) for quote in quotes},
    }


async def watch(server):
    async with AsyncExitStack() as stack:
        relay = await stack.enter_async_context(await without_answers(server.feed_port))
        feeds = {
            "deaf": Subscriber(port=relay.sockets[0].getsockname()[1], **GROUPS),
            "bystander": Subscriber(gap_wait=PATIENCE, **GROUPS),
        }
        for feed in feeds.values():
            await stack.enter_async_context(feed)
        calls = await asyncio.to_thread(trade, server)
        lines = server.http("GET", "/feed/lines")
        lasts = {each["line"]: each["sequence"] for each in lines if each["line"] != 220}
        report = {name: await outcome(feed, lasts) for name, feed in feeds.items()}
    book = QuoteBook()
    book.replace(server.feed().ask("SUBSCRIBE *"))
    return report | {"server": {symbol: repr(book.bbo(symbol)) for symbol in calls}}


async def without_a_route():
    try:
        async with Subscriber(udp=FEED["udp"]):
            return "joined"
    except FeedError as error:
        return str(error)


def main(report, outer_namespace):
    if Path("/proc/self/ns/net").readlink() == outer_namespace:
        sys.exit("this must run in a network namespace of its own")
    refusal = asyncio.run(without_a_route())
    try:
        lay_cable()
    except (OSError, subprocess.CalledProcessError) as error:
        print(error, file=sys.stderr)
        sys.exit(CANNOT)
    server = Server(feed={key: value for key, value in FEED.items() if "backup" not in key})
    try:
        report.write_text(json.dumps(asyncio.run(watch(server)) | {"refusal": refusal}))
    finally:
        server.stop()


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
