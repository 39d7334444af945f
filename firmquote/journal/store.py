"""Keeps a running simulation in its data folder."""

import os
import time
from pathlib import Path
from typing import Final

import structlog
from msgspec import msgpack

from exchange.prices import SECOND
from firmquote.common.errors import UserError
from firmquote.journal import recovery
from firmquote.journal.drafting import CAN_FORK, Drafting
from firmquote.journal.files import Writer
from firmquote.journal.folder import Folder
from firmquote.journal.journal_format import Batch
from firmquote.journal.reopening import Reopening
from firmquote.journal.scenarios import store_scenario
from firmquote.journal.sessions import take_changes
from firmquote.journal.snapshot_format import Snapshot
from firmquote.journal.steps import StepLog
from firmquote.journal.tip import Tip, TipWriter
from firmquote.scenario import Scenario
from firmquote.simulation.simulation import Simulation
from gateway.session.session import Session
from gateway.session.spool import Spool

_log: Final = structlog.get_logger()
_LARGE: Final = 50_000  # series and live orders
_WORTH_A_FORK: Final = 2_000  # series, orders and trades; fewer are written sooner than that
_MOST_BEHIND: Final = 4  # snapshots that may fall due before a slow child is given up
_LONGEST_TAIL: Final = 1_000_000


