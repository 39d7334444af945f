"""The bar that a terminal shows while a long recording loads."""

import io
import sys
import time
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rich.progress import Progress

PATIENCE = 1.0  # seconds before it appears


class LoadingBar:
    def __init__(self, total: int) -> None:
        self._total, self._done = total, 0
        self._due = time.monotonic() + PATIENCE if sys.stderr.isatty() else float("inf")
        self._shown: Progress | None = None

    def open(self, path: Path) -> IO[bytes]:
        """The file, which moves the bar as it is read."""
        return io.BufferedReader(_Metered(path, self), 1 << 16)

    def reach(self, done: int) -> None:
        self._done = done

    def advance(self, count: int) -> None:
        self._done += count
        if self._shown is None and time.monotonic() >= self._due:
            from rich.console import Console
            from rich.progress import Progress

            self._shown = Progress(console=Console(stderr=True), transient=True)
            self._task = self._shown.add_task("Reading the recording", total=self._total)
            self._shown.start()
        if self._shown is not None:
            self._shown.update(self._task, completed=min(self._done, self._total))

    def close(self) -> None:
        if self._shown is not None:
            self._shown.stop()


class _Metered(io.FileIO):
    def __init__(self, path: Path, bar: LoadingBar) -> None:
        super().__init__(path)
        self._bar = bar

    def readinto(self, buffer: Any) -> int:
        count = super().readinto(buffer) or 0
        self._bar.advance(count)
        return count
