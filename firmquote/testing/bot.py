"""An outside bot in a test."""

import os
import shlex
import tempfile
from collections.abc import Mapping, Sequence
from typing import Final

from firmquote.bots.process import BotProcess
from firmquote.common.text_file import printable

_GRACE: Final = 2.0


class Bot:
    """What `spawn` returns. It is ended with the test, and so are its children."""

    def __init__(
        self,
        command: Sequence[str],
        environment: Mapping[str, str],
        folder: str | os.PathLike[str] | None,
    ) -> None:
        self._command = shlex.join(command)
        self._last_words = b""
        self._file = tempfile.TemporaryFile("a+b")  # noqa: SIM115 (a pipe could fill, and stall it)
        try:
            self._process = BotProcess(command, environment, folder, self._file)
        except BaseException:
            self._file.close()
            raise
        self.pid = self._process.pid

    @property
    def output(self) -> str:
        """Its standard output and error so far."""
        return self._written().decode(errors="replace")

    @property
    def status(self) -> int | None:
        """None while it runs."""
        return self._process.wait(0)

    def wait(self, timeout: float = 30) -> int:
        """Its status, once it has ended by itself."""
        __tracebackhide__ = True
        status = self._process.wait(timeout)
        if status is None:
            raise TimeoutError(f"still running after {timeout:g} s: {printable(self._command)}")
        return status

    def stop(self) -> int:
        """Sends SIGTERM, and SIGKILL two seconds later. Returns its status."""
        status = self._process.end(_GRACE)
        self._last_words = self._written()
        self._file.close()
        return status

    def _written(self) -> bytes:
        if self._file.closed:
            return self._last_words
        return os.pread(self._file.fileno(), os.fstat(self._file.fileno()).st_size, 0)

    def _last_lines(self, count: int) -> list[str]:
        state = "is running" if self.status is None else f"ended with status {self.status}"
        return [f"`{printable(self._command[:200])}` {state}", *self.output.splitlines()[-count:]]
