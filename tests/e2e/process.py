"""The `firmquote` command as a real process, the way a user runs it."""

import json
import os
import subprocess
import sys
import sysconfig
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from tests.wire import PATIENCE, Clients

SCRIPT = [str(Path(sysconfig.get_path("scripts"), "firmquote"))]
MODULE = [sys.executable, "-m", "firmquote"]
# As variables, so that a test's flags win over them. A test unsets one with None.
FREE_PORTS = {f"FIRMQUOTE_{name}_PORT": "0" for name in ("FIX", "FEED", "HTTP")}


def environment(variables):
    """Ours without the developer's own Firmquote settings, and with these."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith("FIRMQUOTE_")}
    return {name: str(value) for name, value in (kept | variables).items() if value is not None}


def run(folder, *arguments, variables=None, command=SCRIPT):
    """Runs a command that ends by itself, and returns its status and output."""
    return subprocess.run(
        [*command, *map(str, arguments)],
        cwd=folder,
        env=environment(FREE_PORTS | (variables or {})),
        capture_output=True,
        text=True,
        timeout=PATIENCE,
    )


class ServerProcess(Clients):
    """`firmquote serve` on free ports, with the clients of tests.wire.

    with ServerProcess(tmp_path, "--config", "blank") as server:
        server.log_on("BOT")
    """

    def __init__(self, folder, *arguments, variables=None, command=SCRIPT):
        self._scratch = tempfile.TemporaryDirectory()
        self.ready_file = Path(self._scratch.name, "ready.json")
        self._log = Path(self._scratch.name, "log")  # a pipe could fill, and stall the server
        with self._log.open("w") as log:
            self.process = subprocess.Popen(
                [*command, "serve", "--ready-file", self.ready_file, *map(str, arguments)],
                cwd=folder,
                env=environment(FREE_PORTS | (variables or {})),
                stdout=subprocess.PIPE,
                stderr=log,
                text=True,
            )
        try:
            self.notice = self._await_notice()
            super().__init__(**json.loads(self.ready_file.read_text()))
        except BaseException:
            self._discard()
            raise

    def _await_notice(self):
        """The notice follows the ready file, so reading it saves polling."""

        def read():
            notice = ""
            for line in self.process.stdout:
                notice += line
                if line.startswith("Try"):
                    return notice
            raise AssertionError(f"the server did not start:\n{notice}{self.log()}")

        with ThreadPoolExecutor(1) as reader:
            try:
                return reader.submit(read).result(PATIENCE)
            except TimeoutError:
                self.process.kill()
                raise

    def log(self):
        return self._log.read_text()

    def variables(self):
        """What a client process needs to find this server."""
        ports = (self.fix_port, self.feed_port, self.http_port)
        return dict(zip(FREE_PORTS, ports, strict=True))

    def stop(self):
        """Sends SIGTERM, and returns the exit status."""
        self.process.terminate()
        return self.process.wait(PATIENCE)

    def _discard(self):
        with self.process:
            self.process.kill()
        self._scratch.cleanup()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()
        self._discard()
