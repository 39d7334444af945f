"""What the market does, noted for the journal and done again from it."""

from collections.abc import Callable
from typing import Final

from exchange.commands import Command, MassQuote
from exchange.engine import Exchange
from exchange.events import Event
from exchange.reasons import RefusalError
from firmquote.journal import journal_format as stored
from firmquote.journal.commands import load_command, store_command
from firmquote.journal.outcome import outcome
from firmquote.simulation.market import CommandLog

_STEP: Final = stored.Step


class DivergedError(Exception):
    """A step gave other events than when it was recorded."""


class StepLog(CommandLog):
    """`work` counts commands and quote entries: what a restart would have to do again."""

    def __init__(self) -> None:
        self.steps: list[stored.Step] = []
        self.work = 0

    def add(self, command: Command | None, now: int, events: list[Event]) -> None:
        request = None if command is None else store_command(command)
        self.steps.append(_STEP(now, request, outcome(events)))
        self.work += _work_of(command)


def _work_of(command: Command | None) -> int:
    return len(command.entries) if isinstance(command, MassQuote) else 1


def redo(
    exchange: Exchange,
    steps: list[stored.Step],
    listeners: list[Callable[[list[Event], int], None]],
) -> int:
    """Returns the work done. Raises DivergedError."""
    work = 0
    for step in steps:
        request, now = step.request, step.time
        command = None if request is None else load_command(request)
        due = exchange.next_timer()
        if due != now if command is None else due < now:
            raise DivergedError
        try:
            events = exchange.fire_timer() if command is None else exchange.apply(command, now)
        except RefusalError:
            raise DivergedError from None
        if outcome(events) != step.outcome:
            raise DivergedError
        for listener in listeners:
            listener(events, now)
        work += _work_of(command)
    return work
