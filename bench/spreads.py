"""Multi-leg orders through real sockets: their rate, and what resting ones cost other series."""

from itertools import combinations, islice

from flow import Flow
from servers import Firmquote
from sockets import Session, Subscriber, pipelined, prepare
from speed import MESSAGES, Figures, chain_of

ORDERS = 100_000
RESTING = 10_000


def _vertical(session: Session, name: str, pair: tuple[str, ...], side: int, net: str) -> bytes:
    legs = f"555=2|600={pair[0]}|623=1|624={side}|600={pair[1]}|623=1|624={3 - side}"
    return session.frame("AB", f"11={name}|{legs}|38=1|40=2|44={net}|100=ISE")


def _quote(server: Firmquote, symbols: list[str]) -> None:
    """Each at 1.20 to 1.30, so that any vertical is -0.10 to 0.10."""
    maker = Session(server.fix_port, "MM1")
    maker.mark = b"\x0135=b\x01"
    head, sides = "117=q|100=ISE|296=1|302=1|295=1", "132=1.20|133=1.30|134=999999|135=999999"
    frames = [maker.frame("i", f"{head}|299=e|55={symbol}|{sides}") for symbol in symbols]
    pipelined({maker: (b"".join(frames), len(frames))}, [])
    maker.sock.close()


def two_legs() -> Figures:
    """Every order trades, so each gets four reports: accepted, filled, and one for each leg."""
    found: Figures = {}
    for label, net in (("crossing", "0.00"), ("legging", "0.10")):
        with Firmquote(chain_of(300)) as server:
            symbols = server.symbols()[:20]
            _quote(server, symbols)
            session, pairs = Session(server.fix_port), list(combinations(symbols, 2))
            frames = [
                _vertical(session, str(n), pairs[n // 2 % len(pairs)], 1 + n % 2, net)
                for n in range(ORDERS)
            ]
            load = {session: (b"".join(frames), 4 * ORDERS)}
            seconds = pipelined(load, [Subscriber(server.feed_port)])
            found[f"two-leg orders/s, {label}"] = ORDERS / seconds
    return found


def resting_spreads() -> Figures:
    """The ordinary mix in one series, beside spreads that each have a strategy of their own."""
    found: Figures = {}
    for count in (0, RESTING):
        with Firmquote(chain_of(300)) as server:
            traded, *others = server.symbols()
            _quote(server, others)
            if count:
                owner, pairs = Session(server.fix_port, "SPREADS"), combinations(others, 2)
                frames = [
                    _vertical(owner, str(n), pair, 1, "-0.05")
                    for n, pair in enumerate(islice(pairs, count))
                ]
                pipelined({owner: (b"".join(frames), count)}, [])
            session, flow = Session(server.fix_port), Flow([traded], 1000)
            subscribers = [Subscriber(server.feed_port)]
            pipelined({session: prepare(session, flow.fill_book())}, subscribers)
            seconds = pipelined({session: prepare(session, flow.take(MESSAGES))}, subscribers)
            found[f"{count:,} resting spreads messages/s"] = MESSAGES / seconds
    return found
