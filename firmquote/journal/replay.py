"""Runs a data folder's journals again, checking every event. It changes nothing there."""

from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from exchange.events import Event
from firmquote.common.errors import UserError
from firmquote.journal import recovery
from firmquote.journal.carry.account import Account
from firmquote.journal.carry.carrier import Carrier
from firmquote.journal.folder import Folder
from firmquote.journal.journal_format import Batch
from firmquote.journal.scenarios import load_scenario
from firmquote.journal.snapshot_format import Snapshot
from firmquote.journal.steps import DivergedError
from firmquote.journal.stretch import Stretch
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
        self._first = folder.first_whole(self._generations)
        snapshot = folder.read_snapshot(self._first, self._tip)
        self.from_the_start = snapshot.fresh
        self.listeners: list[Listener] = []
        self.simulation = Simulation(load_scenario(snapshot.scenario), snapshot.start)
        recovery.restore_market(self.simulation, snapshot)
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
        number, newest = self._first, self._generations[-1]
        while number <= newest:
            stretch = Stretch(self._folder, number, newest, self._tip)
            if number != self._first:
                if stretch.snapshot.fresh:
                    self.simulation.feed.start_afresh(self.simulation.market.now)
                    self.resets += 1
                if stretch.snapshot.fresh or carried:
                    self._start_from(stretch.snapshot)
            self.torn = stretch.journals[-1].torn
            accounts = len(self.accounts)
            yield from self._run_stretch(stretch)
            # The market went on from the next snapshot, whatever these rules make of the journal.
            carried = len(self.accounts) > accounts or self._folder.originals(stretch.last).exists()
            number = stretch.last + 1

    def _run_stretch(self, stretch: Stretch) -> Iterator[Batch]:
        carrier: Carrier | None = None
        self._heard = self._muted = 0
        for done, (size, batch) in enumerate(zip(stretch.sizes(), stretch.batches(), strict=True)):
            yield batch
            try:
                if carrier is None:
                    recovery.redo_batch(self.simulation, batch)
            except DivergedError:
                # The step is half done, so start again, passing over what has been heard.
                self._heard, self._muted = 0, self._heard
                self._start_from(stretch.snapshot)
                carrier = Carrier(self.simulation, stretch)
                self.accounts.append(carrier.account)
                for earlier in islice(stretch.batches(), done):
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
