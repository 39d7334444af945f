"""The control API as methods."""

import json
import os
import re
from datetime import date, datetime
from decimal import Decimal
from typing import Any, Final
from urllib.parse import quote, urlencode

from firmquote.client.address import find_host, find_port
from firmquote.client.chains import Chain, read_chain
from firmquote.client.http import call
from firmquote.client.legs import Legs, as_legs
from firmquote.client.prices import Price, limit_text, price_text
from firmquote.client.symbols import as_day

Json = dict[str, Any]

_PAGE: Final = 1000
_PRICE_KEY: Final = re.compile(
    r"(\w+_)?price|bid|offer|strike|tick_\w+|last|open|previous_close|cash|fees"
    r"|reference|distance|threshold|cost_basis|realised"
    r"|(last_)?equity|(\w+_)?market_value|requirement|held|buying_power|deficit"
    r"|mark|(\w+_)?profit|most_loss"
)
_BAR_PRICES: Final = ("high", "low", "close")
_NUMBER: Final = re.compile(r"-?\d+(\.\d+)?")


def _with_decimals(record: Json) -> Json:
    for key, value in record.items():
        if isinstance(value, str) and _PRICE_KEY.fullmatch(key) and _NUMBER.fullmatch(value):
            record[key] = Decimal(value)
    return record


def _sendable(body: Json) -> Json:
    return {
        key: price_text(value) if isinstance(value, float) and _PRICE_KEY.fullmatch(key) else value
        for key, value in body.items()
    }


def _how_far(seconds: float | Decimal | str | None, to: datetime | str | None) -> Json:
    if (seconds is None) == (to is None):
        raise TypeError("give either seconds or to=")
    if to is not None:
        return {"to": to.isoformat() if isinstance(to, date) else to}
    return {"seconds": price_text(seconds) if isinstance(seconds, float) else seconds}


def _written(legs: Legs) -> str:
    return ",".join(f"{leg.side}:{leg.ratio}:{leg.symbol}" for leg in as_legs(legs))


def _part(name: object) -> str:
    return quote(str(name), safe="")


