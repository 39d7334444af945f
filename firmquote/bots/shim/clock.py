"""Market time, as the bot's own clock shows it."""

from __future__ import annotations

import contextlib
import json
import os
import sys
import threading
import time
from datetime import datetime, timedelta, timezone
from http.client import HTTPConnection, HTTPException
from time import monotonic_ns
from typing import Any

from .hooks import on_import, say
from .plan import HOST, Plan

SECOND = 1_000_000_000
_EPOCH = datetime(1970, 1, 1, tzinfo=timezone.utc)
# How long a reading is trusted. A test moves a stopped clock, and then expects the bot to know.
_TRUST_STOPPED, _TRUST_MOVING = SECOND // 1000, SECOND // 20
_PATIENCE, _SKIP_PATIENCE = 5.0, 3600.0
_CONFLICT = 409


class MarketClock:
    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        # Market time, its speed, when it was read, and when to read it again.
        self._reading = time.time_ns(), 0.0, 0, 0
        self._shown = 0
        self._start_afresh()

    def _start_afresh(self) -> None:
        self._idle: list[HTTPConnection] = []
        self._asking = threading.Lock()

    def install(self) -> None:
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(after_in_child=self._start_afresh)
        if self.plan.market_time:
            self._show()
        elif self.plan.market_time is None:
            on_import("alpaca.common.enums", lambda _: self._show())

    def _show(self) -> None:
        time_machine = _import_time_machine()
        if time_machine is None:
            missing = f"{sys.executable} lacks time-machine, so the bot's clock is not the market's"
            if os.environ.get("FIRMQUOTE_WARNED") != sys.executable:  # by a parent
                say(f"{missing}. To mend that: pip install time-machine")
            os.environ["FIRMQUOTE_WARNED"] = sys.executable
            return
        time_machine.travel(0, tick=False).start().time_ns = self.now
        if time.time_ns() == 0:
            raise RuntimeError("this version of time-machine cannot follow the market's clock")
        ctime, asctime = time.ctime, time.asctime  # which time-machine leaves out
        time.ctime = lambda at=None: ctime(time.time() if at is None else at)
        time.asctime = lambda at=None: asctime(at or time.localtime())

    def now(self) -> int:
        # Never waits for the lock: a signal handler that logs would wait for its own thread.
        if monotonic_ns() > self._reading[3] and self._asking.acquire(blocking=False):
            try:
                self._note(monotonic_ns(), self._call("GET", "/clock", None, _PATIENCE)[1])
            except (OSError, HTTPException, ValueError, KeyError):
                self._reading = *self._reading[:3], monotonic_ns() + SECOND
            finally:
                self._asking.release()
        then, speed, read_at, _ = self._reading
        now = then + int((monotonic_ns() - read_at) * speed)
        if not 0 < self._shown - now < SECOND * speed:  # a late answer must not turn it back
            self._shown = now
        return self._shown

    def skip_to(self, target: int) -> None:
        whole = _EPOCH + timedelta(microseconds=-(-target // 1000))
        body = json.dumps({"to": whole.isoformat()}).encode()
        status, answer = self._call("POST", "/clock/skip", body, _SKIP_PATIENCE)
        if status == _CONFLICT:  # someone else has moved the clock, or stopped the skip
            status, answer = self._call("GET", "/clock", None, _PATIENCE)
        if "nanoseconds" not in answer:
            raise RuntimeError(f"Firmquote could not skip the sleep: {answer.get('detail')}")
        self._note(monotonic_ns(), answer)

    def _note(self, asked_at: int, clock: dict[str, Any]) -> None:
        speed, read_at = 0.0 if clock["paused"] else clock["speed"], monotonic_ns()
        if asked_at < self._reading[2]:
            return  # another thread has had a later answer
        trust = _TRUST_MOVING if speed or self.plan.fast else _TRUST_STOPPED
        self._reading = clock["nanoseconds"], speed, read_at, read_at + trust

    def _call(self, method: str, path: str, body: bytes | None, patience: float) -> tuple[int, Any]:
        try:
            kept = self._idle.pop()
        except IndexError:
            pass
        else:
            with contextlib.suppress(ConnectionError):  # the server closes one that was idle
                return self._exchange(kept, method, path, body, patience)
        fresh = HTTPConnection(HOST, self.plan.ports["http_port"])
        return self._exchange(fresh, method, path, body, patience)

    def _exchange(
        self, connection: HTTPConnection, method: str, path: str, body: bytes | None, limit: float
    ) -> tuple[int, Any]:
        try:
            connection.request(method, path, body, {"Content-Type": "application/json"})
            assert connection.sock is not None
            connection.sock.settimeout(limit)
            response = connection.getresponse()
            answer = json.loads(response.read())
        except BaseException:
            connection.close()
            raise
        self._idle.append(connection)
        return response.status, answer


def _import_time_machine() -> Any:
    """Without pytest, which it would load: that is slow, and some bots act on seeing it."""
    modules: dict[str, Any] = sys.modules
    hidden = modules.setdefault("pytest", None) is None
    try:
        return __import__("time_machine")
    except ImportError:
        return None
    finally:
        if hidden:
            del modules["pytest"]
