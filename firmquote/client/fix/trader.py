"""The trading client."""

import math
from collections.abc import AsyncGenerator, Iterable
from datetime import date, datetime
from ssl import SSLContext
from typing import Self, TypeVar, Unpack

from firmquote.client.address import find_host, find_port
from firmquote.client.errors import RejectedError, SessionError
from firmquote.client.fix import quotes, requests
from firmquote.client.fix.asker import Asker
from firmquote.client.fix.codec import Received, fields
from firmquote.client.fix.ledger import Ledger
from firmquote.client.fix.link import CLOCK_HINT, FixLink
from firmquote.client.fix.naming import symbol_in
from firmquote.client.fix.quotes import QuoteEntry
from firmquote.client.fix.records import Activity, Auction, Event, Fill, Nbbo, Order, Side
from firmquote.client.fix.requests import OrderOptions
from firmquote.client.fix.session import FixSession
from firmquote.client.fix.watcher import Watcher
from firmquote.client.legs import Leg, Legs, as_legs
from firmquote.client.prices import Price

__tracebackhide__ = True  # in a failed test, our errors' words matter and our frames do not

_E = TypeVar("_E", Fill, Auction, Activity)


class Trader:
    """One member's FIX session.

        async with Trader("BOT") as bot:
            order = await bot.buy("SPY270115C00500000", 10, "1.25", venue="PHLX")
            await bot.wait_filled(order)

    A request returns once the exchange has reported all that it caused at once, so an order that
    trades on arrival comes back filled. One that is turned down raises RejectedError.

    Args:
        name: The SenderCompID. In the shipped scenarios, MM1 or MMX is a market maker.
        host, port: By default FIRMQUOTE_HOST and FIRMQUOTE_FIX_PORT, else 127.0.0.1:9878.
        timeout: Seconds allowed for each wait, unless the call gives its own.
        heartbeat: HeartBtInt in seconds; 0 turns heartbeats off.
        reconnect: Whether to outlive a lost connection, or raise SessionError.
        auctions: Asks for auction notices, which makers get anyway.
        activities: Has `async for` yield each Activity too.
        load: Starts from the positions and open orders that the member has already.
        cancel_on_disconnect: Asks the server to pull all orders and quotes when a connection ends.
        username, password, tls: Where the scenario requires them.
    """

    def __init__(
        self,
        name: str,
        host: str | None = None,
        port: int | None = None,
        *,
        timeout: float = 10.0,
        heartbeat: int = 30,
        reconnect: bool = True,
        auctions: bool = False,
        activities: bool = False,
        load: bool = False,
        cancel_on_disconnect: bool = False,
        username: str | None = None,
        password: str | None = None,
        tls: SSLContext | None = None,
    ) -> None:
        if not (timeout > 0 and heartbeat == int(heartbeat) >= 0):
            raise ValueError("need timeout > 0 and a whole heartbeat >= 0")
        [(_, self.name)] = fields([(49, name)])
        asked = {9604: True, 9605: auctions, 9620: True, 8013: cancel_on_disconnect}
        logon = fields([(553, username), (554, password)])
        logon += [(tag, "Y") for tag, wanted in asked.items() if wanted]
        session = FixSession(self.name, int(heartbeat), logon, self._receive)
        address = find_host(host), find_port(port, "FIX")
        self._link = FixLink(session, address, tls, reconnect, timeout)
        self._ledger = Ledger(activities)
        self._ledger.loaded = load
        self._asker = Asker(self._link)
        self._watcher = Watcher(self._link, self._asker)

    async def __aenter__(self) -> Self:
        await self._link.open()
        try:
            if self._ledger.loaded:
                await self._load()
        except BaseException:
            await self._link.close()
            raise
        return self

    async def _load(self) -> None:
        for kind, body in (("AN", requests.positions), ("AF", requests.open_orders)):
            request_id = self._asker.new_id()
            await self._asker.ask(kind, body(request_id), request_id)

    async def __aexit__(self, *exc_info: object) -> None:
        await self._link.close()

    @property
    def connected(self) -> bool:
        return self._link.up

    @property
    def open_orders(self) -> list[Order]:
        return list(self._ledger.open.values())

    @property
    def fills(self) -> list[Fill]:
        """The fills that stand, oldest first: without the busted, and as corrected."""
        return list(self._ledger.fills.values())

    @property
    def positions(self) -> dict[str, int]:
        """Those that are not zero. Without `load`, only what came of this trader's time."""
        return dict(self._ledger.positions)

    def position(self, symbol: str) -> int:
        return self._ledger.positions.get(symbol.replace(" ", ""), 0)

    async def buy(
        self, symbol: str, quantity: int, price: Price, **options: Unpack[OrderOptions]
    ) -> Order:
        """`price` is a limit, or "market"."""
        return await self._enter("buy", symbol, quantity, price, options)

    async def sell(
        self, symbol: str, quantity: int, price: Price, **options: Unpack[OrderOptions]
    ) -> Order:
        """`price` is a limit, or "market"."""
        return await self._enter("sell", symbol, quantity, price, options)

    async def spread(
        self,
        legs: Legs,
        quantity: int,
        price: Price,
        *,
        expose: bool = False,
        **options: Unpack[OrderOptions],
    ) -> Order:
        """All legs trade or none does. `price` is the net of one unit, below zero for a credit.

        `expose` asks for an auction first.
        """
        if expose:
            options["tags"] = {9202: "A", **options.get("tags", {})}
        return await self._enter_spread("buy", as_legs(legs), quantity, price, options)

    async def cancel(self, order: Order) -> None:
        """While part of the order is at another venue it stays pending; see `wait_done`."""
        client_id = self._asker.new_id()
        await self._asker.ask("F", requests.cancel(client_id, order), client_id)

    async def replace(
        self,
        order: Order,
        *,
        quantity: int | None = None,
        price: Price | None = None,
        hidden_price: Price | None = None,
        stop_price: Price | None = None,
        shown: int | None = None,
        expires: datetime | date | str | None = None,
    ) -> None:
        """Changes the order in place. `quantity` includes what has filled."""
        client_id = self._asker.new_id()
        body = requests.replacement(
            client_id, order, quantity, price, hidden_price, stop_price, shown, expires
        )
        await self._asker.ask("AC" if order.legs else "G", body, client_id)

    async def cancel_all(self, symbol: str | None = None) -> None:
        """Cancels the member's orders, those of earlier sessions too. Quotes stay."""
        client_id = self._asker.new_id()
        await self._asker.ask("q", requests.mass_cancel(client_id, symbol), client_id)

    async def exercise(
        self, symbol: str, quantity: int | None = None, *, decline: bool = False
    ) -> None:
        """Exercises a long now, by default all of it; or declines its exercise at expiry."""
        request_id = self._asker.new_id()
        body = requests.exercise(request_id, symbol, quantity, decline)
        await self._asker.ask("AL", body, request_id)

    async def quote(
        self,
        symbol: str,
        bid: Price | None = None,
        offer: Price | None = None,
        size: int = 10,
        *,
        bid_size: int | None = None,
        offer_size: int | None = None,
        venue: str | None = None,
    ) -> None:
        """Replaces a maker's quote in a series on a venue. A side without a price is pulled."""
        entry = QuoteEntry(symbol, bid, offer, size, bid_size=bid_size, offer_size=offer_size)
        for refusal in (await self.mass_quote([entry], venue=venue)).values():
            raise refusal

    async def mass_quote(
        self, entries: Iterable[QuoteEntry], *, venue: str | None = None
    ) -> dict[str, RejectedError]:
        """Replaces many quotes in one message. Returns those refused, by symbol; the rest stand."""
        quote_id, given = self._asker.new_id(), list(entries)
        if not given:
            return {}
        refused = await self._asker.ask("i", quotes.mass_quote(quote_id, venue, given), quote_id)
        return {given[place].symbol: refusal for place, refusal in refused.items()}

    async def cancel_quotes(self, symbol: str | None = None, *, venue: str | None = None) -> None:
        quote_id = self._asker.new_id()
        await self._asker.ask("Z", requests.quote_cancel(quote_id, symbol, venue), quote_id)

    async def start_pip(
        self,
        side: Side,
        symbol: str,
        quantity: int,
        price: Price,
        *,
        surrender: int | None = None,
        auto_match: bool | Price = False,
        venue: str | None = None,
    ) -> tuple[Order, Order]:
        """Auctions a customer's order on `side`. Returns that order, and ours against it.

        `auto_match` is True, or the limit up to which to match.
        """
        ids = self._asker.new_id(), self._asker.new_id()
        body = requests.cross(ids, side, symbol, quantity, price, venue, surrender, auto_match)
        await self._asker.ask("s", body, ids[0])
        return self._accepted(ids[0]), self._accepted(ids[1])

    async def respond(
        self,
        notice: Auction,
        price: Price,
        quantity: int | None = None,
        **options: Unpack[OrderOptions],
    ) -> Order:
        """Takes the other side of an auction, by default for its whole size.

        For a spread, `price` is the net that the auctioned order would pay.
        """
        side: Side = "sell" if notice.side == "buy" else "buy"
        size = notice.size if quantity is None else quantity
        terms: OrderOptions = {"auction": notice.id, "venue": notice.venue, **options}
        if notice.legs:
            return await self._enter_spread(side, list(notice.legs), size, price, terms)
        return await self._enter(side, notice.symbol, size, price, terms)

    async def nbbo(self, symbol: str) -> Nbbo:
        """A stock's or a series' best bid and offer now."""
        return await self._watcher.nbbo(symbol)

    def watch(self, *symbols: str, timeout: float = math.inf) -> AsyncGenerator[Nbbo]:
        """Each one's NBBO now, and then as it changes, until the trader logs out.

        A reader that falls behind gets only the latest. `timeout` is for each wait.
        """
        return self._watcher.watch(symbols, timeout)

    async def sync(self) -> None:
        """Returns once all that the exchange has reported so far has been applied here."""
        await self._link.sync("the exchange has not answered a TestRequest")

    async def wait_done(self, order: Order, timeout: float | None = None) -> Order:
        """Waits until the order is filled, cancelled or expired."""
        await self._link.until(lambda: order.done, timeout, lambda: f"{order}; {CLOCK_HINT}")
        return order

    async def wait_filled(self, order: Order, timeout: float | None = None) -> Order:
        """Like `wait_done`, but raises RejectedError if the order ends unfilled."""
        if (await self.wait_done(order, timeout)).status != "filled":
            raise RejectedError(str(order))
        return order

    async def next_fill(self, timeout: float | None = None) -> Fill:
        """The oldest fill not yet taken, of an order or a quote."""
        return await self._next(Fill, timeout, f"{self.name} has no new fill; {CLOCK_HINT}")

    async def next_auction(self, timeout: float | None = None) -> Auction:
        """The oldest auction notice not yet taken."""
        hint = "notices go to makers, and to a Trader with auctions=True"
        return await self._next(Auction, timeout, f"{self.name} has no auction notice; {hint}")

    async def next_activity(self, timeout: float | None = None) -> Activity:
        """The oldest exercise, assignment, expiry, settlement or dividend not yet taken."""
        return await self._next(Activity, timeout, f"{self.name} has no new activity")

    def __aiter__(self) -> Self:
        return self

    async def __anext__(self) -> Event:
        """Each fill, bust and auction notice not yet taken, until the trader logs out."""
        try:
            await self._link.until(lambda: self._ledger.events, math.inf, str)
        except SessionError:
            if self._link.closed:
                raise StopAsyncIteration from None
            raise
        return self._ledger.events.popleft()

    async def _next(self, kind: type[_E], timeout: float | None, missing: str) -> _E:
        events = self._ledger.activities if kind is Activity else self._ledger.events

        def first() -> _E | None:
            return next((each for each in events if isinstance(each, kind)), None)

        await self._link.until(first, timeout, lambda: missing)
        event = first()
        assert event is not None
        events.remove(event)
        return event

    async def _enter(
        self, side: Side, symbol: str, quantity: int, price: Price, options: OrderOptions
    ) -> Order:
        client_id = str(options.get("client_id") or self._asker.new_id())
        body = requests.new_order(client_id, side, symbol, quantity, price, options)
        self._ledger.sent[client_id] = symbol_in(dict(body))
        try:
            await self._asker.ask("D", body, client_id)
        finally:
            self._ledger.sent.pop(client_id, None)
        return self._accepted(client_id)

    async def _enter_spread(
        self, side: Side, legs: list[Leg], quantity: int, price: Price, options: OrderOptions
    ) -> Order:
        client_id = str(options.get("client_id") or self._asker.new_id())
        body = requests.new_spread(client_id, side, legs, quantity, price, options)
        await self._asker.ask("AB", body, client_id)
        return self._accepted(client_id)

    def _accepted(self, client_id: str) -> Order:
        order = self._ledger.order(client_id)
        if order is None:
            raise SessionError(f"the exchange neither accepted nor rejected order {client_id}")
        return order

    def _receive(self, message: Received) -> None:
        self._ledger.apply(message)
        if self._ledger.doubted:
            self._ledger.doubted = False
            self._link.send("AN", requests.positions(self._asker.new_id()))
        self._watcher.hear(message)
        self._asker.hear(message)
