"""The asyncio layer over `FixSession`: one socket at a time, a ticker, and waiting."""

import asyncio
import contextlib
import logging
import math
import time
from collections.abc import Callable
from ssl import SSLContext
from typing import Final

from firmquote.client.errors import SessionError
from firmquote.client.fix.codec import Fields
from firmquote.client.fix.session import FixSession, State
from firmquote.client.retry import back_off, explain

__tracebackhide__ = True  # as in trader.py

CLOCK_HINT: Final = "under the manual clock, timers fire only when it is advanced"
_TICK: Final = 0.1
_LOGOUT_PATIENCE: Final = 2.0
_STEADY: Final = 1.0

_log = logging.getLogger("firmquote.client")


class FixLink:
    def __init__(
        self,
        session: FixSession,
        address: tuple[str, int],
        tls: SSLContext | None,
        reconnect: bool,
        timeout: float,
    ) -> None:
        self._session, self._address, self._tls = session, address, tls
        self._reconnect, self._timeout = reconnect, timeout
        self._where = "FIX at {}:{}".format(*address)
        self._writer: asyncio.StreamWriter | None = None
        self._task: asyncio.Task[None] | None = None
        self._changed = asyncio.Event()
        self.closed = False

    @property
    def up(self) -> bool:
        return self._session.state is State.UP

    @property
    def logons(self) -> int:
        return self._session.logons

    async def open(self) -> None:
        if self._task is not None:
            raise RuntimeError("a Trader can be entered only once")
        self._task = asyncio.create_task(self._stay_connected())
        self._task.add_done_callback(lambda _: self._changed.set())
        try:
            await self.until(lambda: self._session.established, math.inf, str)
        except BaseException:
            await self.close()
            raise

    async def close(self) -> None:
        if self._task is None:
            return
        self.closed = True
        try:
            if self.up and not self._task.done():
                # Waiting for the answer frees our name for the next Logon.
                self._session.log_out(time.monotonic())
                self._flush()
                await asyncio.wait([self._task], timeout=_LOGOUT_PATIENCE)
        finally:
            self._task.cancel()
            await asyncio.gather(self._task, return_exceptions=True)

    def send(self, kind: str, body: Fields) -> int:
        """Queues a message, which leaves with the barrier of the `sync` that must follow."""
        return self._session.send(kind, body, time.monotonic())

    async def sync(self, missing: str) -> None:
        self.check()
        barrier = self._session.barrier(time.monotonic())
        self._flush()
        await self.until(lambda: self._session.passed >= barrier, None, lambda: missing)

    async def until(
        self, done: Callable[[], object], timeout: float | None, missing: Callable[[], str]
    ) -> None:
        """`missing` words what has not happened, for the TimeoutError."""
        seconds = self._timeout if timeout is None else timeout
        try:
            async with asyncio.timeout(None if seconds == math.inf else seconds):
                while not done():
                    self.check()
                    self._changed.clear()
                    await self._changed.wait()
        except TimeoutError:
            state = "" if self.up else f" The connection is down: {self._session.trouble}."
            raise TimeoutError(f"after {seconds:g} s, {missing()}.{state}") from None

    def check(self) -> None:
        if self._task is None:
            raise RuntimeError("enter the Trader with `async with` first")
        if self.closed:
            raise SessionError("the trader has logged out")
        if self._task.done():
            self._task.result()

    async def _stay_connected(self) -> None:
        session, delays = self._session, back_off()
        while True:
            began = time.monotonic()
            try:
                await self._converse()
            except OSError as error:
                session.disconnected(explain(error))
            finally:
                session.disconnected("the connection closed")
                if self._writer is not None:
                    self._writer.transport.abort()
                    self._writer = None
            if self.closed:
                return
            if not (self._reconnect and session.established):
                raise SessionError(f"{self._where}: {session.trouble}")
            if time.monotonic() > began + _STEADY:
                delays = back_off()
            _log.warning("%s: %s; reconnecting", self._where, session.trouble)
            await asyncio.sleep(next(delays))

    async def _converse(self) -> None:
        session = self._session
        try:
            async with asyncio.timeout(self._timeout):
                reader, self._writer = await asyncio.open_connection(*self._address, ssl=self._tls)
        except (OSError, ValueError) as error:
            session.trouble = f"cannot connect: {explain(error)}; is `firmquote serve` running?"
            return
        opened = time.monotonic()
        session.connected(opened)
        self._flush()
        while session.state is not State.DOWN:
            data = None
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(_TICK):
                    data = await reader.read(1 << 16)
            now = time.monotonic()
            if data:
                session.receive(data, now)
                self._changed.set()
            elif data is not None:
                return
            if session.state is State.LOGGING_ON and now > opened + self._timeout:
                session.disconnected(f"no Logon in {self._timeout:g} s; is this the FIX port?")
            session.tick(now)
            self._flush()

    def _flush(self) -> None:
        data = self._session.take()
        if data and self._writer is not None and not self._writer.is_closing():
            self._writer.write(data)
