"""A path cut into bars. They begin at each session's open, and none runs past its close."""

from firmquote.simulation.model.path import Path
from firmquote.simulation.model.values import TICK, Bar
from firmquote.simulation.model.variance_clock import DAY, Day, VarianceClock


def periods(
    clock: VarianceClock, span: int, start: int, end: int, most: int
) -> list[tuple[int, int, Day]]:
    """Those that begin from `start` to `end`: the first so many or, below zero, the last."""
    found: list[tuple[int, int, Day]] = []
    if start > end:
        return found
    first, last = clock.number_at(start), clock.number_at(end)
    number = first if most > 0 else last
    while first <= number <= last and len(found) < abs(most):
        day = clock.day(number)
        number += 1 if most > 0 else -1
        if not day.trades:
            continue
        if span >= DAY:  # named by its midnight, so that a date finds it
            todays = [(day.begins, day.closes, day)] if start <= day.begins <= end else []
        else:
            times = [time for time in range(day.opens, day.closes, span) if start <= time <= end]
            todays = [(time, min(time + span, day.closes), day) for time in times]
        found += todays if most > 0 else todays[::-1]
    return found[:most] if most > 0 else found[:-most][::-1]


def bar(path: Path, time: int, ends: int, day: Day, now: int, still: int) -> Bar:
    """From `still` on nobody follows the path, so the stock stays where it was last put."""
    begins, ends = max(time, day.opens), min(ends, now + 1)
    if begins == day.begins and path.tick_time(begins) + TICK < ends:
        begins = path.tick_time(begins) + TICK  # the first tick after the day's gap
    prices: list[int] = []
    if begins < still:
        moving = min(ends, still)
        low, high = path.span(begins, moving)
        prices += [path.price(begins), low, high, path.price(moving - 1)]
    if ends > still:
        begins = max(begins, still)
        prices.append(path.anchor_at(begins).price)
        prices += [anchor.price for anchor in path.anchors_between(begins, ends)]
    return Bar(time, prices[0], max(prices), min(prices), prices[-1])
