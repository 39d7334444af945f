"""The quotes of some lines as they stood at one moment, given in parts while the market moves."""

from typing import Final

from exchange.instruments import Series
from feeds import opra
from feeds.line import Line
from feeds.mapping import MappedBbo

_SERIES_PER_PART: Final = 500


class Snapshot:
    def __init__(self, bbos: dict[Series, MappedBbo], lines: set[int], now: int) -> None:
        self.done = False
        self._owed = bbos.copy()
        self._series = list(bbos)
        self._at = 0
        self._lines = lines
        self._now = now
        self._zero = Line(0, 0)

    def keep(self, series: Series) -> None:
        """Takes the series' quotes, unless it has. Call before they change."""
        bbo = self._owed.pop(series, None)
        if bbo is not None and bbo.line.number in self._lines:
            for message in bbo.snapshot():
                self._zero.add(message, self._now)

    def next_part(self) -> list[bytes]:
        """Blocks of line 0."""
        for series in self._series[self._at : self._at + _SERIES_PER_PART]:
            self.keep(series)
        self._at += _SERIES_PER_PART
        if self._at >= len(self._series):
            self.done = True
            self._zero.add_alone(opra.administrative("SNAPSHOT END"), self._now)
        return self._zero.take()
