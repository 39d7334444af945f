"""`/stream`: what happens to the member's orders."""

from functools import partial
from typing import Final, Literal

import msgspec

from exchange.events import Accepted, ChangeRejected, FillBusted, Filled, Replaced
from exchange.prices import format_price
from exchange.spreads.events import SpreadFilled
from firmquote.broker.calls import Terms, authenticate
from firmquote.broker.errors import BrokerError, Json
from firmquote.broker.formats import named_id, order_uuid, stamp
from firmquote.broker.order_views import order_view, status_of
from firmquote.broker.streams import Stream
from firmquote.simulation.blotter import Update

_UPDATES: Final = "trade_updates"


class _Data(Terms):
    key_id: str = ""
    secret_key: str = ""
    streams: list[Literal["trade_updates"]] = msgspec.field(default_factory=list)


class _Request(Terms):
    action: Literal["authenticate", "auth", "listen"]
    data: _Data = msgspec.field(default_factory=_Data)
    key: str = ""
    secret: str = ""


def _name(update: Update) -> str:
    event, ticket = update.event, update.ticket
    if isinstance(event, Filled):
        return "partial_fill" if ticket.filled < ticket.quantity else "fill"
    if isinstance(event, FillBusted):
        return "restated"
    if isinstance(event, ChangeRejected):
        return "order_replace_rejected" if event.replace else "order_cancel_rejected"
    if isinstance(event, Accepted | Replaced) and ticket.is_open():
        return "new"
    return "fill" if status_of(ticket) == "filled" else status_of(ticket)


def _execution(fill: Filled, leg: int) -> Json:
    return {
        "execution_id": named_id(f"fill {fill.order_id} {fill.trade_id} {leg}"),
        "price": format_price(fill.price),
        "qty": str(fill.size),
    }


def _legs(update: Update, fill: SpreadFilled) -> Json:
    ticket = update.ticket
    symbols = [line.symbol for line in ticket.lines]
    legs = []
    for part in fill.parts:
        assert isinstance(part, Filled)
        leg = symbols.index(part.terms.symbol) + 1
        about = {"order_id": order_uuid(ticket.order_id, ticket.version, leg)}
        about |= {"symbol": part.terms.symbol, "timestamp": stamp(update.time)}
        legs.append(_execution(part, leg) | about)
    held = zip(symbols, map(str, update.positions), strict=True)
    return {"legs": legs, "position_qtys": dict(held)}


def _message(update: Update) -> Json:
    data: Json = {
        "event": _name(update),
        "timestamp": stamp(update.time),
        "order": order_view(update.ticket),
    }
    if isinstance(event := update.event, Filled):
        data |= _execution(event, 0)
        if isinstance(event, SpreadFilled):
            data |= _legs(update, event)
        else:
            data["position_qty"] = str(update.positions[0])
    return {"stream": _UPDATES, "data": data}


class TradeStream(Stream):
    def hear(self, message: bytes | str) -> None:
        try:
            request = msgspec.json.decode(message, type=_Request)
        except (msgspec.DecodeError, UnicodeError) as error:
            self._complain(f"invalid request: {str(error)[:200]}")
            return
        if request.action == "listen" and self.member:
            self.leave()
            if request.data.streams:
                self.simulation.blotter.readers.setdefault(self.member, []).append(self._note)
            self.reply({"stream": "listening", "data": {"streams": request.data.streams[:1]}})
        elif self.member:
            self._complain("already authenticated")
        else:
            self._log_on(request)

    def _complain(self, text: str) -> None:
        self.reply({"action": "error", "data": {"error_message": text}})

    def _log_on(self, request: _Request) -> None:
        key, secret = request.key or request.data.key_id, request.secret or request.data.secret_key
        listens = request.action == "listen"
        data = {"action": "listen" if listens else "authenticate", "status": "authorized"}
        try:
            self.member = authenticate(self.runtime, "" if listens else key, secret).name
        except BrokerError as error:
            data |= {"status": "unauthorized", "message": error.body["message"]}
        self.reply({"stream": "authorization", "data": data})
        if not self.member:
            self.end("unauthorized")

    def _note(self, update: Update) -> None:
        self.publish(partial(_message, update))

    def leave(self) -> None:
        readers = self.simulation.blotter.readers
        if self._note in readers.get(self.member, []):
            readers[self.member].remove(self._note)
            if not readers[self.member]:
                del readers[self.member]

    async def write(self, items: list[Json]) -> None:
        await self.socket.send_text(msgspec.json.encode(items[0]).decode())
