"""Decides when to ask for a line's missing messages, and when to give up. No I/O, no clock."""

from collections.abc import Iterable
from typing import Final

from firmquote.client.feed.line import MOST_HELD, Line

RESEND_TIMEOUT: Final = 5.0


class Recovery:
    """A hole first waits for the other stream, then is asked for, then is lost."""

    def __init__(self, wait: float, *, can_ask: bool) -> None:
        self._wait = wait
        self._can_ask = can_ask
        self._broken_connections = 0

    def review(self, line: Line, now: float, *, connected: bool) -> list[str]:
        """Marks the holes that are lost, and returns the commands to send for the others."""
        commands = []
        for hole in line.holes:
            if hole.lost or now < hole.noticed + self._wait:
                continue
            first = max(hole.first, line.expected)
            if not self._can_ask:
                hole.lost = "no stream brought it"
            elif line.restarting:
                hole.lost = "the line restarted first"
            elif hole.last - first >= MOST_HELD:
                hole.lost = "too many messages to ask for"
            elif self._broken_connections >= 2:
                # The answer itself may be what makes the server drop us.
                hole.lost = "the connection broke during each RESEND"
            elif now >= hole.noticed + self._wait + RESEND_TIMEOUT:
                hole.lost = "RESEND was not answered"
            elif connected and hole.asked is None:
                hole.asked = f"RESEND {line.number} {first} {hole.last}"
                commands.append(hole.asked)
        return commands

    def deadlines(self, line: Line, now: float) -> Iterable[float]:
        for hole in line.holes:
            if not hole.lost:
                due = hole.noticed + self._wait
                yield due if now < due else due + RESEND_TIMEOUT

    def refused(self, lines: Iterable[Line], error: str) -> None:
        """Takes the server's `ERROR RESEND <line> <first> <last>: <why>`."""
        command, _, why = error.removeprefix("ERROR ").partition(": ")
        for line in lines:
            for hole in line.holes:
                if hole.asked == command:
                    hole.lost = why or error

    def disconnected(self, lines: Iterable[Line], *, planned: bool) -> None:
        unanswered = [hole for line in lines for hole in line.holes if hole.asked]
        for hole in unanswered:
            hole.asked = None
        if unanswered and not planned:
            self._broken_connections += 1

    def caught_up(self) -> None:
        self._broken_connections = 0
