"""The trading client for a program without asyncio."""

import asyncio
import functools
import math
import threading
from collections.abc import Callable, Coroutine, Generator
from typing import Any, Concatenate, ParamSpec, Self, TypeVar

from firmquote.client.errors import RejectedError, SessionError
from firmquote.client.fix.records import Fill, Nbbo, Order
from firmquote.client.fix.trader import Trader

_P = ParamSpec("_P")
_R = TypeVar("_R")
_EXPECTED = (RejectedError, SessionError, TimeoutError)


def _blocking(
    method: Callable[Concatenate[Trader, _P], Coroutine[Any, Any, _R]],
) -> Callable[Concatenate["BlockingTrader", _P], _R]:
    @functools.wraps(method)
    def call(self: "BlockingTrader", /, *args: _P.args, **kwargs: _P.kwargs) -> _R:
        __tracebackhide__ = True
        result = self._run(lambda: method(self._trader, *args, **kwargs))
        self._after_call()
        return result

    return call


class BlockingTrader:
    """A `Trader` on a thread of its own, with the same arguments and methods, less the `await`.

    with BlockingTrader("BOT") as bot:
        order = bot.buy("SPY270115C00500000", 10, "1.25")
    """

    def __init__(
        self, name: str, host: str | None = None, port: int | None = None, **options: Any
    ) -> None:
        self.name = name
        self._trader = Trader(name, host, port, **options)
        self._loop: asyncio.AbstractEventLoop | None = None

    def __enter__(self) -> Self:
        if self._loop is not None:
            raise RuntimeError("a BlockingTrader can be entered only once")
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._thread.start()
        try:
            self._run(self._trader.__aenter__)
        except BaseException:
            self.close()
            raise
        return self

    def __exit__(self, *exc_info: object) -> None:
        self.close()

    def close(self) -> None:
        """Logs out. The orders, fills and positions can still be read."""
        if self._loop is None or self._loop.is_closed():
            return
        try:
            self._run(self._trader.__aexit__)
        finally:
            self._loop.call_soon_threadsafe(self._loop.stop)
            self._thread.join()
            self._loop.close()

    buy = _blocking(Trader.buy)
    sell = _blocking(Trader.sell)
    spread = _blocking(Trader.spread)
    cancel = _blocking(Trader.cancel)
    replace = _blocking(Trader.replace)
    cancel_all = _blocking(Trader.cancel_all)
    exercise = _blocking(Trader.exercise)
    quote = _blocking(Trader.quote)
    mass_quote = _blocking(Trader.mass_quote)
    cancel_quotes = _blocking(Trader.cancel_quotes)
    start_pip = _blocking(Trader.start_pip)
    respond = _blocking(Trader.respond)
    nbbo = _blocking(Trader.nbbo)
    sync = _blocking(Trader.sync)
    wait_done = _blocking(Trader.wait_done)
    wait_filled = _blocking(Trader.wait_filled)
    next_fill = _blocking(Trader.next_fill)
    next_activity = _blocking(Trader.next_activity)
    next_auction = _blocking(Trader.next_auction)

    def watch(self, *symbols: str, timeout: float = math.inf) -> Generator[Nbbo]:
        """`Trader.watch`, for a plain `for`."""
        stream = self._trader.watch(*symbols, timeout=timeout)

        async def following() -> Nbbo | None:
            return await anext(stream, None)

        while (nbbo := self._run(following)) is not None:
            yield nbbo  # once the stream is dropped, the trader's loop closes it
            if not self._running():
                return

    @property
    def connected(self) -> bool:
        return self._trader.connected

    @property
    def open_orders(self) -> list[Order]:
        return self._read(lambda: self._trader.open_orders)

    @property
    def fills(self) -> list[Fill]:
        return self._read(lambda: self._trader.fills)

    @property
    def positions(self) -> dict[str, int]:
        return self._read(lambda: self._trader.positions)

    def position(self, symbol: str) -> int:
        return self._read(lambda: self._trader.position(symbol))

    def _after_call(self) -> None:
        """For a subclass."""

    def _running(self) -> bool:
        return self._loop is not None and not self._loop.is_closed()

    def _read(self, get: Callable[[], _R]) -> _R:
        """On the trader's thread, so that no report is seen half applied."""

        async def read() -> _R:
            return get()

        return self._run(read) if self._running() else get()

    def _run(self, start: Callable[[], Coroutine[Any, Any, _R]]) -> _R:
        __tracebackhide__ = True
        if self._loop is None or self._loop.is_closed():
            raise RuntimeError("use the BlockingTrader inside its `with` block")
        future = asyncio.run_coroutine_threadsafe(start(), self._loop)
        try:
            error = future.exception()
        finally:
            future.cancel()  # after Ctrl-C
        if isinstance(error, _EXPECTED):
            raise error.with_traceback(None)  # the other thread's frames would bury the message
        return future.result()
