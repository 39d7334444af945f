"""Acts at the market times that a scenario names."""

from datetime import datetime
from functools import partial

import structlog

from exchange.commands import Halt, Resume
from exchange.instruments import unpadded
from exchange.reasons import RefusalError
from firmquote.common import new_york
from firmquote.scenario.script import Cue
from firmquote.simulation import engine_settings
from firmquote.simulation.control.controls import CUSTOMER, Controls, RejectedError
from firmquote.simulation.control.situations import cause

_log = structlog.get_logger()


class Script:
    def __init__(self, controls: Controls) -> None:
        self._market = controls.market
        self._controls = controls
        self._cues = controls.scenario.script

    def begin(self, start: int, after: int) -> None:
        """Schedules what is due later than `after`, in a market that began at `start`."""
        for index, cue in enumerate(self._cues):
            due = _due(cue, start)
            if due > after:
                self._market.schedule(due, partial(self._play, index, cue))
            elif due < start:
                _log.warning("cue skipped", cue=f"script.{index}", why="it is before the start")

    def _play(self, index: int, cue: Cue) -> None:
        try:
            self._act(cue)
        except (RefusalError, RejectedError) as refusal:
            _log.warning("cue refused", cue=f"script.{index}", why=refusal.text)

    def _act(self, cue: Cue) -> None:
        controls = self._controls
        if cue.order is not None:
            controls.place(cue.order)
        elif cue.cancel is not None:
            controls.cancel(cue.cancel.member or CUSTOMER, cue.cancel.client_id)
        elif cue.quote is not None:
            controls.quote(cue.quote)
        elif cue.exercise is not None:
            controls.exercise(cue.exercise)
        elif cue.assignment is not None:
            controls.assign(cue.assignment.member, cue.assignment.symbol, cue.assignment.quantity)
        elif cue.situation is not None:
            cause(controls, cue.situation.name, cue.situation)
        elif cue.stock is not None:
            controls.move_stock(cue.stock.symbol, cue.stock)
        elif cue.traders is not None:
            controls.change_traders(cue.traders)
        elif cue.venue is not None:
            controls.change_venue(cue.venue.name, cue.venue)
        elif cue.halt is not None:
            self._market.submit(Halt(unpadded(cue.halt.symbol)))
        elif cue.resume is not None:
            self._market.submit(Resume(unpadded(cue.resume.symbol)))


def _due(cue: Cue, start: int) -> int:
    """A time of day is its first occurrence from the start on."""
    if cue.at is None:
        assert cue.after is not None
        return start + engine_settings.duration(cue.after)
    if isinstance(cue.at, datetime):
        return new_york.to_nanoseconds(cue.at)
    day = new_york.to_datetime(start).date()
    due = new_york.at(day, cue.at)
    return due if due >= start else new_york.at(day + new_york.ONE_DAY, cue.at)