class Controller:
    """Sets the market up and reads it over HTTP. Answers are the API's JSON, with Decimal prices.

    Each call blocks until its effects were written to FIX sessions and the feed, which takes a few
    milliseconds, so an asyncio test can call it directly. A refusal raises ControlError.

    Args:
        host, port, token: By default FIRMQUOTE_HOST, FIRMQUOTE_HTTP_PORT and FIRMQUOTE_TOKEN, else
            127.0.0.1:9880 and no token.
        timeout: Seconds allowed for each call.
    """

    def __init__(
        self,
        host: str | None = None,
        port: int | None = None,
        *,
        token: str | None = None,
        timeout: float = 60.0,
    ) -> None:
        self.host, self.http_port = find_host(host), find_port(port, "HTTP")
        self._token = os.environ.get("FIRMQUOTE_TOKEN", "") if token is None else token
        self._timeout = timeout

    def request(self, method: str, path: str, body: Json | None = None, **query: Any) -> Any:
        """Any route. An answer that is not JSON comes as text, and a report as it was sent."""
        given = {key: value for key, value in query.items() if value is not None}
        target = f"{path}?{urlencode(given)}" if given else path
        sent = body and _sendable(body)
        text = call(self.host, self.http_port, self._token, method, target, sent, self._timeout)
        try:
            return json.loads(text, object_hook=None if "/reports" in path else _with_decimals)
        except json.JSONDecodeError:
            return text

    def reset(self) -> Json:
        """Back to the scenario's start. Every FIX session ends."""
        return self._one("POST", "/reset")

    def clock(self) -> Json:
        return self._one("GET", "/clock")

    def now(self) -> datetime:
        """Market time, with New York's offset."""
        return datetime.fromisoformat(self.clock()["time"])

    def calendar(self, root: str | None = None) -> Json:
        """The next open and close, and when each listed expiry stops trading."""
        return self._one("GET", "/calendar", root=root)

    def change_clock(self, *, paused: bool | None = None, speed: float | None = None) -> Json:
        return self._one("PATCH", "/clock", {"paused": paused, "speed": speed})

    def advance(
        self, seconds: float | Decimal | str | None = None, *, to: datetime | str | None = None
    ) -> Json:
        """Moves market time on, firing the timers due up to and at the new time.

        `to` is New York's unless it has a zone. A time-out ends the advance where it is, and the
        ControlError gives the time that it reached.
        """
        return self._one("POST", "/clock/advance", _how_far(seconds, to))

    def skip(
        self, seconds: float | Decimal | str | None = None, *, to: datetime | str | None = None
    ) -> Json:
        """Like `advance`, but fast: the simulated traders leave out their own business."""
        return self._one("POST", "/clock/skip", _how_far(seconds, to))

    def quote(
        self,
        symbol: str,
        bid: Price | None = None,
        offer: Price | None = None,
        size: int = 10,
        **terms: Any,
    ) -> Json:
        """Sets a maker's quote, by default a built-in one's, and returns the NBBO."""
        sides = {"bid": bid, "bid_size": size, "offer": offer, "offer_size": size}
        return self._one("POST", "/quotes", {"symbol": symbol, **sides, **terms})

    def buy(self, symbol: str, quantity: int, price: Price, **terms: Any) -> Json:
        """As any member, by default a built-in customer. `price` is a limit, or "market"."""
        return self._place("buy", symbol, quantity, price, terms)

    def sell(self, symbol: str, quantity: int, price: Price, **terms: Any) -> Json:
        return self._place("sell", symbol, quantity, price, terms)

    def spread(self, legs: Legs, quantity: int, price: Price, **terms: Any) -> Json:
        """A multi-leg order. `price` is the net of one unit, below zero for a credit."""
        written = [leg._asdict() for leg in as_legs(legs)]
        order = {"legs": written, "quantity": quantity, "price": limit_text(price)}
        return self._one("POST", "/orders", order | terms)

    def cancel(self, order_id: int) -> Json:
        return self._one("DELETE", f"/orders/{_part(order_id)}")

    def situation(self, name: str, symbol: str | None = None, **terms: Any) -> Json:
        """Causes one, such as "quote-exhaust", through the real rules."""
        return self._one("POST", f"/situations/{_part(name)}", {"symbol": symbol, **terms})

    def change_venue(self, name: str, **settings: Any) -> Json:
        return self._one("PATCH", f"/venues/{_part(name)}", settings)

    def move_stock(
        self, symbol: str, price: Price | None = None, *, volatility: float | None = None
    ) -> Json:
        """Sets its price, its volatility at the money (0.25 is 25%), or both."""
        body = {"price": price, "volatility": volatility}
        return self._one("PUT", f"/stocks/{_part(symbol)}", body)

    def bars(
        self,
        symbol: str,
        timeframe: str = "1Day",
        *,
        start: date | str | None = None,
        end: date | str | None = None,
        limit: int | None = None,
    ) -> list[Json]:
        """Oldest first: all from `start` on, or with no `start` the latest 100."""
        paged = start is not None and limit is None
        query: Json = {"timeframe": timeframe, "start": start, "end": end}
        query["limit"] = _PAGE if paged else limit
        rows: list[Json] = []
        while True:
            after = rows[-1]["time"] if rows else None
            page = self.request("GET", f"/stocks/{_part(symbol)}/bars", after=after, **query)
            rows += [row | {key: Decimal(row[key]) for key in _BAR_PRICES} for row in page]
            if not paged or len(page) < _PAGE:
                return rows

    def halt(self, symbol: str) -> Json:
        return self._one("POST", "/halts", {"symbol": symbol})

    def resume(self, symbol: str) -> Json:
        return self._one("DELETE", f"/halts/{_part(symbol)}")

    def bust(self, trade_id: int) -> Json:
        return self._one("POST", f"/trades/{_part(trade_id)}/bust")

    def fault(self, kind: str, **aim: Any) -> Json:
        """Aims a fault at a `member` or a `line`."""
        return self._one("POST", "/faults", {"kind": kind, **aim})

    def clear_faults(self) -> list[Json]:
        return list(self.request("DELETE", "/faults"))

    def series_mapping(self) -> str:
        """OPRA's mapping file: a CSV row for each series, with its feed line."""
        return str(self.request("GET", "/feed/mapping"))

    def fail_over_feed(self) -> list[Json]:
        """Switches the feed to its backup site."""
        return list(self.request("POST", "/feed/failover"))

    def kill_participant(self, venue: str) -> list[str]:
        """Takes a venue's quotes off the feed. Returns the venues that are now killed."""
        return list(self.request("POST", "/feed/kills", {"venue": venue}))

    def lift_kill(self, venue: str) -> list[str]:
        return list(self.request("DELETE", f"/feed/kills/{_part(venue)}"))

    def instruments(self, root: str | None = None) -> list[Json]:
        return list(self.request("GET", "/instruments", root=root))

    def chain(
        self, root: str, expiry: date | str | None = None, *, days: int | None = None
    ) -> Chain:
        """All a root's series, those of one expiry, or of the one nearest to `days` from now."""
        if days is not None:
            if expiry is not None:
                raise ValueError("give an expiry or days, not both")
            expiry = self.chain(root, date.min).expiry_near(days)  # which fetches no series
        day = None if expiry is None else as_day(expiry)
        answer = self._one("GET", f"/chains/{_part(root)}", expiry=day)
        return read_chain(root.upper(), self.now(), answer)

    def nbbo(self, symbol: str) -> Json:
        """The best firm bid and offer, and under "quotes" each venue's own."""
        return self._one("GET", f"/nbbo/{_part(symbol)}")

    def book(self, symbol: str, venue: str | None = None) -> Json:
        return self._one("GET", f"/books/{_part(symbol)}", venue=venue)

    def spread_book(self, legs: Legs, venue: str | None = None) -> Json:
        """A strategy's resting spreads and synthetic market, for a buyer of these legs."""
        return self._one("GET", "/spreads/book", legs=_written(legs), venue=venue)

    def spreads(self, **filters: Any) -> list[Json]:
        """The books of the strategies that have orders."""
        return list(self.request("GET", "/spreads", **filters))

    def orders(self, member: str | None = None, **filters: Any) -> list[Json]:
        return self._all("/orders", member=member, **filters)

    def trades(self, member: str | None = None, **filters: Any) -> list[Json]:
        return self._all("/trades", member=member, **filters)

    def positions(self, member: str) -> dict[str, int]:
        """The exchange's own count, in the shape of `Trader.positions`."""
        rows = self._all("/positions", member=member)
        return {row["symbol"]: row["net"] for row in rows if row["net"]}

    def members(self) -> list[Json]:
        """Each with its `kind`: real, built-in or simulated."""
        return self._all("/members")

    def portfolio(self, member: str) -> Json:
        """Its account, and its positions by underlying with marks, profit and net greeks."""
        return self._one("GET", "/portfolio", member=member)

    def payoff(
        self, stock: str, member: str | None = None, *, legs: Legs | None = None, cost: Price = "0"
    ) -> Json:
        """Profit at expiry of a member's positions, of legs that cost so many dollars, or both."""
        written = None if legs is None else _written(legs)
        query = {"symbol": stock, "member": member, "legs": written, "cost": price_text(cost)}
        answer = self._one("GET", "/payoff", None, **query)
        return answer | {"break_evens": [Decimal(each) for each in answer["break_evens"]]}

    def account(self, member: str) -> Json:
        """Its cash, equity, requirement and buying power, among others."""
        return self._one("GET", f"/accounts/{_part(member)}")

    def set_account(
        self, member: str, *, cash: Price | None = None, positions: dict[str, int] | None = None
    ) -> Json:
        """Sets cash, net positions or both outright. What is not named stays as it is."""
        body = {"cash": cash, "positions": positions or {}}
        return self._one("PATCH", f"/accounts/{_part(member)}", body)

    def activities(self, member: str | None = None, **filters: Any) -> list[Json]:
        """Fills, exercises, assignments, expiries, settlements and dividends, oldest first."""
        return self._all("/activities", member=member, **filters)

    def exercise(
        self, member: str, symbol: str, quantity: int | None = None, *, decline: bool = False
    ) -> Json:
        """Exercises a long now, by default all of it; or declines its exercise at expiry."""
        body = {"member": member, "symbol": symbol, "quantity": quantity, "decline": decline}
        return self._one("POST", "/exercises", body)

    def assign(self, member: str, symbol: str, quantity: int | None = None) -> Json:
        """Assigns a short now, by default all of it."""
        body = {"member": member, "symbol": symbol, "quantity": quantity}
        return self._one("POST", "/assignments", body)

    def settle(self, member: str, timeout: float = 10) -> Json:
        """Waits until that FIX member has read all it was sent, and its replies are dealt with."""
        return self._one("POST", f"/sessions/{_part(member)}/settle", timeout=timeout)

    def explain(self, order_id: int) -> Json:
        return self._one("GET", f"/orders/{_part(order_id)}/explain")

    def timeline(self, **filters: Any) -> list[Json]:
        return list(self.request("GET", "/timeline", **filters))

    def _place(self, side: str, symbol: str, quantity: int, price: Price, terms: Json) -> Json:
        order = {"symbol": symbol, "side": side, "quantity": quantity, "price": limit_text(price)}
        return self._one("POST", "/orders", order | terms)

    def _one(self, method: str, path: str, body: Json | None = None, **query: Any) -> Json:
        return dict(self.request(method, path, body, **query))

    def _all(self, path: str, **filters: Any) -> list[Json]:
        """Every page, unless the caller sets a limit."""
        rows: list[Json] = []
        while True:
            page = self.request("GET", path, **{"limit": _PAGE} | filters)
            rows += page
            if len(page) < _PAGE or "limit" in filters:
                return rows
            filters["after"] = page[-1]["id"]
