"""Waits for an outside FIX member, by asking it for Heartbeats."""

import asyncio
import itertools
import time
from typing import Final

from fastapi import HTTPException

from firmquote.runtime.runtime import Runtime
from gateway.session.session import Session

# An engine may answer a TestRequest a turn or two before its program acts on what came earlier.
_QUIET_ROUNDS: Final = 3
_GLANCE: Final = 0.001
_ASK_AGAIN: Final = 0.25  # a request that falls in a gap is filled over, and never answered
_numbers: Final = itertools.count(1)


class Settling:
    def __init__(self, runtime: Runtime, session: Session, timeout: float) -> None:
        self._runtime, self._session, self._timeout = runtime, session, timeout
        self._simulation = runtime.simulation
        self._deadline = time.monotonic() + timeout
        self._was_on = session.outbox is not None

    async def wait(self) -> None:
        session, quiet = self._session, 0
        while quiet < _QUIET_ROUNDS and not self._has_left():
            expected = session.next_in
            await self._round()
            owed = self._simulation.gateway.owed(session) is not None
            quiet = quiet + 1 if session.next_in == expected + 1 and not owed else 0
            if not quiet and not self._has_left():
                self._check("it keeps sending")

    async def _round(self) -> None:
        session, first = self._session, next(_numbers)
        request = f"112=SETTLE-{first}\x01"
        ask_at, patience = 0.0, _ASK_AGAIN
        # The answer to a later request, of another caller's, says as much.
        while not (_number(session.answered) >= first or self._has_left()):
            connected = session.outbox is not None
            self._check("it has not answered a TestRequest" if connected else "it is not logged on")
            if connected and time.monotonic() >= ask_at:
                self._runtime.batch(lambda: session.send("1", request, False))
                ask_at, patience = time.monotonic() + patience, 2 * patience
            await asyncio.sleep(_GLANCE)

    def _has_left(self) -> bool:
        """By a Logout of its own while we waited, which came after all else that it sent."""
        if self._session.outbox is not None or not self._was_on:
            return False
        heard = [each for each in self._session.recent() if isinstance(each, str)]
        return bool(heard) and "\x0135=5\x01" in heard[-1]

    def _check(self, why: str) -> None:
        if self._runtime.simulation is not self._simulation or self._runtime.stopping.is_set():
            raise HTTPException(409, "the market was reset or stopped")
        if time.monotonic() > self._deadline:
            name = self._session.profile.name
            raise HTTPException(409, f"{name} did not settle in {self._timeout:g} s: {why}")


def _number(answer: str) -> int:
    digits = answer.removeprefix("SETTLE-")
    return int(digits) if digits != answer and digits.isdecimal() and len(digits) < 20 else 0
