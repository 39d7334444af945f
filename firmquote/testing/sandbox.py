"""One test's exchange."""

import contextlib
import os
import shlex
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any, Final
from urllib.parse import quote

from firmquote.bots.environment import allowed_hosts, environment
from firmquote.bots.shim.plan import DUMMY_SECRET, Plan
from firmquote.client import BlockingTrader, ControlError, Controller, SessionError
from firmquote.client.controller import Json
from firmquote.client.prices import Price, price_text
from firmquote.common.text_file import printable
from firmquote.testing.bot import Bot
from firmquote.testing.evidence import Evidence
from firmquote.testing.process import HOST, ServerProcess

_GLANCE: Final = 0.01
_HIGHEST_PRICE: Final = 99_999
_ROUTE_FILTERS: Final = ("symbol", "client_id", "status", "after")


class _Member(BlockingTrader):
    settle: Callable[[], None]

    def _after_call(self) -> None:
        self.settle()

    def catch_up(self) -> None:
        # One whose session has ended says so when the test next uses it.
        with contextlib.suppress(SessionError):
            if self._running():
                self._run(self._trader.sync)


class Sandbox(Controller):
    """A `Controller` for a server of the test's own, which also logs traders on.

    After each call that can change the market, those traders have received all that it caused, so
    the next line can assert on their orders and positions.
    """

    def __init__(self, server: ServerProcess) -> None:
        super().__init__(HOST, server.ports["http_port"], token="")
        self.fix_port, self.feed_port = server.ports["fix_port"], server.ports["feed_port"]
        if "broker_port" in server.ports:
            self.broker_port = server.ports["broker_port"]
        self.seed = server.settings.seed
        self._server = server
        self._members: list[_Member] = []
        self._bots: list[Bot] = []
        # Members that a fault keeps from hearing anything, by the fault's path.
        self._deafened: dict[str, str] = {}
        self._evidence = Evidence(server, self._bots)

    def trader(self, name: str = "BOT", **options: Any) -> BlockingTrader:
        """Logs a member on until the test ends. Heartbeats are off, for a debugger's sake."""
        member = _Member(name, self.host, self.fix_port, **{"heartbeat": 0} | options)
        member.settle = self._settle
        self._members.append(member.__enter__())
        return member

    def expire(self, symbol: str, stock_price: Price | None = None) -> None:
        """Skips to a series' last close, where it and all others of that day expire.

        With `stock_price`, its stock is moved there just before the close.
        """
        __tracebackhide__ = True
        price = None if stock_price is None else price_text(stock_price)
        series = self._one("GET", f"/instruments/{quote(symbol, safe='')}")
        close = datetime.fromisoformat(series["ends"])
        if price is not None and (series["recorded"] or not _is_stock_price(Decimal(price))):
            self.move_stock(series["underlying"], price)  # to be refused, before the clock moves
        running = not self.clock()["paused"]
        if running:  # or the close could come before the move
            self.change_clock(paused=True)
        try:
            if price is not None:
                self.skip(to=close - timedelta(microseconds=1))
                self.move_stock(series["underlying"], price)
            self.skip(to=close)
        finally:
            if running:
                self.change_clock(paused=False)

    def spawn(
        self,
        command: str | Sequence[str | os.PathLike[str]],
        *,
        env: Mapping[str, str] | None = None,
        cwd: str | os.PathLike[str] | None = None,
        member: str = "BOT",
        password: str = DUMMY_SECRET,
        allow_hosts: Iterable[str] = (),
        market_time: bool | None = None,
    ) -> Bot:
        """Starts an outside bot pointed at this exchange, behind the safety catch.

        Args:
            command: Its words, or a line to split as a shell would. No shell runs it.
            env: Variables to add to the test's own.
            member, password: Its keys for the broker's API.
            market_time: Whether its clock shows market time. By default it does if it imports
                alpaca-py, and so a FIX bot's SendingTime stays true.
        """
        words = shlex.split(command) if isinstance(command, str) else list(map(str, command))
        allowed = allowed_hosts(allow_hosts)
        plan = Plan(self._server.ports, member, password, allowed, market_time=market_time)
        self._bots.append(Bot(words, environment(plan, {**os.environ, **(env or {})}), cwd))
        return self._bots[-1]

    def wait_for_logon(self, member: str, *, timeout: float = 30) -> Json:
        """That member's FIX session, once it is logged on."""
        __tracebackhide__ = True

        def find() -> list[Json]:
            return [
                it for it in self._all("/sessions") if it["member"] == member and it["connected"]
            ]

        return self._await(find, f"{member} did not log on", member, timeout)

    def wait_for_order(self, member: str, *, timeout: float = 30, **filters: Any) -> Json:
        """Its first order that matches: by the filters of `orders`, or by any key of an order."""
        __tracebackhide__ = True
        query = {key: filters[key] for key in _ROUTE_FILTERS if key in filters}
        terms = {key: value for key, value in filters.items() if key not in query}

        def find() -> list[Json]:
            return [order for order in self.orders(member, **query) if _has(order, terms)]

        wanted = ", ".join(f"{key}={value}" for key, value in filters.items())
        missed = f"{member} had no order{' with ' * bool(wanted)}{wanted}"
        return self._await(find, missed, member, timeout)

    def _await(self, find: Callable[[], list[Json]], missed: str, name: str, limit: float) -> Json:
        __tracebackhide__ = True
        deadline = time.monotonic() + limit
        while True:
            statuses = [bot.status for bot in self._bots]  # first, for one that acts and then dies
            if found := find():
                self._settle()
                return found[0]
            crashed = any(statuses) and None not in statuses
            if crashed or time.monotonic() > deadline:
                when = "before the bot failed" if crashed else f"in {limit:g} s"
                lines = [f"{missed} {when}", *self._evidence.about(name)]
                raise TimeoutError("\n  ".join(map(printable, lines)))
            time.sleep(_GLANCE)

    def request(self, method: str, path: str, body: Json | None = None, **query: Any) -> Any:
        __tracebackhide__ = True
        try:
            answer = super().request(method, path, body, **query)
        except ControlError as error:
            raise error.with_traceback(None) from None  # the words matter, not our frames
        if (method, path) == ("POST", "/faults") and answer["kind"] in ("delay", "silence"):
            self._deafened[f"/faults/{answer['id']}"] = answer["member"]
        elif (method, path) in (("DELETE", "/faults"), ("POST", "/reset")):
            self._deafened.clear()
        elif method == "DELETE":
            self._deafened.pop(path, None)
        if method != "GET":
            self._settle()
        return answer

    def _settle(self) -> None:
        for member in self._members:
            if member.name not in self._deafened.values():
                member.catch_up()

    def _variables(self) -> dict[str, str]:
        ports = {f"FIRMQUOTE_{key.upper()}": str(port) for key, port in self._server.ports.items()}
        return {"FIRMQUOTE_HOST": self.host, "FIRMQUOTE_TOKEN": "", **ports}

    def _close(self) -> None:
        for bot in self._bots:
            bot.stop()
        for member in self._members:
            member.close()


def _has(order: Json, terms: Json) -> bool:
    __tracebackhide__ = True
    for key, wanted in terms.items():
        if key not in order:
            raise TypeError(f"an order has no {key}; it has {', '.join(order)}")
        if key.endswith("price") and None not in (order[key], wanted):
            if wanted == "market" or Decimal(str(order[key])) != Decimal(str(wanted)):
                return False
        elif order[key] != (None if (key, wanted) == ("price", "market") else wanted):
            return False
    return True


def _is_stock_price(price: Decimal) -> bool:
    return 0 < price <= _HIGHEST_PRICE and price == round(price, 2)
