"""What a failed test or wait is told of its market."""

from functools import partial
from itertools import groupby
from typing import Final

from firmquote.client import ControlError
from firmquote.client.controller import Json
from firmquote.common.text_file import printable
from firmquote.testing.bot import Bot
from firmquote.testing.process import ServerProcess

_EVENTS_SHOWN: Final = 100
_OTHERS_SHOWN: Final = 20
_IN_ERRORS: Final = 10
_OF_MEMBERS: Final = "order,fill,reject,quote,trade,correction,auction,clearing"


class Evidence:
    def __init__(self, server: ServerProcess, bots: list[Bot]) -> None:
        """`bots` grows as the test spawns them."""
        self._server, self._bots = server, bots
        # The scenario's own opening is the same in every test, and would crowd out this one's.
        latest = server.controller().timeline(limit=1)
        self._opening = max((each["sequence"] for each in latest), default=0)

    def about(self, member: str) -> list[str]:
        """Why a wait for that member may have run out."""
        market = self._server.controller()
        sessions = [
            f"{each['member']} {'is logged on' if each['connected'] else 'logged on, and has left'}"
            for each in market.request("GET", "/sessions", limit=_OTHERS_SHOWN)
        ]
        events = market.timeline(member=member, limit=_IN_ERRORS)
        return [
            *(sessions or ["Nobody has logged on over FIX"]),
            *(_lines(events) or [f"{member} has sent no order"]),
            *self._warnings()[-_IN_ERRORS:],
            *(line for bot in self._bots for line in bot._last_lines(3)),
        ]

    def sections(self) -> list[tuple[str, str]]:
        """Of a failed test's report."""
        try:
            timeline, crowd = self._latest()
        except ControlError as error:
            timeline, crowd = [str(error)], []
        sections = [
            ("Firmquote timeline", timeline or ["Nothing has happened."]),
            ("Firmquote simulated traders", crowd),
            ("Firmquote warnings", self._warnings()[-_OTHERS_SHOWN:]),
            *(("Firmquote bot", bot._last_lines(_EVENTS_SHOWN)) for bot in self._bots),
        ]
        return [(title, "\n".join(map(printable, lines))) for title, lines in sections if lines]

    def _latest(self) -> tuple[list[str], list[str]]:
        """Real members' events with the latest notices, and then the crowd's last few."""
        read = partial(self._server.controller(timeout=5).timeline, after=self._opening)
        ours = read(crowd=False, types=_OF_MEMBERS, limit=_EVENTS_SHOWN)
        ours += read(crowd=False, types="halt,market", limit=_OTHERS_SHOWN)
        shown = {event["sequence"]: event for event in ours}
        theirs = [event for event in read(limit=_OTHERS_SHOWN) if event["sequence"] not in shown]
        return _lines([shown[number] for number in sorted(shown)]), _lines(theirs)

    def _warnings(self) -> list[str]:
        return [line for line in self._server.log().splitlines() if '"level": "info"' not in line]


def _lines(events: list[Json]) -> list[str]:
    """Under their dates, if they have several."""
    days = [(day, [*map(_line, its)]) for day, its in groupby(events, lambda it: it["time"][:10])]
    return [line for day, lines in days for line in ([day, *lines] if len(days) > 1 else lines)]


def _line(event: Json) -> str:
    rule = f" [{event['rule']}]" if event.get("rule") else ""
    return f"{event['time'][11:].rpartition('-')[0]} {event['type']:<7} {event['text']}{rule}"
