"""Runs inside a new network namespace: both streams lose blocks, and a handler recovers them.

The handler takes data by multicast alone. It reads nothing from the connection that it asks on.
"""

import json
import select
import socket
import subprocess
import sys
from collections import defaultdict
from contextlib import ExitStack
from pathlib import Path
from random import Random

from firmquote.client import Controller, Leg, Quote
from firmquote.client.feed.book import QuoteBook
from tests.feeds.market import both, decoded, news
from tests.feeds.multicast import CANNOT, FAR, NEAR, lay_cable
from tests.wire import HOST, PATIENCE, Server

OTHER, BACKUP = "10.9.1.1", "10.9.0.3"
LINES = [1, 2, 3, 4, 220]
FEED = {
    "addressing": "opra",
    "udp": "239.1.1.0:45000",
    "udp_b": "239.1.2.0:45000",
    "interface": NEAR,
    "interface_b": OTHER,
    "backup_interface": BACKUP,
    "backup_interface_b": OTHER,
    "spread": {"SPY": 4},
}
# Written out, so that they check the server's plan: line, group's last byte, port.
LIVE = [(n, n, 45000 + n) for n in (1, 2, 3, 4)] + [(220, 105, 45105)]
RESENT = [(n, 127 + n, 46000 + n) for n in (1, 2, 3, 4)] + [(220, 232, 46232)]


class Handler:
    def __init__(self, stack):
        self.sockets = {}
        self.heard = defaultdict(dict)  # by stream and line, then by sequence number
        self.sources = defaultdict(set)
        self.blocks = []
        for stream, network, interface in (("A", "239.1.1", FAR), ("B", "239.1.2", OTHER)):
            for line, last, port in LIVE + RESENT:
                sock = stack.enter_context(socket.socket(type=socket.SOCK_DGRAM))
                sock.bind((group := f"{network}.{last}", port))
                membership = socket.inet_aton(group) + socket.inet_aton(interface)
                sock.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, membership)
                self.sockets[sock] = stream, line, (line, last, port) in RESENT

    def read(self, wait=0):
        while ready := select.select(list(self.sockets), [], [], wait)[0]:
            wait = 0
            for sock in ready:
                stream, line, resent = self.sockets[sock]
                block, (source, _) = sock.recvfrom(2000)
                self.blocks.append(block)
                self.sources[stream].add(source)
                for message in news(decoded([block], line)):
                    assert message.resent == resent
                    self.heard[stream, line][message.sequence] = message

    def missing(self, streams, line, last):
        heard = [self.heard[stream, line] for stream in streams]
        return [n for n in range(1, last + 1) if not any(n in each for each in heard)]

    def recover(self, requests, line, last):
        while missing := self.missing("A", line, last) or self.missing("B", line, last):
            first = end = missing[0]
            while end + 1 in missing and end < first + 100:
                end += 1
            requests.sendall(f"RESEND {line} {first} {end}\n".encode())
            while not all(end in self.heard[stream, line] for stream in "AB"):
                before = len(self.blocks)
                self.read(PATIENCE)
                assert len(self.blocks) > before, "nothing came on the retransmission groups"

    def in_order(self, stream):
        return [each for line in LINES for _, each in sorted(self.heard[stream, line].items())]


def bbos(messages):
    book = QuoteBook()
    for message in messages:
        book.apply(message)
    symbols = {each.symbol for each in messages if isinstance(each, Quote)}
    return {symbol: both(book.bbo(symbol)) for symbol in symbols}


def trade(server, control, handler):
    calls = [each["symbol"] for each in control.instruments("SPY") if "C" in each["symbol"]][:12]
    control.quote(calls[0], "1.20", "1.30", venue="PHLX")
    control.quote(calls[1], "0.50", "0.60", venue="PHLX")
    control.spread([Leg(calls[0], "buy"), Leg(calls[1], "sell")], 2, "0.80", venue="PHLX")
    maker, random = server.log_on("MM1"), Random(1)
    for _ in range(1200):
        bid, offer = f"0.{random.randint(10, 45)}", f"1.{random.randint(35, 99)}"
        venue = random.choice(["NOM", "ISE", "CBOE"])
        maker.quote(random.choice(calls), venue, bid, random.randint(1, 50), offer, 10)
        handler.read()


def watch(server, handler):
    control = Controller(HOST, server.http_port)
    for line in LINES:
        for stream in "AB":
            control.fault("drop", line=line, stream=stream, probability=0.05, count=None)
    trade(server, control, handler)
    lasts = {each["line"]: each["sequence"] for each in server.http("GET", "/feed/lines")}
    lost = {}
    for streams in ("A", "B", "AB"):
        lost[streams] = sum(len(handler.missing(streams, *each)) for each in lasts.items())
    with socket.create_connection((HOST, server.feed_port)) as requests:
        for line, last in lasts.items():
            handler.recover(requests, line, last)
    report = {
        "lost": lost,
        "bbos": {stream: bbos(handler.in_order(stream)) for stream in "AB"},
        "server": bbos(server.feed().ask("SUBSCRIBE *")),
        "sources": {stream: sorted(each) for stream, each in handler.sources.items()},
        "blocks": [block.hex() for block in dict.fromkeys(handler.blocks)],
    }
    handler.read()
    handler.sources.clear()
    control.fail_over_feed()
    handler.read(PATIENCE)
    return report | {"backup": sorted(handler.sources["A"])}


def main(report, outer_namespace):
    if Path("/proc/self/ns/net").readlink() == outer_namespace:
        sys.exit("this must run in a network namespace of its own")
    try:
        lay_cable()
        subprocess.run(["ip", "address", "add", f"{BACKUP}/24", "dev", "near"], check=True)
    except (OSError, subprocess.CalledProcessError) as error:
        print(error, file=sys.stderr)
        sys.exit(CANNOT)
    with ExitStack() as stack:
        handler = Handler(stack)
        server = Server(feed=FEED)
        stack.callback(server.stop)
        report.write_text(json.dumps(watch(server, handler)))


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
