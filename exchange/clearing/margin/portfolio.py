"""Positions in one underlying, kept in the order in which they are paired."""

from typing import Final

from mypy_extensions import mypyc_attr

from exchange.instruments import Instrument, Series

_DAYS: Final = 1 << 22
_STRIKES: Final = 1 << 30


@mypyc_attr(acyclic=True)
class Line:
    """A position in one series. It never changes, so copies of a portfolio share it."""

    def __init__(self, series: Series, size: int) -> None:
        self.series = series
        self.size = size  # below zero for a short
        self.call = series.call
        self.strike = series.strike
        self.day = series.expiry.toordinal()
        # Of two calls or two puts, that of lower rank is deeper in the money.
        self.rank = series.strike if series.call else _STRIKES - series.strike
        self.key = ((_DAYS - self.day) * 2 + int(series.call)) * _STRIKES + self.rank


class Portfolio:
    def __init__(self, underlying: str) -> None:
        self.underlying = underlying
        self.shares = 0
        self.lines: list[Line] = []  # the last expiry first; then puts before calls; then by rank

    def copy(self) -> "Portfolio":
        other = Portfolio(self.underlying)
        other.shares, other.lines = self.shares, self.lines.copy()
        return other

    def size_of(self, instrument: Instrument) -> int:
        if not isinstance(instrument, Series):
            return self.shares
        at = self._place(Line(instrument, 0))
        return self.lines[at].size if self._has(at, instrument) else 0

    def add(self, instrument: Instrument, size: int) -> None:
        if not isinstance(instrument, Series):
            self.shares += size
            return
        line = Line(instrument, size)
        at = self._place(line)
        if not self._has(at, instrument):
            if size:
                self.lines.insert(at, line)
        elif self.lines[at].size + size:
            self.lines[at] = Line(instrument, self.lines[at].size + size)
        else:
            del self.lines[at]

    def _has(self, at: int, series: Series) -> bool:
        return at < len(self.lines) and self.lines[at].series.symbol == series.symbol

    def _place(self, line: Line) -> int:
        low, high = 0, len(self.lines)
        while low < high:
            middle = (low + high) >> 1
            other = self.lines[middle]
            # Two roots of one stock can have the same terms.
            if other.key < line.key or (
                other.key == line.key and other.series.root < line.series.root
            ):
                low = middle + 1
            else:
                high = middle
        return low
