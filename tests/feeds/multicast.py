"""Runs inside a new network namespace: a server multicasts, and receivers say what they heard.

`near` and `far` are the two ends of a cable. `other` has the multicast route, so blocks reach the
cable only if the server uses the interface that it was given.
"""

import asyncio
import json
import socket
import subprocess
import sys
from ipaddress import IPv4Address
from pathlib import Path

from firmquote.client import Quote, Subscriber
from firmquote.client.feed.sockets import listen
from tests.exchange.floor import SPY
from tests.feeds.market import words
from tests.wire import PATIENCE, Server

CANNOT = 77
A, B, PORT = "239.1.1.1", "239.1.1.2", 45000
NEAR, FAR = "10.9.0.1", "10.9.0.2"
IP_RECVTTL = 12
NETWORK = f"""
link set lo up
link add near type veth peer name far
link add other type veth peer name other-end
address add {NEAR}/24 dev near
address add {FAR}/24 dev far
address add 10.9.1.1/24 dev other
link set near up
link set far up
link set other up
link set other-end up
route add 224.0.0.0/4 dev other
"""


def lay_cable():
    subprocess.run(["ip", "-batch", "-"], input=NETWORK, text=True, check=True)
    # Both ends are ours, and Linux drops what comes in with one of its own addresses.
    for setting in ("far/accept_local=1", "far/rp_filter=0", "all/rp_filter=0"):
        name, value = setting.split("=")
        Path("/proc/sys/net/ipv4/conf", name).write_text(value)


async def quotes(feed, count):
    heard = []
    async with asyncio.timeout(PATIENCE):
        while len(heard) < count:
            if isinstance(item := await anext(feed), Quote):
                heard.append(words(item))
    return heard


async def watch(server):
    a, b = f"{A}:{PORT}", f"{B}:{PORT}"
    with listen(IPv4Address(A), PORT + 1, FAR) as plain:
        plain.setsockopt(socket.IPPROTO_IP, IP_RECVTTL, 1)
        plain.settimeout(PATIENCE)
        async with (
            Subscriber(port=server.feed_port, udp=[a, b], interface=FAR) as first,
            Subscriber(udp=b, interface="far") as second,
        ):
            maker = server.log_on("MM1")
            for size in (1, 2, 3):
                maker.quote(SPY, "NOM", "1.00", size, "1.10", 10)
            heard = {"first": await quotes(first, 3), "second": await quotes(second, 3)}
        _, ((_, _, ttl),), _, (source, _) = plain.recvmsg(2000, 64)
    return heard | {"ttl": int.from_bytes(ttl, sys.byteorder), "source": source}


def main(report, outer_namespace):
    if Path("/proc/self/ns/net").readlink() == outer_namespace:
        sys.exit("this must run in a network namespace of its own")
    try:
        lay_cable()
    except (OSError, subprocess.CalledProcessError) as error:
        print(error, file=sys.stderr)
        sys.exit(CANNOT)
    server = Server(
        feed={"udp": f"{A}:{PORT}", "udp_b": f"{B}:{PORT}", "interface": NEAR, "ttl": 7}
    )
    try:
        report.write_text(json.dumps(asyncio.run(watch(server))))
    finally:
        server.stop()


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
