"""Asks for the NBBO, once or as it changes, and keeps the answers until they are read."""

from collections.abc import AsyncGenerator
from typing import Final

from firmquote.client.errors import SessionError
from firmquote.client.fix import market_data
from firmquote.client.fix.asker import Asker
from firmquote.client.fix.codec import Received
from firmquote.client.fix.link import CLOCK_HINT, FixLink
from firmquote.client.fix.records import Nbbo

__tracebackhide__ = True  # as in trader.py

_SNAPSHOT_TRIES: Final = 3  # market data that is lost on the way is not resent


class Watcher:
    def __init__(self, link: FixLink, asker: Asker) -> None:
        self._link, self._asker = link, asker
        self._unread: dict[str, dict[str, Nbbo]] = {}  # by MDReqID, the latest of each symbol

    def hear(self, message: Received) -> None:
        if message[35] == "W" and (unread := self._unread.get(message[262])) is not None:
            nbbo = market_data.read_nbbo(message)
            unread[nbbo.symbol] = nbbo

    async def nbbo(self, symbol: str) -> Nbbo:
        for _ in range(_SNAPSHOT_TRIES):
            request_id = self._asker.new_id()
            unread = self._unread[request_id] = {}
            try:
                body = market_data.request(request_id, market_data.SNAPSHOT, [symbol])
                await self._asker.ask("V", body, request_id)
            finally:
                del self._unread[request_id]
            if len(unread) > 1:
                raise ValueError(f"{symbol} is a root; name a stock or one series")
            if unread:
                return unread.popitem()[1]
        raise SessionError(f"each answer about {symbol} was lost on the way")

    async def watch(self, symbols: tuple[str, ...], timeout: float) -> AsyncGenerator[Nbbo]:
        if not symbols:
            raise ValueError("name a stock or series to watch")
        link = self._link
        missing = f"{', '.join(symbols[:3])} has no new quote; {CLOCK_HINT}"
        request_id, logons = "", -1
        unread: dict[str, Nbbo] = {}

        def stirred() -> bool:
            return bool(unread) or logons != link.logons

        try:
            while True:
                if logons != link.logons:  # a subscription ends with its connection
                    self._stop_watching(request_id, symbols)
                    request_id, logons = self._asker.new_id(), link.logons
                    self._unread[request_id] = unread
                    body = market_data.request(request_id, market_data.SUBSCRIBE, symbols)
                    await self._asker.ask("V", body, request_id)
                await link.until(stirred, timeout, lambda: missing)
                if unread:
                    yield unread.pop(next(iter(unread)))
        except SessionError:
            if not link.closed:
                raise
        finally:
            self._stop_watching(request_id, symbols)

    def _stop_watching(self, request_id: str, symbols: tuple[str, ...]) -> None:
        if self._unread.pop(request_id, None) is not None and self._link.up:
            self._link.send("V", market_data.request(request_id, market_data.STOP, symbols[:1]))
