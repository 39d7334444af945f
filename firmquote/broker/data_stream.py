"""The market data streams: quotes, trades and minute bars, of stocks or of options."""

from functools import partial
from typing import Final, Literal

import msgspec
from starlette.websockets import WebSocket

from exchange.events import Event, Quoted, Traded
from exchange.instruments import Instrument, Series
from exchange.listing import Listing
from firmquote.broker import market_views as views
from firmquote.broker.calls import Terms, authenticate
from firmquote.broker.errors import BrokerError, Json
from firmquote.broker.streams import Stream
from firmquote.runtime.faults import Faults
from firmquote.runtime.runtime import Runtime
from firmquote.simulation.model.variance_clock import MINUTE
from firmquote.simulation.tape import Print
from firmquote.web.pace import Pace

OPTION_PATHS: Final = ("/v1beta1/indicative", "/v1beta1/opra")
STOCK_PATHS: Final = ("/v2/iex", "/v2/sip")
_EVERYTHING: Final = "*"
_MOST_SYMBOLS: Final = 1000
_BARS_AFTER_A_JUMP: Final = 390
_BAR_SECONDS: Final = 0.05


class _Request(Terms):
    action: Literal["auth", "subscribe", "unsubscribe"]
    key: str = ""
    secret: str = ""
    trades: tuple[str, ...] = ()
    quotes: tuple[str, ...] = ()
    bars: tuple[str, ...] = ()


class DataStream(Stream):
    most_in_a_frame = 100

    def __init__(self, runtime: Runtime, faults: Faults, pace: Pace, socket: WebSocket) -> None:
        super().__init__(runtime, faults, pace, socket)
        directory = self.simulation.exchange.directory
        self._directory = directory
        self._of_options: bool = socket.scope["path"].startswith(OPTION_PATHS)
        self._as_json = socket.headers.get("content-type") == "application/json"
        self._wanted: dict[str, set[str]] = {"trades": set(), "quotes": set(), "bars": set()}
        self._quotes: dict[str, Json] = {}  # each symbol's latest
        self._unsent: dict[str, Json] = {}
        self._next_bar = 0

    def greet(self) -> None:
        self.reply({"T": "success", "msg": "connected"})

    def _complain(self, code: int, text: str) -> None:
        self.reply({"T": "error", "code": code, "msg": text[:300]})

    def hear(self, message: bytes | str) -> None:
        try:
            if isinstance(message, str):
                request = msgspec.json.decode(message, type=_Request)
            else:
                request = msgspec.msgpack.decode(message, type=_Request)
        except (msgspec.DecodeError, UnicodeError) as error:
            self._complain(400, f"invalid syntax: {error}")
            return
        if request.action == "auth":
            self._log_on(request)
        elif self.member:
            self._subscribe(request)
        else:
            self._complain(401, "not authenticated")

    def _log_on(self, request: _Request) -> None:
        if self.member:
            self._complain(403, "already authenticated")
            return
        try:
            self.member = authenticate(self.runtime, request.key, request.secret).name
        except BrokerError as error:
            self._complain(402, f"auth failed: {error}")
            self.end("auth failed")
        else:
            self.reply({"T": "success", "msg": "authenticated"})
            self.simulation.market.listeners.append(self._hear_market)

    def _listed(self) -> dict[str, Listing]:
        return self._directory.listings if self._of_options else self._directory.stocks

    def _listings(self, names: set[str]) -> list[Listing]:
        listed = self._listed()
        chosen = listed if _EVERYTHING in names else sorted(names)
        return [listed[name] for name in chosen if name in listed]

    def _subscribe(self, request: _Request) -> None:
        """Symbols that are not listed are taken, as at the broker, and stay silent."""
        change = set.union if request.action == "subscribe" else set.difference
        wanted = {key: change(now, getattr(request, key)) for key, now in self._wanted.items()}
        if self._of_options and _EVERYTHING in wanted["quotes"] | wanted["bars"]:
            self._complain(412, "of options, * is allowed only for trades")
            return
        if max(map(len, wanted.values())) > _MOST_SYMBOLS:
            self._complain(405, f"symbol limit exceeded: the most is {_MOST_SYMBOLS}")
            return
        if not self._wanted["bars"]:
            self._next_bar = self.simulation.market.now // MINUTE * MINUTE
        quoted = self._listings(wanted["quotes"])
        self.runtime.batch(partial(self.simulation.crowd.look, quoted))
        self._wanted, self.interval = wanted, _BAR_SECONDS if wanted["bars"] else None
        names = self.runtime.watchers.named[self] = {each.instrument.symbol for each in quoted}
        self._quotes = {name: it for name, it in self._quotes.items() if name in names}
        self.reply({"T": "subscription"} | {key: sorted(it) for key, it in wanted.items()})
        for listing in quoted:
            self._quote(listing, self.simulation.market.now)

    def _wants(self, channel: str, instrument: Instrument) -> bool:
        names = self._wanted[channel]
        if _EVERYTHING in names or instrument.symbol in names:
            return isinstance(instrument, Series) == self._of_options
        return False

    def _hear_market(self, events: list[Event], now: int) -> None:
        for event in events:
            if isinstance(event, Quoted) and self._wants("quotes", event.instrument):
                if listing := self._listed().get(event.instrument.symbol):
                    self._quote(listing, now)
            elif isinstance(event, Traded) and self._wants("trades", event.instrument):
                self.publish(partial(self._trade, event, now))

    def _trade(self, sale: Traded, now: int) -> Json:
        shown = Print(now, sale.price, sale.size, sale.trade_id, sale.venue.name)
        row = views.trade(self.simulation, sale.instrument, shown)
        return {"T": "t", "S": sale.instrument.symbol} | row

    def _quote(self, listing: Listing, now: int) -> None:
        """Venues move one by one, so of one moment's quotes only the last is sent."""
        symbol = listing.instrument.symbol
        row = {"T": "q", "S": symbol} | views.quote(listing, now)
        last = self._quotes.get(symbol)
        if last is not None and last is self._unsent.get(symbol) and last["t"] == row["t"]:
            last.update(row)
        elif last is None or last | {"t": row["t"]} != row:
            self._quotes[symbol] = self._unsent[symbol] = row
            self.publish(partial(self._release, row))

    def _release(self, row: Json) -> Json:
        if self._unsent.get(row["S"]) is row:
            del self._unsent[row["S"]]
        return row

    def poll(self) -> None:
        """One minute's bars at a time, so that a jump's are made no faster than they are read."""
        minute = self.simulation.market.now // MINUTE * MINUTE
        self._next_bar = max(self._next_bar, minute - _BARS_AFTER_A_JUMP * MINUTE)
        while self._wanted["bars"] and self._next_bar < minute and self.is_idle():
            time, self._next_bar = self._next_bar, self._next_bar + MINUTE
            if not self.simulation.tape.is_open(time):
                continue
            for listing in self._listings(self._wanted["bars"]):
                for bar in views.bars(self.simulation, listing.instrument, MINUTE, time, time, 1):
                    self.publish(partial(dict, bar, T="b", S=listing.instrument.symbol))

    def leave(self) -> None:
        self.runtime.watchers.named.pop(self, None)
        if self.member:
            self.simulation.market.listeners.remove(self._hear_market)

    async def write(self, items: list[Json]) -> None:
        if self._as_json:
            await self.socket.send_text(msgspec.json.encode(items).decode())
        else:
            await self.socket.send_bytes(msgspec.msgpack.encode(items))
