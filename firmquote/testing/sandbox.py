"""One test's exchange."""

import contextlib
from collections.abc import Callable
from functools import partial
from typing import Any, Final

from firmquote.client import BlockingTrader, ControlError, Controller, SessionError
from firmquote.client.controller import Json
from firmquote.common.text_file import printable
from firmquote.testing.process import HOST, ServerProcess

_EVENTS_SHOWN: Final = 100
_OTHERS_SHOWN: Final = 20
_LOG_LINES_SHOWN: Final = 20
_OF_MEMBERS: Final = "order,fill,reject,quote,trade,correction,auction,clearing"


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
        self._server = server
        self._members: list[_Member] = []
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
        log = [line for line in self._server.log().splitlines() if '"level": "info"' not in line]
        sections = [
            ("Firmquote timeline", timeline or ["Nothing has happened."]),
            ("Firmquote simulated traders", crowd),
            ("Firmquote warnings", log[-_LOG_LINES_SHOWN:]),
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
        for member in self._members:
            member.close()


def _line(event: Json) -> str:
    rule = f" [{event['rule']}]" if event.get("rule") else ""
    return f"{event['time'][11:].rpartition('-')[0]} {event['type']:<7} {event['text']}{rule}"