class MarketStore:
    def __init__(self, path: Path, scenario: Scenario) -> None:
        self._folder = Folder(path)
        self._settings = scenario.storage
        self._given = scenario
        self._scenario = b""
        self._encode_into = msgpack.Encoder().encode_into
        self._record = bytearray()  # it keeps its room, which a new one must grow to
        self._generation = 0
        self._journal: Writer | None = None
        self._tip = TipWriter(self._folder.tip, scenario.storage.fsync)
        self._log = StepLog()
        self._changes: list[Session] = []
        self._recorded_time = 0
        self._snapshot_at = scenario.storage.snapshot_every
        self._drafting: Drafting | None = None
        self._pages_before = 0  # those that the spool had released when the draft began
        self.spool = Spool(str(self._folder.spool))

    def open(self, start: int) -> Simulation:
        """The folder's market, running again; or a new one from `start` if the folder is empty."""
        try:
            self._folder.lock()
            tip = self._folder.read_tip()
            generations = self._folder.generations(tip)
            if generations:
                simulation = self._recover(generations[-1], tip)
            else:
                simulation = Simulation(self._given, start, self.spool)
                self._scenario = store_scenario(self._given)
                self.begin(simulation)
            self.commit(True)
        except (OSError, UserError) as error:
            self.close()
            if isinstance(error, OSError):
                raise UserError(
                    f"{error.filename or self._folder.path}: {error.strerror}"
                ) from None
            raise
        return simulation

    def begin(self, simulation: Simulation) -> None:
        """Starts a simulation that is still empty, in a generation of its own."""
        self._follow(simulation)
        self._start_generation(True, self._settings.fsync)
        simulation.begin()

    def _follow(self, simulation: Simulation) -> None:
        self._simulation = simulation
        simulation.market.log = self._log
        self._changes = simulation.gateway.track_changes()
        self._recorded_time = simulation.market.now

    def _recover(self, generation: int, tip: Tip | None) -> Simulation:
        folder = self._folder
        found = Reopening(folder, generation, tip, self._given, self.spool)
        # All has been checked, so from here on the folder may change.
        found.keep_what_goes()
        simulation, stretch, journal = found.simulation, found.stretch, found.stretch.journals[-1]
        self._journal = Writer(journal.path, journal.size, journal.count, journal.check)
        if self._settings.fsync:
            self._journal.sync()  # the tip must never be ahead of the disk
        self._tip.follow(generation, stretch.snapshot_check, self._journal)
        folder.draft.unlink(missing_ok=True)
        folder.sync()
        self._generation, self._scenario = generation, stretch.snapshot.scenario
        self._log.work = found.work
        found.load_sessions()
        self._follow(simulation)
        if found.account is not None:
            # Until this snapshot is whole, a restart carries the same journal over again.
            self._start_generation(False, True)
            found.log_carry_over(found.account)
        if stretch.snapshot.fresh and self._log.work == 0 and found.account is None:
            simulation.begin()
        else:
            _log.info("market recovered", folder=str(folder.path), replayed=self._log.work)
            simulation.gateway.clock.set(time.time_ns())  # resuming may send reports
            simulation.resume()
        return simulation

    def commit(self, exact_time: bool) -> None:
        """Writes all that has happened. After an OSError, none of it may reach a client.

        A running clock alone is noted once a second; `exact_time` notes any move.
        """
        log, simulation, journal = self._log, self._simulation, self._journal
        now = simulation.market.now
        moved = now - self._recorded_time >= (1 if exact_time else SECOND)
        if not (log.steps or self._changes or moved):
            return
        assert journal is not None
        batch = Batch(
            now, simulation.gateway.publisher.reports, log.steps, take_changes(self._changes)
        )
        self._encode_into(batch, self._record)
        journal.append(self._record)
        if self._settings.fsync:
            journal.sync()
        self._tip.move(journal)
        log.steps = []
        log.work += 1
        self._recorded_time = now

    def snapshot_is_due(self) -> bool:
        work = self._log.work
        if work < self._snapshot_at:
            return False
        self.tend()
        return self._drafting is None or work >= _MOST_BEHIND * self._snapshot_at

    def is_drafting(self) -> bool:
        return self._drafting is not None

    def tend(self) -> None:
        """Call now and then: a snapshot that is under way may be ready."""
        drafting = self._drafting
        if drafting is not None and drafting.is_over():
            self._drafting = None
            if drafting.installed:
                self.spool.recycle(self._pages_before)
            else:
                self._folder.draft.unlink(missing_ok=True)

    def _abandon_draft(self) -> None:
        if self._drafting is not None:
            self._drafting.abandon()
            self.tend()

    def snapshot(self, stopping: bool = False) -> None:
        """Call after `commit`. If it fails, the journal goes on and nothing is lost."""
        try:
            forks = CAN_FORK and self._settings.fork and not (stopping or self.is_drafting())
            if forks and self._size(True) > _WORTH_A_FORK:
                self._promise_generation()
            else:
                self._start_generation(False, stopping or self._settings.fsync)
        except Exception as error:
            _log.error("cannot write a snapshot", folder=str(self._folder.path), exc_info=error)
            self._log.work = 0

    def _start_generation(self, fresh: bool, sync: bool) -> None:
        self._abandon_draft()
        self._sync_spool(sync)
        self._turn_to(recovery.take_snapshot(self._simulation, self._scenario, fresh), sync)
        self.spool.recycle(self.spool.released())
        self._folder.prune(self._settings.journal_kept)

    def _promise_generation(self) -> None:
        """The next journal starts now, and its snapshot replaces the promise when it is whole."""
        folder, sync = self._folder, self._settings.fsync
        promise = recovery.promise_snapshot(self._simulation)
        check = self._turn_to(promise, sync)
        path = folder.snapshot(self._generation)

        def encode() -> bytes:
            snapshot = recovery.take_snapshot(self._simulation, self._scenario, False)
            snapshot.journal_before, snapshot.promise = promise.journal_before, check
            return msgpack.encode(snapshot)

        def install() -> None:
            self._sync_spool(sync)
            folder.draft.replace(path)
            if sync:
                folder.sync()
            folder.prune(self._settings.journal_kept)

        self._pages_before = self.spool.released()
        try:
            self._drafting = Drafting(folder.new_draft(), encode, install)
        except OSError:  # there is no memory for a child, or no more processes are allowed
            self._start_generation(False, sync)

    def _sync_spool(self, sync: bool) -> None:
        spool = self.spool.descriptor()
        if sync and spool is not None:
            os.fsync(spool)

    def _turn_to(self, snapshot: Snapshot, sync: bool) -> int:
        """Starts the journal that follows this snapshot, and returns the snapshot's check."""
        if self._journal is not None:
            snapshot.journal_before = self._journal.check
        journal, check = self._folder.start_generation(self._generation + 1, snapshot, sync)
        if self._journal is not None:
            self._journal.close()
        self._journal = journal
        self._generation += 1
        # A large market takes long to write, so it is written less often.
        size = self._size(False)
        self._snapshot_at = max(
            self._settings.snapshot_every, min(3 * size, _LONGEST_TAIL) if size > _LARGE else 0
        )
        self._log.work = 0
        try:
            if sync:
                self._folder.sync()
        finally:
            self._tip.follow(self._generation, check, journal)
        return check

    def _size(self, with_past: bool) -> int:
        exchange = self._simulation.exchange
        size = len(exchange.directory.listings) + with_past * len(exchange.matcher.trades)
        for member in exchange.directory.members.values():
            size += len(member.orders) + len(member.quote_sides) + with_past * len(member.past.ids)
        return size

    def close(self) -> None:
        self._abandon_draft()
        if self._journal is not None:
            self._journal.close()
        self._tip.close()
        self.spool.close()
        self._folder.unlock()
