"""The load generator's side of the wire. It reads no more of an answer than it must count."""

import selectors
import socket
import time
from bisect import bisect_right
from itertools import accumulate

from flow import Request

REPORT = b"\x0135=8\x01"
PATIENCE = 120


def connect(port: int) -> socket.socket:
    sock = socket.create_connection(("127.0.0.1", port), PATIENCE)
    sock.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return sock


class Session:
    def __init__(
        self, port: int, name: str = "LOAD", asks: str = "", heartbeat: int = 3000
    ) -> None:
        self.sock = connect(port)
        self.name = name
        self.counted = 0
        self.mark = REPORT
        self._number = 0
        self._rest = b""
        self.sock.sendall(self.frame("A", f"98=0|108={heartbeat}|141=Y{asks}"))
        if b"\x0135=A\x01" not in self.sock.recv(65536):
            raise SystemExit("the Logon was refused")

    def frame(self, kind: str, fields: str) -> bytes:
        self._number += 1
        now = time.strftime("%Y%m%d-%H:%M:%S.000", time.gmtime())
        stamped = f"{fields}|60={now}" if kind in "DF" else fields
        body = f"35={kind}|34={self._number}|49={self.name}|56=FIRMQUOTE|52={now}|{stamped}|"
        data = f"8=FIX.4.2|9={len(body)}|{body}".replace("|", "\x01").encode()
        return data + b"10=%03d\x01" % (sum(data) % 256)

    def encode(self, it: Request) -> bytes:
        terms = f"38={it.size}|54={1 if it.buy else 2}|55={it.symbol}"
        if it.cancel:
            return self.frame("F", f"11=cancel-{it.number}|41=order-{it.number}|{terms}")
        return self.frame("D", f"11=order-{it.number}|21=1|40=2|44={it.cents / 100:.2f}|{terms}")

    def read(self) -> None:
        """A venue that rejects or drops anything fails the run, here or by a time-out."""
        data = self.sock.recv(1 << 20)
        if not data or b"\x0158=" in data:
            at = data.find(b"\x0158=")
            raise SystemExit(f"{self.name} was refused or cut off: {data[at : at + 200]!r}")
        self.counted += data.count(self.mark) + (self._rest + data[:5]).count(self.mark)
        self._rest = data[-5:]


class Subscriber:
    def __init__(self, port: int) -> None:
        self.sock = connect(port)
        self.bytes = 0
        self._space = bytearray(1 << 20)
        self.sock.sendall(b"SUBSCRIBE *\n")
        self.read()

    def read(self) -> None:
        size = self.sock.recv_into(self._space)
        if not size:
            raise SystemExit("a subscriber was cut off")
        self.bytes += size

    def drain(self) -> None:
        self.sock.setblocking(False)
        try:
            while True:
                self.read()
        except BlockingIOError:
            self.sock.settimeout(PATIENCE)


Load = dict[Session, tuple[bytes, int]]  # what each sends, and how many answers it awaits


def prepare(session: Session, requests: list[Request]) -> tuple[bytes, int]:
    return b"".join(map(session.encode, requests)), sum(each.reports for each in requests)


def pipelined(load: Load, subscribers: list[Subscriber]) -> float:
    """Sends as fast as the server reads. Returns the seconds until all is answered."""
    selector = selectors.DefaultSelector()
    unsent = {session: memoryview(data) for session, (data, _) in load.items()}
    for session in load:
        session.counted = 0
        session.sock.setblocking(False)
        selector.register(session.sock, selectors.EVENT_READ | selectors.EVENT_WRITE, session)
    for subscriber in subscribers:
        selector.register(subscriber.sock, selectors.EVENT_READ, subscriber)
    waiting, start = len(load), time.perf_counter()
    while waiting:
        ready = selector.select(PATIENCE)
        if not ready:
            raise SystemExit("the answers stopped short")
        for key, events in ready:
            peer = key.data
            if events & selectors.EVENT_WRITE:
                unsent[peer] = unsent[peer][peer.sock.send(unsent[peer][: 1 << 18]) :]
                if not unsent[peer]:
                    selector.modify(peer.sock, selectors.EVENT_READ, peer)
            if events & selectors.EVENT_READ:
                peer.read()
                if peer in load and peer.counted >= load[peer][1]:
                    selector.unregister(peer.sock)
                    peer.sock.settimeout(PATIENCE)
                    waiting -= 1
    for subscriber in subscribers:
        subscriber.drain()
    selector.close()
    return time.perf_counter() - start


def one_at_a_time(
    session: Session, requests: list[Request], subscribers: list[Subscriber]
) -> list[float]:
    """Seconds from each send to its last report."""
    trips = []
    for request in requests:
        frame, session.counted = session.encode(request), 0
        start = time.perf_counter()
        session.sock.sendall(frame)
        while session.counted < request.reports:
            session.read()
        trips.append(time.perf_counter() - start)
        for subscriber in subscribers:
            subscriber.drain()
    return trips


def at_a_rate(
    session: Session, requests: list[Request], rate: int, subscribers: list[Subscriber]
) -> list[float]:
    """Seconds from when each request was due, however late it left, to its last report."""
    frames = [session.encode(request) for request in requests]
    answered_at = list(accumulate(request.reports for request in requests))
    selector = selectors.DefaultSelector()
    for peer in (session, *subscribers):
        selector.register(peer.sock, selectors.EVENT_READ, peer)
    session.counted = sent = 0
    trips: list[float] = []
    start = time.perf_counter()
    while len(trips) < len(frames):
        due = min(int((time.perf_counter() - start) * rate) + 1, len(frames), sent + 100)
        if due > sent and sent - len(trips) < 10_000:  # further ahead, a send could block
            session.sock.sendall(b"".join(frames[sent:due]))
            sent = due
        for key, _ in selector.select(0):
            key.data.read()
        now = time.perf_counter() - start
        trips += [
            now - n / rate for n in range(len(trips), bisect_right(answered_at, session.counted))
        ]
    selector.close()
    return trips
