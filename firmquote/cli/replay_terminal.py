"""A replay at the terminal: its subscribers, its progress bar and its verdict."""

import asyncio
import io
import sys
from collections import deque
from collections.abc import Iterator
from datetime import date, time
from pathlib import Path

from rich.console import Console
from rich.progress import Progress

from exchange.events import DayEnded, Event
from exchange.timers import NEVER
from firmquote.common import new_york
from firmquote.common.errors import UserError
from firmquote.journal.broadcast import Broadcast
from firmquote.journal.export import Export
from firmquote.journal.journal_format import Batch
from firmquote.journal.replay import Replay
from firmquote.runtime.listening import listen
from firmquote.simulation.market import Listener


class TerminalReplay:
    """Words go to standard error, which leaves standard output to an export."""

    def __init__(self, folder: Path, day: date | None) -> None:
        self._replay = Replay(folder)
        self._replay.listeners.append(self._hear)
        self._audience: list[Listener] = []
        self._day = day
        self._from = new_york.at(day, time()) if day else 0
        self._until = new_york.at(day + new_york.ONE_DAY, time()) if day else NEVER
        self._first = self._last = self._shown = 0

    def _hear(self, events: list[Event], now: int) -> None:
        self._first, self._last = self._first or now, now
        # A market that is always open ends its day at the first instant of the next.
        ending = bool(events) and isinstance(events[-1], DayEnded)
        if self._from <= now - ending < self._until:
            self._shown += 1
            for listener in self._audience:
                listener(events, now)

    def export(self, what: str, as_csv: bool) -> None:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8", newline="")
        self._audience.append(Export(what, as_csv, sys.stdout).hear)

    def run(self) -> None:
        deque(self._batches(), maxlen=0)

    def serve(self, host: str, port: int, speed: float) -> None:
        broadcast = Broadcast(self._replay, speed)
        self._audience.append(broadcast.hear)
        with listen(host, port, "feed") as listener:
            _say(f"Waiting for a subscriber on {host}:{listener.getsockname()[1]}")
            asyncio.run(broadcast.play(self._batches(), listener))

    def _batches(self) -> Iterator[Batch]:
        replay = self._replay
        console = Console(stderr=True)
        with Progress(
            console=console, transient=True, redirect_stdout=False, disable=not console.is_terminal
        ) as progress:
            task = progress.add_task("Replaying", total=replay.size)
            for batch in replay.run():
                progress.update(task, completed=replay.bytes_read)
                yield batch
        span = f"from {_moment(self._first)} to {_moment(self._last)}" if replay.steps else ""
        if self._day is not None and not self._shown:
            raise UserError(
                f"nothing was recorded on {self._day}; the folder runs {span or 'empty'}"
            )
        verdict = "." if replay.accounts else ": every event matches."
        _say(f"{replay.steps:,} commands and timers replayed {span}{verdict}")
        if not replay.from_the_start:
            _say("Earlier journals have been removed; storage.journal_kept says how much stays.")
        if replay.torn:
            _say(f"The last {replay.torn} bytes are an unfinished record, and were left out.")
        for account in replay.accounts:
            _say(f"{account.summary()}.")
        if replay.accounts:
            raise UserError(
                "not every event matches, because other rules wrote this folder. It was replayed"
                " as its members were told, which is also how `firmquote serve` opens it"
            )


def _moment(nanoseconds: int) -> str:
    return new_york.to_datetime(nanoseconds).strftime("%Y-%m-%d %H:%M:%S")


def _say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)
