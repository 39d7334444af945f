"""Memory, start-up and the passing of time. Each function is one run, and returns its figures."""

import time

from flow import Flow
from servers import Firmquote
from sockets import Session, Subscriber, pipelined, prepare
from speed import SPY, Figures, chain_of

CHUNK = 100_000


def _send(session: Session, flow: Flow, subscribers: list[Subscriber], chunks: int) -> None:
    for _ in range(chunks):
        pipelined({session: prepare(session, flow.take(CHUNK))}, subscribers)


def resting() -> Figures:
    """The growth from 200,000 orders to a million, when all that is bounded has filled."""
    with Firmquote() as server:
        session, orders, sizes = Session(server.fix_port), Flow([SPY], 1_000_000).fill_book(), []
        for start in range(0, len(orders), CHUNK):
            pipelined({session: prepare(session, orders[start : start + CHUNK])}, [])
            sizes.append(server.memory())
        server.kill()
        server.start()
        return {
            "bytes a resting order": (sizes[-1] - sizes[1]) / (len(orders) - 2 * CHUNK),
            "restart with 1,000,000 resting s": server.seconds_to_ready,
        }


def listing() -> Figures:
    with Firmquote(chain_of(100_000)) as server:
        return {
            "100,000 series ready s": server.seconds_to_ready,
            "100,000 series peak MB": server.memory("VmHWM") / 1e6,
        }


def blank() -> Figures:
    with Firmquote(journal=False) as server:
        server.http("POST", "/reset")
        start = time.perf_counter()
        server.http("POST", "/reset")
        reset = time.perf_counter() - start
        return {"blank ready s": server.seconds_to_ready, "blank reset ms": reset * 1e3}


def default() -> Figures:
    with Firmquote('extends = "default"\nclock.mode = "manual"') as server:
        start = time.perf_counter()
        server.http("POST", "/clock/advance", {"seconds": 3600})
        hour = time.perf_counter() - start
    with Firmquote('extends = "default"', journal=False) as server:
        before = server.cpu_seconds()
        time.sleep(10)
        return {
            "an hour of default s": hour,
            "default idle % of a core": (server.cpu_seconds() - before) * 10,
        }


def restart() -> Figures:
    """Killed with the longest tail that the journal can have."""
    with Firmquote() as server:
        session, flow = Session(server.fix_port), Flow([SPY], 1000)
        _send(session, flow, [], 18)  # over half of these are orders
        newest = max(server.folder.glob("data/journal-*"))
        full = sorted(server.folder.glob("data/journal-*"))[-2].stat().st_size
        while not 0.93 < newest.stat().st_size / full < 0.99:
            pipelined({session: prepare(session, flow.take(CHUNK // 25))}, [])
            newest = max(server.folder.glob("data/journal-*"))
        server.kill()
        server.start()
        killed = server.seconds_to_ready
        server.process.terminate()
        server.process.wait()
        server.start()
        return {"restart after a kill s": killed, "restart after a stop s": server.seconds_to_ready}


def endurance() -> Figures:
    found: Figures = {}
    with Firmquote() as server:
        session, flow = Session(server.fix_port), Flow([SPY], 1000)
        subscribers = [Subscriber(server.feed_port)]
        for millions in range(11):
            _send(session, flow, subscribers, 10 if millions else 0)
            found[f"MB after {millions} million messages"] = server.memory() / 1e6
        return found | {"endurance peak MB": server.memory("VmHWM") / 1e6}
