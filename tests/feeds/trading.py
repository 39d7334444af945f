"""Orders and UDP ports for the tests that watch a real server's feed."""

import socket
from contextlib import ExitStack, contextmanager
from random import SystemRandom

from tests.exchange.floor import SPY
from tests.wire import HOST, PATIENCE, only


def order(client_id, side, size, price, venue="NOM", more="", symbol=SPY):
    terms = f"55={symbol}|54={1 if side == 'buy' else 2}|38={size}|40=2|44={price}|100={venue}"
    return f"35=D|11={client_id}|21=1|60=20270104-15:00:00|{terms}|{more}"


def fills(reports):
    return only([report for report in reports if report.get(150) == "F"], 30, 31, 32)


@contextmanager
def udp_lines(count):
    """A base port, and a socket on each of the `count` ports above it."""
    while True:
        base = SystemRandom().randrange(20_000, 30_000)  # below the ports that systems hand out
        with ExitStack() as stack:
            sockets = [
                stack.enter_context(socket.socket(type=socket.SOCK_DGRAM)) for _ in range(count)
            ]
            try:
                for line, sock in enumerate(sockets, 1):
                    sock.settimeout(PATIENCE)
                    sock.bind((HOST, base + line))
            except OSError:
                continue
            yield base, sockets
            return
