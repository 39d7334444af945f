"""When the market next opens and closes."""

from typing import NamedTuple

from firmquote.simulation.simulation import Simulation


class Hours(NamedTuple):
    is_open: bool
    opens: int
    closes: int


def next_hours(simulation: Simulation) -> Hours:
    days, now = simulation.tape.clock, simulation.market.now
    closing = opening = days.number_at(now)
    while not (days.day(closing).trades and days.day(closing).closes > now):
        closing += 1
    while not (days.day(opening).trades and days.day(opening).opens > now):
        opening += 1
    return Hours(days.day(closing).opens <= now, days.day(opening).opens, days.day(closing).closes)
