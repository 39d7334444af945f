"""Runs a data folder's journals again, checking every event. It changes nothing there."""

from collections.abc import Iterator
from pathlib import Path

from firmquote.common.errors import UserError
from firmquote.journal import recovery
from firmquote.journal.files import Reader
from firmquote.journal.folder import Folder
from firmquote.journal.journal_format import Batch
from firmquote.journal.scenarios import load_scenario
from firmquote.journal.snapshot_format import Snapshot
from firmquote.simulation.market import Listener
from firmquote.simulation.simulation import Simulation


class Replay:
    """Starts at the oldest snapshot that the folder still has."""

    def __init__(self, path: Path) -> None:
        self._folder = folder = Folder(path)
        try:
            self._generations = folder.generations()
            self.size = sum(folder.journal(each).stat().st_size for each in self._generations)
        except OSError as error:
            raise UserError(f"{error.filename}: {error.strerror}") from None
        if not self._generations:
            raise UserError(f"{path} holds no recording; `firmquote serve --data-dir` makes one")
        self._first = folder.read_snapshot(self._generations[0])
        self.from_the_start = self._first.fresh
        self.listeners: list[Listener] = []
        self.simulation = Simulation(load_scenario(self._first.scenario), self._first.start)
        recovery.restore_market(self.simulation, self._first)
        self.bytes_read = 0
        self.steps = 0
        self.resets = 0
        self.torn = 0

    def run(self) -> Iterator[Batch]:
        """Yields each batch just before it runs."""
        self.simulation.market.listeners += self.listeners
        for number in self._generations:
            snapshot = self._first
            if number != self._generations[0]:
                snapshot = self._folder.read_snapshot(number)
                if snapshot.fresh:
                    self._reset(snapshot)
            journal = Reader(self._folder.journal(number))
            if journal.torn and number != self._generations[-1]:
                raise journal.damaged()
            self.torn = journal.torn
            for size, batch in zip(
                map(len, journal.records()), recovery.batches(journal), strict=True
            ):
                yield batch
                recovery.redo_batch(self.simulation, batch, journal, snapshot.release)
                self.steps += len(batch.steps)
                self.bytes_read += size

    def _reset(self, snapshot: Snapshot) -> None:
        old = self.simulation
        old.feed.start_afresh(old.market.now)
        self.simulation = Simulation(old.scenario, snapshot.start, feed=old.feed)
        self.simulation.market.listeners += self.listeners
        self.resets += 1
