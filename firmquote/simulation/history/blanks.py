"""Stretches of a recording that hold no price, so that each is walked back through only once."""

from bisect import bisect_right


class Blanks:
    def __init__(self) -> None:
        self._begins: list[int] = []
        self._ends: list[int] = []

    def begin_of(self, time: int) -> int:
        """Of the stretch that is known to reach that time, or else the time itself."""
        at = bisect_right(self._begins, time) - 1
        return self._begins[at] if at >= 0 and time <= self._ends[at] else time

    def note(self, begins: int, ends: int) -> None:
        """A walk went from `ends` all the way back to where the stretch `begins`."""
        at = bisect_right(self._begins, begins)
        if at and self._begins[at - 1] == begins:
            self._ends[at - 1] = max(self._ends[at - 1], ends)
        elif begins < ends:
            self._begins.insert(at, begins)
            self._ends.insert(at, ends)
