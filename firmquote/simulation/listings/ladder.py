"""The standard strikes, whose spacing depends on the strike."""

from bisect import bisect_left, bisect_right

from exchange.prices import MAX_PRICE


class Ladder:
    """Each row is a strike and a step. From that strike on, the multiples of the step are rungs."""

    def __init__(self, rows: list[tuple[int, int]]) -> None:
        self._starts = [start for start, _ in rows]
        self._steps = [step for _, step in rows]
        self._rungs = [
            range(max(-(-start // step), 1) * step, end, step)
            for (start, step), end in zip(rows, [*self._starts[1:], MAX_PRICE + 1], strict=True)
        ]

    def _above(self, price: int) -> int:
        """The next rung up, or zero."""
        first = bisect_right(self._starts, price + 1) - 1
        ends = [*self._starts[1:], MAX_PRICE + 1]
        for row in range(first, len(ends)):
            step = self._steps[row]
            rung = (max(price, self._starts[row] - 1) // step + 1) * step
            if rung < ends[row]:
                return rung
        return 0

    def _below(self, price: int) -> int:
        """The next rung down, or zero."""
        for row in reversed(range(bisect_right(self._starts, price - 1))):
            rung = (price - 1) // self._steps[row] * self._steps[row]
            if rung >= self._starts[row]:
                return rung
            price = self._starts[row]
        return 0

    def _nearest(self, price: int) -> int:
        """A tie goes up."""
        below, above = self._below(price + 1), self._above(price)
        return above if not below or (above and above - price <= price - below) else below

    def same_nearest(self, price: int) -> tuple[int, int]:
        """The lowest and highest price that have the same nearest rung as this one."""
        rung = self._nearest(price)
        below, above = self._below(rung), self._above(rung)
        return (
            (below + rung + 1) // 2 if below else 0,
            (rung + above - 1) // 2 if above else MAX_PRICE,
        )

    def around(self, price: int, each_side: int) -> list[int]:
        """The nearest rung and so many on each side of it, rising."""
        nearest = self._nearest(price)
        below: list[int] = []
        above: list[int] = []
        for rungs in reversed(self._rungs):
            under = rungs[: bisect_left(rungs, nearest)]
            below += under[::-1][: each_side - len(below)]
        for rungs in self._rungs:
            above += rungs[bisect_right(rungs, nearest) :][: each_side - len(above)]
        return [*reversed(below), nearest, *above] if nearest else []
