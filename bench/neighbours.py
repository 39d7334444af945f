"""What one client's largest requests cost another: the worst round trip of a bystander."""

import multiprocessing
import signal
import time
from multiprocessing.connection import Connection
from select import select

from servers import Firmquote
from sockets import PATIENCE, REPORT, Session, Subscriber, pipelined
from speed import SPY, Figures, chain_of

_REST = 0.002  # seconds between its round trips
# A snapshot pauses everyone, whoever causes it, so it is kept out of the other figures.
_NO_SNAPSHOT = "\n[storage]\nsnapshot_every = 100_000_000"
_BLANK = 'extends = "blank"'


def _ping(port: int, pipe: Connection) -> None:
    session, worst = Session(port, "BYSTANDER"), 0.0
    session.mark = b"\x0135=0\x01"
    pipe.send(None)
    while not pipe.poll(_REST):
        frame, session.counted = session.frame("1", "112=ping"), 0
        start = time.perf_counter()
        session.sock.sendall(frame)
        while not session.counted:
            session.read()
        worst = max(worst, time.perf_counter() - start)
    session.sock.sendall(session.frame("5", "58=done"))
    session.sock.recv(65536)
    pipe.send(worst)


class Bystander:
    """Sends TestRequests for the length of a `with` block, and then has `worst_ms`.

    It is a process of its own, so that the benchmark's own work is not in its figure.
    """

    def __init__(self, fix_port: int) -> None:
        self.worst_ms = 0.0
        context = multiprocessing.get_context("spawn")
        self._pipe, self._theirs = context.Pipe()
        self._process = context.Process(target=_ping, args=(fix_port, self._theirs), daemon=True)

    def __enter__(self) -> "Bystander":
        self._process.start()
        self._theirs.close()  # so that its death ends a wait for it
        self._pipe.recv()
        return self

    def __exit__(self, *_: object) -> None:
        self._pipe.send(None)
        self.worst_ms = self._pipe.recv() * 1000
        self._process.join()


def _ask(session: Session, *frames: bytes) -> int:
    """Sends them, reads up to their last effect, and returns the number of reports."""
    data = b"".join(frames) + session.frame("1", "112=over")
    unsent, reports, tail = memoryview(data), 0, b""
    while True:
        readable, writable, _ = select([session.sock], [session.sock] * bool(unsent), [], PATIENCE)
        if writable:
            unsent = unsent[session.sock.send(unsent[: 1 << 14]) :]
        if readable or not writable:
            if not (read := session.sock.recv(1 << 20)):
                raise SystemExit(f"{session.name} was cut off")
            reports += (tail[-5:] + read).count(REPORT)
            if b"\x01112=over\x01" in tail + read:
                return reports
            tail = (tail + read[-20:])[-20:]


def _worst(server: Firmquote, session: Session, *frames: bytes, reports: int = 0) -> float:
    with Bystander(server.fix_port) as bystander:
        if (counted := _ask(session, *frames)) != reports:
            raise SystemExit(f"{counted} reports came, not {reports}")
    return bystander.worst_ms


def _bids(session: Session, name: str, count: int, levels: int, lowest: int = 1) -> list[bytes]:
    terms = f"21=1|40=2|38=1|54=1|55={SPY}|1=A"
    return [
        session.frame("D", f"11={name}{n}|44={(lowest + n % levels) / 100:.2f}|{terms}")
        for n in range(count)
    ]


def _rest(session: Session, name: str, count: int, levels: int = 100) -> None:
    pipelined({session: (b"".join(_bids(session, name, count, levels)), count)}, [])


def deep_book() -> Figures:
    """1,000 orders on a book of 10,000 levels, to which one member has its 32 subscriptions."""
    found = {}
    for name, terms in [
        ("full depth", "264=0"),
        ("5,000 deep", "264=5000|100=NOM"),
        ("full refresh", "264=0|265=0"),
    ]:
        with Firmquote() as server:
            session = Session(server.fix_port)
            _rest(session, "a", 10_000, 10_000)
            watch = f"263=1|{terms}|267=2|269=0|269=1|146=1|55={SPY}"
            frames = [session.frame("V", f"262={n}|{watch}") for n in range(32)]
            frames += _bids(session, "b", 1000, 1000, 9000)
            found[f"35=V {name}: worst ms"] = _worst(server, session, *frames, reports=1000)
    return found


