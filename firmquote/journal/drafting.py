"""A snapshot written by a forked child, which sees the market as it stood while trading goes on."""

import contextlib
import gc
import os
import signal
import sys
from collections.abc import Callable
from threading import Thread
from typing import Final, NoReturn

import structlog

from firmquote.journal.files import Writer

CAN_FORK: Final = hasattr(os, "fork")
_log: Final = structlog.get_logger()
_FAULT: Final = 255  # any other exit status is an errno


class Drafting:
    """The child only fills the draft. If the server is killed, it can change nothing else."""

    def __init__(
        self, draft: Writer, encode: Callable[[], bytes], install: Callable[[], None]
    ) -> None:
        """`install` runs on a thread, since removing a large file takes tens of milliseconds."""
        self.installed = False
        self._install = install
        self._installer: Thread | None = None
        parent = os.getpid()
        try:
            self._child = os.fork()
            if self._child == 0:
                _fill(draft, encode, parent)
        finally:
            draft.close()

    def is_over(self) -> bool:
        if self._child:
            child, status = os.waitpid(self._child, os.WNOHANG)
            if not child:
                return False
            self._child = 0
            if code := os.waitstatus_to_exitcode(status):
                _log.error("cannot write a snapshot", why=_explain(code))
            else:
                self._installer = Thread(target=self._run_install)
                self._installer.start()
        return self._installer is None or not self._installer.is_alive()

    def _run_install(self) -> None:
        try:
            self._install()
            self.installed = True
        except OSError as error:
            _log.error("cannot write a snapshot", why=error.strerror)

    def abandon(self) -> None:
        if self._child:
            os.kill(self._child, signal.SIGKILL)
            os.waitpid(self._child, 0)
            self._child = 0
        if self._installer is not None:
            self._installer.join()


def _fill(draft: Writer, encode: Callable[[], bytes], parent: int) -> NoReturn:
    status = _FAULT
    try:
        # A copy of a socket would keep its connection open, and one of the lock the folder shut.
        signal.set_wakeup_fd(-1)
        os.closerange(0, draft.descriptor())
        os.closerange(draft.descriptor() + 1, os.sysconf("SC_OPEN_MAX"))
        for number in (signal.SIGINT, signal.SIGTERM):  # the server ends it when it stops
            signal.signal(number, signal.SIG_IGN)
        gc.disable()
        _give_way()
        snapshot = encode()
        if os.getppid() == parent:
            draft.append(snapshot)
            draft.sync()
            status = 0
    except OSError as error:
        status = error.errno or _FAULT
    finally:
        os._exit(status)


def _give_way() -> None:
    """Even the nicest process keeps its core for milliseconds. An idle one gives it up at once."""
    with contextlib.suppress(OSError):  # some sandboxes refuse
        os.nice(19)
        if sys.platform == "linux":
            os.sched_setscheduler(0, os.SCHED_IDLE, os.sched_param(0))


def _explain(code: int) -> str:
    if code < 0:
        return f"its process was ended by signal {-code}; the machine may be short of memory"
    return "a fault in Firmquote" if code == _FAULT else os.strerror(code)
