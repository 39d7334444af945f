"""A simulation becomes a snapshot, and comes back from one and the journal after it."""

from collections.abc import Iterator

from msgspec import DecodeError, Raw, msgpack

from firmquote import __version__
from firmquote.journal.capture import Capture
from firmquote.journal.files import Reader
from firmquote.journal.folder import unreadable
from firmquote.journal.journal_format import Batch
from firmquote.journal.restore import Restore
from firmquote.journal.sessions import store_session
from firmquote.journal.snapshot_format import Market, Snapshot
from firmquote.journal.steps import DivergedError, redo
from firmquote.simulation.simulation import Simulation

_BATCH = msgpack.Decoder(Batch)


def take_snapshot(simulation: Simulation, scenario: bytes, fresh: bool) -> Snapshot:
    gateway = simulation.gateway
    return Snapshot(
        release=__version__,
        scenario=scenario,
        start=simulation.start,
        time=simulation.market.now,
        fresh=fresh,
        market=Raw(msgpack.encode(Capture(simulation.exchange).market())),
        recorders={name: recorder.state() for name, recorder in simulation.recorders.items()},
        reports=gateway.publisher.reports,
        sessions=[store_session(session) for session in gateway.sessions.values()],
    )


def promise_snapshot(simulation: Simulation) -> Snapshot:
    start, now, nothing = simulation.start, simulation.market.now, Raw(msgpack.encode(None))
    return Snapshot(__version__, b"", start, now, False, nothing, {}, 0, [], promised=True)


def restore_market(simulation: Simulation, snapshot: Snapshot) -> None:
    """All but the FIX sessions."""
    Restore(simulation.exchange).market(msgpack.decode(snapshot.market, type=Market))
    for name, state in snapshot.recorders.items():
        simulation.recorders[name].restore(state)
    simulation.market.now = snapshot.time
    simulation.gateway.publisher.reports = snapshot.reports


def batches(journal: Reader) -> Iterator[Batch]:
    try:
        yield from map(_BATCH.decode, journal.records())
    except DecodeError as error:
        raise unreadable(journal.path, error) from None


def redo_batch(simulation: Simulation, batch: Batch) -> int:
    """Runs the batch's commands again. Returns the work done, or raises DivergedError."""
    exchange = simulation.exchange
    work = redo(exchange, batch.steps, simulation.market.listeners)
    if exchange.next_timer() < batch.time:
        raise DivergedError
    simulation.market.now = batch.time
    simulation.gateway.publisher.reports = batch.reports
    return work + 1
