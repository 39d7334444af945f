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
from firmquote.journal.carry.account import Account
from firmquote.journal.carry.carrier import Carrier
from firmquote.journal.carry.originals import ACCOUNT, keep_originals
from firmquote.journal.damage import another, check_last_journal
from firmquote.journal.files import Reader, Writer
from firmquote.journal.folder import Folder
from firmquote.journal.journal_format import Batch, SessionChange
from firmquote.journal.refusal import DamageError
from firmquote.journal.scenarios import carry_on_with, store_scenario
from firmquote.journal.sessions import apply_change, load_chunks, load_sessions, take_changes
from firmquote.journal.snapshot_format import Snapshot
from firmquote.journal.steps import DivergedError, StepLog
from firmquote.journal.tip import Tip, TipWriter
from firmquote.scenario import Scenario
from firmquote.simulation.simulation import Simulation
from gateway.session.session import Session
from gateway.session.spool import Spool

_log: Final = structlog.get_logger()
_LARGE: Final = 50_000  # series and live orders
_LONGEST_TAIL: Final = 1_000_000
_INFERENCES_LOGGED: Final = 20


class MarketStore:
    def __init__(self, path: Path, scenario: Scenario) -> None:
        self._folder = Folder(path)
        self._settings = scenario.storage
        self._given = scenario
        self._scenario = b""
        self._encode = msgpack.Encoder().encode
        self._generation = 0
        self._journal: Writer | None = None
        self._tip = TipWriter(self._folder.tip, scenario.storage.fsync)
        self._log = StepLog()
        self._changes: list[Session] = []
        self._recorded_time = 0
        self._snapshot_at = scenario.storage.snapshot_every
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
        if tip is not None and tip.generation != generation:
            tip = None  # a stop came between the snapshot and its tip
        snapshot, snapshot_check = folder.read_checked_snapshot(generation, tip)
        scenario = carry_on_with(snapshot.scenario, self._given, folder.path)
        journal = Reader(folder.journal(generation))
        check_last_journal(journal, tip)
        self._check_spool(snapshot)
        changes: list[SessionChange] = []
        carrier: Carrier | None = None
        try:
            simulation = self._restore(scenario, snapshot)
            for batch in recovery.batches(journal):
                self._log.work += recovery.redo_batch(simulation, batch)
                changes += batch.sessions
        except DivergedError:
            if tip is not None and tip.records == 0:
                raise another(journal) from None
            simulation, changes = self._restore(scenario, snapshot), []
            carrier = Carrier(simulation, snapshot, journal)
            for batch in recovery.batches(journal):
                carrier.redo(batch)
                changes += batch.sessions
            carrier.finish()
        # All has been checked, so from here on the folder may change.
        kept = None if carrier is None else keep_originals(folder, generation, carrier.account)
        if journal.torn:
            text = "cut an unfinished record from the end of the journal"
            cut = str(folder.keep_cut(journal))
            _log.warning(text, file=str(journal.path), bytes=journal.torn, kept_in=cut)
        self._journal = Writer(journal.path, journal.size, journal.count, journal.check)
        if self._settings.fsync:
            self._journal.sync()  # the tip must never be ahead of the disk
        self._tip.follow(generation, snapshot_check, self._journal)
        folder.sync()
        self._generation, self._scenario = generation, snapshot.scenario
        load_sessions(simulation.gateway, snapshot.sessions)
        for change in changes:
            apply_change(simulation.gateway, change)
        self._follow(simulation)
        if carrier is not None:
            # Until this snapshot is whole, a restart carries the same journal over again.
            self._start_generation(False, True)
            _log_carry_over(carrier.account, str(kept))
        if snapshot.fresh and self._log.work == 0 and carrier is None:
            simulation.begin()
        else:
            _log.info("market recovered", folder=str(folder.path), replayed=self._log.work)
            simulation.gateway.clock.set(time.time_ns())  # resuming may send reports
            simulation.resume()
        return simulation

    def _restore(self, scenario: Scenario, snapshot: Snapshot) -> Simulation:
        simulation = Simulation(scenario, snapshot.start, self.spool)
        recovery.restore_market(simulation, snapshot)
        return simulation

    def _check_spool(self, snapshot: Snapshot) -> None:
        try:
            for session in snapshot.sessions:
                for chunk in load_chunks(session):
                    self.spool.get(chunk.stored)
        except OSError as error:
            why = error.strerror or str(error)
            raise DamageError(self._folder.spool, f"is damaged: {why}") from None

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
        batch = Batch(now, simulation.gateway.reports, log.steps, take_changes(self._changes))
        journal.append(self._encode(batch))
        if self._settings.fsync:
            journal.sync()
        self._tip.move(journal)
        log.steps = []
        log.work += 1
        self._recorded_time = now

    def snapshot_is_due(self) -> bool:
        return self._log.work >= self._snapshot_at

    def snapshot(self, stopping: bool = False) -> None:
        """Call after `commit`. If it fails, the journal goes on and nothing is lost."""
        try:
            self._start_generation(False, stopping or self._settings.fsync)
        except Exception as error:
            _log.error("cannot write a snapshot", folder=str(self._folder.path), exc_info=error)
            self._log.work = 0

    def _start_generation(self, fresh: bool, sync: bool) -> None:
        spool = self.spool.descriptor()
        if sync and spool is not None:
            os.fsync(spool)
        snapshot = recovery.take_snapshot(self._simulation, self._scenario, fresh)
        if self._journal is not None:
            snapshot.journal_before = self._journal.check
        journal, check = self._folder.start_generation(self._generation + 1, snapshot, sync)
        if self._journal is not None:
            self._journal.close()
        self._journal = journal
        self._generation += 1
        # A large market takes long to write, so it is written less often.
        directory = self._simulation.exchange.directory
        size = len(directory.listings) + sum(
            [len(m.orders) + len(m.quote_sides) for m in directory.members.values()]
        )
        self._snapshot_at = max(
            self._settings.snapshot_every, min(3 * size, _LONGEST_TAIL) if size > _LARGE else 0
        )
        self._log.work = 0
        try:
            if sync:
                self._folder.sync()
        finally:
            self._tip.follow(self._generation, check, journal)
        self.spool.recycle()
        self._folder.prune(self._settings.journal_kept)

    def close(self) -> None:
        if self._journal is not None:
            self._journal.close()
        self._tip.close()
        self.spool.close()
        self._folder.unlock()


def _log_carry_over(account: Account, kept: str) -> None:
    whole = str(Path(kept, ACCOUNT))
    text = "carried the market over from other rules"
    _log.warning(text, what=account.summary(), originals=kept, account=whole)
    for line in account.inferences[:_INFERENCES_LOGGED]:
        _log.warning("inferred in the carry-over, for want of a report", what=line)
    if (more := len(account.inferences) - _INFERENCES_LOGGED) > 0:
        _log.warning("more was inferred in the carry-over", count=more, account=whole)
