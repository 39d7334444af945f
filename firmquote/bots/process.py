"""A bot and its children, as one group of processes that cannot outlive us."""

import contextlib
import os
import shlex
import signal
import subprocess
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import IO

from firmquote.bots.shim.children import escape

# The system closes the other end of its standard input, however we die.
_TETHER = 'read -r _; kill -s KILL -- "-$0"'


class BotProcess:
    def __init__(
        self,
        command: Sequence[str],
        environment: Mapping[str, str],
        folder: str | os.PathLike[str] | None = None,
        output: IO[bytes] | None = None,
    ) -> None:
        """With no `output` it has our own input and output."""
        if not command:
            raise ValueError("the command is empty")
        if why := escape(command):
            raise ValueError(why)
        try:
            self._process = subprocess.Popen(
                command,
                env=environment,
                cwd=folder,
                stdin=output and subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                start_new_session=True,
            )
        except OSError as error:
            if command[0].endswith(".py") and Path(folder or "", command[0]).is_file():
                why = f"it is a script, so put Python before it: python {shlex.join(command)}"
                raise OSError(error.errno, why) from None
            raise
        self.pid = self._process.pid
        self._tether = subprocess.Popen(
            ["/bin/sh", "-c", _TETHER, str(self.pid)],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )

    def wait(self, seconds: float | None) -> int | None:
        """Its status as a shell would give it, or None if it still runs."""
        try:
            status = self._process.wait(seconds)
        except subprocess.TimeoutExpired:
            return None
        return status if status >= 0 else 128 - status

    def send(self, number: int) -> None:
        if self._tether.returncode is None:  # else the group's number may be another's by now
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(self.pid, number)

    def end(self, grace: float, number: int = signal.SIGTERM) -> int:
        """Asks first, and then kills whatever is left of the group."""
        self.send(number)
        self.wait(grace)
        if self._tether.returncode is None:
            self._tether.communicate()
        return self.wait(None) or 0
