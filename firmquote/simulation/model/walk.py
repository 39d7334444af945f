"""A Brownian motion that can be read at any step, past or future, by halving a bridge."""

from math import exp, sqrt
from typing import Final

from firmquote.simulation.model.draws import normal
from firmquote.simulation.model.variance_clock import YEAR_STEPS

_LEVELS: Final = 37
_ORIGIN: Final = 1 << (_LEVELS - 1)  # 512 years each way
# How far the middle of a bridge of 2 ** level steps strays from the line between its ends.
_SWAY: Final = [sqrt(2.0**level / YEAR_STEPS) / 2 for level in range(_LEVELS + 1)]

MEMORY: Final = 1 / 12  # years that the trailing average looks back, on average
_POST: Final = YEAR_STEPS // 128
_WEIGHTS: Final = [exp(-back * _POST / YEAR_STEPS / MEMORY) for back in range(40)]
# A bridge passes a level with chance exp(-2ab / variance), where a and b are its ends' distances.
_UNLIKELY: Final = 6.0


class Walk:
    """Its variance is one a year."""

    def __init__(self, key: int) -> None:
        self._key = key
        # The ends of each bridge around the step last read, as the next is usually near it.
        self._place = 0
        self._known = _LEVELS
        self._lefts = [0.0] * (_LEVELS + 1)
        self._rights = [2 * _SWAY[_LEVELS] * normal(key, 0)] * (_LEVELS + 1)
        self._posts: dict[int, float] = {}
        self._averages: dict[int, float] = {}

    def at(self, step: int) -> float:
        place = step + _ORIGIN
        level = max((place ^ self._place).bit_length(), self._known)
        left, right = self._lefts[level], self._rights[level]
        first = place >> level << level
        while first != place:
            halfway = first + (1 << (level - 1))
            middle = (left + right) / 2 + _SWAY[level] * normal(self._key, halfway)
            if place >= halfway:
                first, left = halfway, middle
            else:
                right = middle
            level -= 1
            self._lefts[level], self._rights[level] = left, right
        self._place, self._known = place, level
        return left

    def trailing_average(self, step: int) -> float:
        post = step // _POST
        before = self._average(post - 1)
        return before + (self._average(post) - before) * (step % _POST) / _POST

    def _average(self, post: int) -> float:
        if post not in self._averages:
            total = weights = 0.0
            for back, weight in enumerate(_WEIGHTS):
                if post - back not in self._posts:
                    self._posts[post - back] = self.at((post - back) * _POST)
                total += weight * self._posts[post - back]
                weights += weight
            self._averages[post] = total / weights
        return self._averages[post]

    def extreme(self, first: int, last: int, sign: float) -> float:
        """The highest from one step to another, or with a sign of -1 the lowest."""
        best = max(sign * self.at(first), sign * self.at(last))
        first, last = first + _ORIGIN, last + _ORIGIN
        level = (first ^ last).bit_length()
        begins = first >> level << level
        left, right = sign * self._lefts[level], sign * self._rights[level]
        if level < self._known:  # one step alone
            return sign * best
        # Level by level, so that the best so far rules out as much as it can.
        bridges = [(begins, left, right)]
        while level and bridges:
            sway, half = _SWAY[level], 1 << (level - 1)
            reach = _UNLIKELY * 4 * sway * sway
            halves: list[tuple[int, float, float]] = []
            for begins, left, right in bridges:
                if left < best and right < best and (best - left) * (best - right) > reach:
                    continue
                halfway = begins + half
                middle = (left + right) / 2 + sign * sway * normal(self._key, halfway)
                if first <= halfway <= last and middle > best:
                    best = middle
                if halfway > first:
                    halves.append((begins, left, middle))
                if halfway < last:
                    halves.append((halfway, middle, right))
            bridges = halves
            level -= 1
        return sign * best
