"""Servers as child processes, on free loopback ports."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Final

from firmquote.client import ControlError, Controller

HOST: Final = "127.0.0.1"
_PATIENCE: Final = 60.0
_MOST_SERVERS: Final = 2
_HOME: Final = Path(__file__).resolve().parents[2]


class StartError(Exception):
    """The server did not start, and these are its words."""


@dataclass(frozen=True)
class Settings:
    config: str
    clock: str
    seed: int | None
    start: datetime | str | None = None
    flags: tuple[str, ...] = ()


def _environment(project: Path) -> dict[str, str]:
    """Without the developer's settings, or their modules, which could hide our dependencies."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith("FIRMQUOTE_")}
    theirs = {project.resolve(), Path.cwd().resolve()} - {_HOME}
    paths = [Path(each).resolve() for each in kept.pop("PYTHONPATH", "").split(os.pathsep) if each]
    return kept | {"PYTHONPATH": os.pathsep.join(str(each) for each in paths if each not in theirs)}


class ServerProcess:
    def __init__(self, settings: Settings, project: Path) -> None:
        """A scenario file is looked for in `project`."""
        self.settings = settings
        self._folder = Path(tempfile.mkdtemp(prefix="firmquote-"))
        self._log, self._log_from = self._folder / "log", 0
        ready = self._folder / "ready.json"
        # Flags win over the scenario, which so cannot move the server or lock the fixture out.
        command = [
            sys.executable,
            "-P",
            "-m",
            "firmquote.testing.tethered",
            str(self._folder),
            "serve",
        ]
        command += [f"--config={settings.config}", f"--clock={settings.clock}", "--token="]
        command += [f"--host={HOST}", "--free-ports"]
        command += [f"--ready-file={ready}", *settings.flags]
        command += [] if settings.seed is None else [f"--seed={settings.seed}"]
        command += [] if settings.start is None else [f"--start={settings.start}"]
        with self._log.open("wb") as log:  # a pipe could fill, and stall the server
            self._process = subprocess.Popen(
                command,
                cwd=project,
                env=_environment(project),
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=log,
                start_new_session=True,  # so that Ctrl-C in a debugger leaves it running
            )
        try:
            self.ports: dict[str, int] = self._await_ports(ready)
        except BaseException:
            self.stop()
            raise

    def _await_ports(self, ready: Path) -> dict[str, int]:
        deadline = time.monotonic() + _PATIENCE
        while not ready.exists():
            if self._process.poll() is not None or time.monotonic() > deadline:
                why = self.log() or f"it was not ready in {_PATIENCE:g} s"
                raise StartError(f"Firmquote did not start: {why.removeprefix('firmquote: ')}")
            time.sleep(0.01)
        return dict(json.loads(ready.read_text()))

    def controller(self, timeout: float = _PATIENCE) -> Controller:
        return Controller(HOST, self.ports["http_port"], token="", timeout=timeout)

    def reset(self) -> bool:
        """False if the server is beyond use."""
        try:
            self.controller().reset()
        except ControlError:
            return False
        self._log_from = self._log.stat().st_size
        return True

    def log(self) -> str:
        """What the server has logged since the last reset."""
        with self._log.open("rb") as log:
            log.seek(self._log_from)
            return log.read().decode(errors="replace").strip()

    def stop(self) -> None:
        self._process.kill()  # it holds nothing worth a clean stop
        self._process.communicate()
        shutil.rmtree(self._folder, ignore_errors=True)


class Servers:
    """Keeps the servers last used, so that tests which alternate scenarios do not restart them."""

    def __init__(self, project: Path) -> None:
        self._project = project
        self._running: dict[Settings, ServerProcess] = {}

    def fresh(self, settings: Settings) -> ServerProcess:
        """A server at its scenario's start."""
        server = self._running.pop(settings, None)
        if server is not None and not server.reset():
            server.stop()
            server = None
        if len(self._running) >= _MOST_SERVERS:
            self._running.pop(next(iter(self._running))).stop()
        self._running[settings] = server or ServerProcess(settings, self._project)
        return self._running[settings]

    def stop(self) -> None:
        while self._running:
            self._running.popitem()[1].stop()
