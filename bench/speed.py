"""Rates and round trips through real sockets. Each function is one run, and returns its figures."""

import contextlib
import os
import time
from collections.abc import Iterator
from random import Random

from flow import Flow
from servers import Firmquote, echo, ordermatch
from sockets import Session, Subscriber, at_a_rate, connect, one_at_a_time, pipelined, prepare

Figures = dict[str, float]

SPY = "SPY270115C00500000"
MESSAGES = 400_000  # enough for snapshots, and for the oldest orders to be forgotten
PINGS = 10_000
VENUES = ["NOM", "PHLX", "BATS", "BOX", "ISE", "CBOE"]


def chain_of(series: int) -> str:
    """A scenario with that many SPY series."""
    months = 10 if series > 1000 else 1
    strikes = [(5000 + n) / 10 for n in range(series // months // 2)]
    return f'extends = "blank"\n[options.SPY]\nmonths = {months}\nstrikes = {strikes}'


def percentiles(trips: list[float], name: str) -> Figures:
    ranked = sorted(trips)
    return {f"{name} p{p} µs": ranked[len(ranked) * p // 100] * 1e6 for p in (50, 99)}


def _rate(session: Session, flow: Flow, subscribers: list[Subscriber], count: int) -> float:
    return count / pipelined({session: prepare(session, flow.take(count))}, subscribers)


def _trips(name: str, session: Session, subscribers: list[Subscriber]) -> Figures:
    flow = Flow([SPY], 1000)
    pipelined({session: prepare(session, flow.fill_book())}, subscribers)
    return percentiles(one_at_a_time(session, flow.take(PINGS), subscribers), name)


def _mix(name: str, port: int, subscribers: list[Subscriber], count: int) -> Figures:
    session, flow = Session(port), Flow([SPY], 1000)
    pipelined({session: prepare(session, flow.fill_book())}, subscribers)
    return {f"{name} messages/s": _rate(session, flow, subscribers, count)}


def mix() -> Figures:
    with Firmquote() as server:
        return _mix("firmquote", server.fix_port, [Subscriber(server.feed_port)], MESSAGES)


def peer() -> Figures:
    with ordermatch() as port:
        return _mix("ordermatch", port, [], MESSAGES // 2)


def interpreted() -> Figures:
    with Firmquote(python=os.environ["INTERPRETED_PYTHON"]) as server:
        return _mix("interpreted", server.fix_port, [Subscriber(server.feed_port)], MESSAGES // 4)


def round_trips() -> Figures:
    """Ours with and without polling, and the peer's; on every core, and with all on one."""
    found: Figures = {}
    for where, cores in (("", os.sched_getaffinity(0)), (", one core", {0})):
        with _kept_to(cores):
            for name, setting in (("polling", ""), ("no polling", "server.busy_poll = 0")):
                with Firmquote(f'extends = "blank"\n{setting}') as server:
                    subscribers = [Subscriber(server.feed_port)]
                    found |= _trips(name + where, Session(server.fix_port), subscribers)
            with ordermatch() as port:
                found |= _trips(f"ordermatch{where}", Session(port), [])
    return found


@contextlib.contextmanager
def _kept_to(cores: set[int]) -> Iterator[None]:
    before = os.sched_getaffinity(0)
    os.sched_setaffinity(0, cores)
    try:
        yield
    finally:
        os.sched_setaffinity(0, before)


def floor() -> Figures:
    with echo() as port, connect(port) as sock:
        trips = []
        for _ in range(PINGS):
            start = time.perf_counter()
            sock.sendall(bytes(160))
            sock.recv(1024)
            trips.append(time.perf_counter() - start)
    return percentiles(trips, "uvloop echo")


def offered() -> Figures:
    found: Figures = {}
    for rate in (1_000, 10_000, 30_000, 60_000):
        with Firmquote() as server:
            session, flow = Session(server.fix_port), Flow([SPY], 1000)
            subscribers = [Subscriber(server.feed_port)]
            pipelined({session: prepare(session, flow.fill_book())}, subscribers)
            trips = at_a_rate(session, flow.take(min(15 * rate, 450_000)), rate, subscribers)
            found |= percentiles(trips, f"at {rate:,}/s")
    return found


def _scaled(series: int, traded: int, resting: int) -> float:
    with Firmquote(chain_of(series)) as server:
        symbols = server.symbols()[:: series // traded]
        session, flow = Session(server.fix_port), Flow(symbols, resting)
        subscribers = [Subscriber(server.feed_port)]
        pipelined({session: prepare(session, flow.fill_book())}, subscribers)
        _rate(session, flow, subscribers, MESSAGES)  # until nearly every series has a book
        return _rate(session, flow, subscribers, MESSAGES)


def depth() -> Figures:
    return {f"{n:,} resting messages/s": _scaled(2, 1, n) for n in (1_000, 100_000)}


def breadth() -> Figures:
    return {
        "300 series messages/s": _scaled(300, 300, 1_000),
        "100,000 series, 300 traded messages/s": _scaled(100_000, 300, 1_000),
        "100,000 series, all traded messages/s": _scaled(100_000, 100_000, 1_000),
    }


def _mass_quotes(session: Session, venue: str, symbols: list[str], rounds: int) -> bytes:
    """Every entry moves both prices, and none locks another venue's."""
    random, frames = Random(venue), []
    for turn in range(rounds):
        for start in range(0, len(symbols), 50):
            entries = [
                f"299={n}|55={symbol}|132=1.{30 + turn % 2 + 2 * random.randrange(5)}"
                f"|133=1.{50 + turn % 2 + 2 * random.randrange(5)}"
                f"|134={random.randint(1, 99)}|135={random.randint(1, 99)}"
                for n, symbol in enumerate(symbols[start : start + 50])
            ]
            head = f"117={turn}|100={venue}|296=1|302=1|311=SPY|304=50|295=50"
            frames.append(session.frame("i", "|".join([head, *entries])))
    return b"".join(frames)


def quotes() -> Figures:
    rounds = 300
    with Firmquote(chain_of(300)) as server:
        symbols, subscriber, load = server.symbols(), Subscriber(server.feed_port), {}
        for venue in VENUES:
            session = Session(server.fix_port, f"MM-{venue}")
            session.mark = b"\x0135=b\x01"
            load[session] = (
                _mass_quotes(session, venue, symbols, rounds),
                rounds * len(symbols) // 50,
            )
        before = _sequence(server)
        seconds = pipelined(load, [subscriber])
        entries = rounds * len(symbols) * len(VENUES)
        if _sequence(server) - before != entries:
            raise SystemExit("not every quote reached the feed")
    return {"quote entries/s": entries / seconds}


def _sequence(server: Firmquote) -> int:
    return sum(line["sequence"] for line in server.http("GET", "/feed/lines"))


def _crowd(sessions: int, subscribers: int) -> Figures:
    """Each session has a series of its own, so that it knows what it will be told."""
    with Firmquote(chain_of(1000)) as server:
        readers = [Subscriber(server.feed_port) for _ in range(subscribers)]
        load = {}
        for n, symbol in enumerate(server.symbols()[:sessions]):
            session, flow = (
                Session(server.fix_port, f"LOAD{n}"),
                Flow([symbol], 1000 // sessions, n),
            )
            load[session] = prepare(session, flow.take(MESSAGES // sessions))
        name, rate = (
            f"{sessions} FIX, {subscribers} feed",
            MESSAGES / pipelined(load, readers),
        )
        return {f"{name} messages/s": rate, f"{name} peak MB": server.memory("VmHWM") / 1e6}


def crowd() -> Figures:
    return _crowd(1, 1) | _crowd(50, 20) | _crowd(500, 100)
