"""One test's exchange."""

import contextlib
import os
import shlex
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from functools import partial
from typing import Any, Final

from firmquote.bots.environment import allowed_hosts, environment
from firmquote.bots.shim.plan import DUMMY_SECRET, Plan
from firmquote.client import BlockingTrader, ControlError, Controller, SessionError
from firmquote.client.controller import Json
from firmquote.common.text_file import printable
from firmquote.testing.bot import Bot
from firmquote.testing.process import HOST, ServerProcess

_EVENTS_SHOWN: Final = 100
_OTHERS_SHOWN: Final = 20
_LOG_LINES_SHOWN: Final = 20
_OF_MEMBERS: Final = "order,fill,reject,quote,trade,correction,auction,clearing"
_GLANCE: Final = 0.01
_EVENTS_IN_ERRORS: Final = 10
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
        # The scenario's own opening is the same in every test, and would crowd out this one's.
        self._opening = max((each["sequence"] for each in self.timeline(limit=1)), default=0)

    def trader(self, name: str = "BOT", **options: Any) -> BlockingTrader:
        """Logs a member on until the test ends. Heartbeats are off, for a debugger's sake."""
        member = _Member(name, self.host, self.fix_port, **{"heartbeat": 0} | options)
        member.settle = self._settle
        self._members.append(member.__enter__())
        return member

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
                lines = [f"{missed} {when}", *self._what_happened(name)]
                raise TimeoutError("\n  ".join(map(printable, lines)))
            time.sleep(_GLANCE)

    def _what_happened(self, member: str) -> list[str]:
        sessions = [
            f"{each['member']} {'is logged on' if each['connected'] else 'logged on, and has left'}"
            for each in self._all("/sessions")[:_OTHERS_SHOWN]
        ]
        events = self.timeline(member=member, limit=_EVENTS_IN_ERRORS)
        return [
            *(sessions or ["Nobody has logged on over FIX"]),
            *([_line(each) for each in events] or [f"{member} has sent no order"]),
            *self._warnings()[-_EVENTS_IN_ERRORS:],
            *(line for bot in self._bots for line in [bot._state(), *bot.output.splitlines()[-3:]]),
        ]

    def _warnings(self) -> list[str]:
        return [line for line in self._server.log().splitlines() if '"level": "info"' not in line]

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

    def _evidence(self) -> list[tuple[str, str]]:
        """The sections of a failed test's report."""
        try:
            timeline, crowd = self._latest()
        except ControlError as error:
            timeline, crowd = [str(error)], []
        sections = [
            ("Firmquote timeline", timeline or ["Nothing has happened."]),
            ("Firmquote simulated traders", crowd),
            ("Firmquote warnings", self._warnings()[-_LOG_LINES_SHOWN:]),
            *(("Firmquote bot", bot._evidence()) for bot in self._bots),
        ]
        return [(title, "\n".join(map(printable, lines))) for title, lines in sections if lines]

    def _latest(self) -> tuple[list[str], list[str]]:
        """Real members' events with the latest notices, and then the crowd's last few."""
        read = partial(
            Controller(HOST, self.http_port, token="", timeout=5).timeline, after=self._opening
        )
        ours = read(crowd=False, types=_OF_MEMBERS, limit=_EVENTS_SHOWN)
        ours += read(crowd=False, types="halt,market", limit=_OTHERS_SHOWN)
        shown = {event["sequence"]: event for event in ours}
        theirs = [event for event in read(limit=_OTHERS_SHOWN) if event["sequence"] not in shown]
        return [_line(shown[number]) for number in sorted(shown)], list(map(_line, theirs))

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


def _line(event: Json) -> str:
    rule = f" [{event['rule']}]" if event.get("rule") else ""
    return f"{event['time'][11:].rpartition('-')[0]} {event['type']:<7} {event['text']}{rule}"
