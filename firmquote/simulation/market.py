"""The matching loop: applies commands, passes market time, and hands out the events."""

from collections.abc import Callable
from heapq import heappop, heappush

from exchange.commands import Command
from exchange.engine import Exchange
from exchange.events import Event
from exchange.reasons import RefusalError
from exchange.timers import NEVER

Listener = Callable[[list[Event], int], None]


class CommandLog:
    """Hears of each command, or with none each timer, before any listener gets its events."""

    def add(self, command: Command | None, now: int, events: list[Event]) -> None:
        raise NotImplementedError


class Lookout:
    """Hears of each command before it is applied, and may apply others first."""

    def before(self, command: Command) -> None:
        raise NotImplementedError


class Market:
    def __init__(self, exchange: Exchange, now: int) -> None:
        self.exchange = exchange
        self.now = now
        # A listener may `schedule`, but not `submit`.
        self.listeners: list[Listener] = []
        self.log: CommandLog | None = None
        self.lookout: Lookout | None = None
        self.broken = False
        self._agenda: list[tuple[int, int, Callable[[], None]]] = []
        self._scheduled = 0

    def submit(self, command: Command) -> None:
        if self.lookout is not None:
            self.lookout.before(command)
        self._run(command)

    def apply(self, command: Command) -> None:
        """For the lookout's own commands."""
        self._run(command)

    def serve(self, command: Command) -> None:
        """A member's command, and all that it plans for this moment, wherever its turn ends."""
        self.submit(command)
        if self._agenda and self._agenda[0][0] <= self.now:
            self.advance(self.now)

    def _run(self, command: Command | None) -> None:
        """Applies the command, or with none fires the next timer."""
        if self.broken:
            raise RuntimeError("the market has stopped after a fault")
        try:
            if command is None:
                events = self.exchange.fire_timer()
            else:
                events = self.exchange.apply(command, self.now)
            if self.log is not None:
                self.log.add(command, self.now, events)
            for listener in self.listeners:
                listener(events, self.now)
        except RefusalError:
            raise
        except Exception:
            self.broken = True  # the books may be half changed
            raise

    def schedule(self, due: int, action: Callable[[], None]) -> None:
        """Has the calendar or a simulated trader act at a market time."""
        self._scheduled += 1
        heappush(self._agenda, (max(due, self.now), self._scheduled, action))

    def next_due(self) -> int:
        return min(self.exchange.next_timer(), self._agenda[0][0] if self._agenda else NEVER)

    def advance(self, until: int, most: int = NEVER) -> bool:
        """Does all that is due up to and at that time. False if it stopped at `most` things.

        Each thing happens at its own time, so the size of the steps changes nothing.
        """
        while (due := self.next_due()) <= until:
            if most <= 0 and due > self.now:
                return False
            most -= 1
            self.now = due
            if self.exchange.next_timer() == due:
                self._run(None)
            else:
                heappop(self._agenda)[2]()
        self.now = max(self.now, until)
        return True