def mass_cancel() -> Figures:
    found, count = {}, 400_000
    with Firmquote(_BLANK + _NO_SNAPSHOT) as server:
        session = Session(server.fix_port)
        for name, kind, fields in [
            ("status of", "AF", "584=s|585=7"),
            ("cancel of", "q", "11=all|530=7"),
            ("cancel by account of", "q", "11=some|530=7|1=A"),
        ]:
            if name != "cancel of":
                _rest(session, name[0], count)
            frame = session.frame(kind, fields)
            found[f"{name} 400,000: worst ms"] = _worst(server, session, frame, reports=count)
        leaver = Session(server.fix_port, "LEAVER", "|8013=Y")
        _rest(leaver, "d", count)
        with Bystander(server.fix_port) as bystander:
            leaver.sock.close()
            time.sleep(0.5)
            _ask(Session(server.fix_port, "LEAVER"))  # which waits for the last slice
        found["disconnect with 400,000: worst ms"] = bystander.worst_ms
        _rest(session, "e", count)
        with Bystander(server.fix_port) as bystander:
            server.http("POST", "/clock/advance", {"seconds": 86_400})
            if _ask(session) != count:
                raise SystemExit("not every order expired")
        found["day's end with 400,000: worst ms"] = bystander.worst_ms
    return found


def _mass_quote(session: Session, symbols: list[str]) -> bytes:
    entries = [f"299={n}|55={it}|132=1.30|133=1.50|134=1|135=1" for n, it in enumerate(symbols)]
    head = f"117=Q|100=PHLX|296=1|302=1|311=SPY|304={len(entries)}|295={len(entries)}"
    return session.frame("i", "|".join([head, *entries]))


def _worst_of_call(server: Firmquote, method: str, path: str, body: object = None) -> float:
    with Bystander(server.fix_port) as bystander:
        server.http(method, path, body)
    return bystander.worst_ms


def big_chain() -> Figures:
    """100,000 series of one root: first with no books, and then each with a quote."""
    found, day = {}, {"seconds": 86_400}
    with Firmquote(chain_of(100_000) + _NO_SNAPSHOT) as server:
        symbols, maker = server.symbols(), Session(server.fix_port, "MM1")
        found["new day, no books"] = _worst_of_call(server, "POST", "/clock/advance", day)
        for name, kind, fields in [
            ("list", "c", "320=l|321=3"),
            ("statuses", "e", "324=s|55=SPY|167=OPT|263=0"),
            ("market data", "V", "262=m|263=0|264=0|267=1|269=0|146=1|55=SPY|167=OPT"),
        ]:
            found[name] = _worst(server, maker, maker.frame(kind, fields))
        quotes = [_mass_quote(maker, symbols[n : n + 9_999]) for n in range(0, 100_000, 9_999)]
        found["mass quotes"] = _worst(server, maker, *quotes)
        if server.http("GET", "/feed/lines")[0]["sequence"] < 200_000:
            raise SystemExit("not every quote reached the feed")
        with Bystander(server.fix_port) as bystander:
            subscriber = Subscriber(server.feed_port)
            while subscriber.bytes < 29 * 100_000:
                subscriber.read()
            subscriber.sock.close()
        found["feed snapshot"] = bystander.worst_ms
        found["quote cancel"] = _worst(server, maker, maker.frame("Z", "117=Z|298=4|295=1|55=SPY"))
        found["halt"] = _worst_of_call(server, "POST", "/halts", {"symbol": "SPY"})
        found["reopening"] = _worst_of_call(server, "DELETE", "/halts/SPY")
    return {f"100,000 series, {name}: worst ms": value for name, value in found.items()}


def departed() -> Figures:
    """The rate of orders and their cancels, before and after 9,000 members have come and gone."""

    def churn(session: Session, name: str, count: int) -> float:
        frames = []
        for n in range(count):
            frames += _bids(session, f"{name}{n}-", 1, 1)
            frames.append(session.frame("F", f"11=c{name}{n}|41={name}{n}-0|54=1|55={SPY}"))
        return len(frames) / pipelined({session: (b"".join(frames), len(frames))}, [])

    with Firmquote(_BLANK + _NO_SNAPSHOT) as server:
        session = Session(server.fix_port)
        found = {"1 member name messages/s": churn(session, "a", 50_000)}
        for number in range(9_000):
            visitor = Session(server.fix_port, f"V{number}")
            churn(visitor, "v", 3)
            visitor.sock.close()
        return found | {"9,000 member names messages/s": churn(session, "b", 50_000)}


def stopped() -> Figures:
    """A member with a heartbeat of one second keeps sending while the process is stopped."""
    with Firmquote() as server:
        session = Session(server.fix_port, "STEADY", "|8013=Y", heartbeat=1)
        _rest(session, "a", 1)
        server.process.send_signal(signal.SIGSTOP)
        for _ in range(6):
            time.sleep(0.5)
            session.sock.sendall(session.frame("0", "112=alive"))
        server.process.send_signal(signal.SIGCONT)
        _ask(session)
        return {"orders left of 1, after a stop of 3 s": len(server.http("GET", "/orders"))}


BENCHMARKS = [deep_book, mass_cancel, big_chain, departed, stopped]
