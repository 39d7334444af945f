"""Keeps a generation's files as they were found, with the account of its carry-over."""

import os
import shutil
import sys
from pathlib import Path

from firmquote.journal.carry.account import Account
from firmquote.journal.folder import Folder
from firmquote.journal.stretch import Stretch

ACCOUNT = "carry-over.txt"


def keep_originals(folder: Folder, stretch: Stretch, account: Account) -> Path:
    """The copy is a data folder itself. It appears whole or not at all, and is never replaced."""
    kept = folder.originals(stretch.last)
    if not kept.exists():
        draft = folder.path / "originals.new"
        shutil.rmtree(draft, ignore_errors=True)
        draft.mkdir()
        numbers = range(stretch.first, stretch.last + 1)
        for path in (*map(folder.snapshot, numbers), *map(folder.journal, numbers), folder.spool):
            if path.exists():
                _sync(Path(shutil.copyfile(path, draft / path.name)))
        _sync(draft)
        draft.rename(kept)
    lines = [f"{account.summary()}.", *account.lines, ""]
    (kept / ACCOUNT).write_text("\n".join(map(_printable, lines)), encoding="utf-8")
    _sync(kept / ACCOUNT)
    _sync(kept)
    folder.sync()
    return kept


def _printable(line: str) -> str:
    return line if line.isprintable() else ascii(line)


def _sync(path: Path) -> None:
    if path.is_file() or sys.platform != "win32":
        descriptor = os.open(path, os.O_RDWR if path.is_file() else os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
