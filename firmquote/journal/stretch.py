"""A whole snapshot, and the journals that follow it up to the next."""

from collections.abc import Iterator

from firmquote.journal import damage, recovery
from firmquote.journal.files import Reader
from firmquote.journal.folder import Folder
from firmquote.journal.journal_format import Batch
from firmquote.journal.tip import Tip


class Stretch:
    """It has several journals where a snapshot was begun and never finished."""

    def __init__(self, folder: Folder, first: int, newest: int, tip: Tip | None) -> None:
        """Checks every file. `newest` is the folder's last generation."""
        if tip is not None and tip.generation != newest:
            tip = None  # a stop came between the snapshot and its tip
        self.snapshot, self.snapshot_check = folder.read_checked_snapshot(first, tip)
        self.first = self.last = first
        self.journals = [Reader(folder.journal(first))]
        while self.last < newest:
            following, check = folder.read_checked_snapshot(self.last + 1, tip)
            damage.check_earlier_journal(self.journals[-1], following)
            if not following.promised:
                return
            self.last, self.snapshot_check = self.last + 1, check
            self.journals.append(Reader(folder.journal(self.last)))
        damage.check_last_journal(self.journals[-1], tip)

    def batches(self) -> Iterator[Batch]:
        for journal in self.journals:
            yield from recovery.batches(journal)

    def sizes(self) -> Iterator[int]:
        return (len(record) for journal in self.journals for record in journal.records())
