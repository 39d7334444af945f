"""Runs a data folder's journals again, checking every event. It changes nothing there."""

from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from exchange.events import Event
from firmquote.common.errors import UserError
from firmquote.journal import damage, recovery
from firmquote.journal.carry.account import Account
from firmquote.journal.carry.carrier import Carrier
from firmquote.journal.files import Reader
from firmquote.journal.folder import Folder
from firmquote.journal.journal_format import Batch
from firmquote.journal.scenarios import load_scenario
from firmquote.journal.snapshot_format import Snapshot
from firmquote.journal.steps import DivergedError
from firmquote.simulation.market import Listener
from firmquote.simulation.simulation import Simulation


class Replay:
    """Starts at the oldest snapshot that the folder still has."""

    def __init__(self, path: Path) -> None:
        self._folder = folder = Folder(path)
        try:
            self._tip = folder.read_tip()  # first, since a running server only adds to it
            self._generations = folder.generations(self._tip)
            self.size = sum(folder.journal(each).stat().st_size for each in self._generations)
        except OSError as error:
            raise UserError(f"{error.filename}: {error.strerror}") from None
        if not self._generations:
            raise UserError(f"{path} holds no recording; `firmquote serve --data-dir` makes one")
        self._first = folder.read_snapshot(self._generations[0], self._tip)
        self.from_the_start = self._first.fresh
        self.listeners: list[Listener] = []
        self.simulation = Simulation(load_scenario(self._first.scenario), self._first.start)
        recovery.restore_market(self.simulation, self._first)
        self.bytes_read = 0
        self.steps = 0
        self.resets = 0
        self.torn = 0
        self.accounts: list[Account] = []  # of the journals that other rules wrote
        self._heard = self._muted = 0

    def run(self) -> Iterator[Batch]:
        """Yields each batch just before it runs."""
        self.simulation.market.listeners.append(self._hear)
        carried = False
        first, last, tip = self._generations[0], self._generations[-1], self._tip
        following = self._first
        for number in range(first, last + 1):
            snapshot = following
            if number != first:
                if snapshot.fresh:
                    self.simulation.feed.start_afresh(self.simulation.market.now)
                    self.resets += 1
                if snapshot.fresh or carried:
                    self._start_from(snapshot)
            journal = Reader(self._folder.journal(number))
            if number == last:
                damage.check_last_journal(journal, tip if tip and tip.generation == last else None)
            else:
                following = self._folder.read_snapshot(number + 1, tip)
                damage.check_earlier_journal(journal, following)
            self.torn = journal.torn
            accounts = len(self.accounts)
            yield from self._run_journal(snapshot, journal)
            # The market went on from the next snapshot, whatever these rules make of the journal.
            carried = len(self.accounts) > accounts or self._folder.originals(number).exists()

    def _run_journal(self, snapshot: Snapshot, journal: Reader) -> Iterator[Batch]:
        carrier: Carrier | None = None
        self._heard = self._muted = 0
        sizes = map(len, journal.records())
        for done, (size, batch) in enumerate(zip(sizes, recovery.batches(journal), strict=True)):
            yield batch
            try:
                if carrier is None:
                    recovery.redo_batch(self.simulation, batch)
            except DivergedError:
                # The step is half done, so start again, passing over what has been heard.
                self._heard, self._muted = 0, self._heard
                self._start_from(snapshot)
                carrier = Carrier(self.simulation, snapshot, journal)
                self.accounts.append(carrier.account)
                for earlier in islice(recovery.batches(journal), done):
                    carrier.redo(earlier)
            if carrier is not None:
                carrier.redo(batch)
            self.steps += len(batch.steps)
            self.bytes_read += size

    def _hear(self, events: list[Event], now: int) -> None:
        self._heard += 1
        if self._heard > self._muted:
            for listener in self.listeners:
                listener(events, now)

    def _start_from(self, snapshot: Snapshot) -> None:
        old = self.simulation
        self.simulation = Simulation(old.scenario, snapshot.start, feed=old.feed)
        recovery.restore_market(self.simulation, snapshot)
        self.simulation.market.listeners.append(self._hear)
