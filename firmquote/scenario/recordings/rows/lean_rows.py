"""The rows of one LEAN file. A bar is stamped with its start, and a blank side has not changed."""

from collections.abc import Iterable
from datetime import datetime, time
from typing import Final

from exchange.prices import SECOND
from firmquote.common import new_york
from firmquote.scenario.recordings.rows.collector import Collector, Instrument

_MILLISECOND: Final = 1_000_000
_TRADING_DAY: Final = 23_400  # seconds


class LeanRows:
    def __init__(
        self,
        collector: Collector,
        instrument: Instrument,
        midnight: int,
        seconds: int,
        scale: int,
        daily_at: time,
    ) -> None:
        self._collector = collector
        self._instrument = instrument
        self._midnight = midnight  # zero where each row has its date
        self._seconds = seconds  # a bar's length, and zero for ticks
        self._scale = scale
        self._daily_at = daily_at

    def quotes(self, lines: Iterable[str]) -> None:
        collector, instrument, scale = self._collector, self._instrument, self._scale
        bid_at, offer_at = (4, 9) if self._seconds else (1, 3)
        bid = offer = bid_size = offer_size = number = 0
        for line in lines:
            number += 1
            cells = self._cells(number, line, offer_at + 2)
            if not cells:
                continue
            if cells[bid_at] and (price := _whole(cells[bid_at], scale)):
                bid, bid_size = price, _whole(cells[bid_at + 1], 1)
            if cells[offer_at] and (price := _whole(cells[offer_at], scale)):
                offer, offer_size = price, _whole(cells[offer_at + 1], 1)
            collector.quote(instrument, self._known(cells[0]), bid, offer, bid_size, offer_size)

    def trades(self, lines: Iterable[str]) -> None:
        collector, instrument = self._collector, self._instrument
        for number, line in enumerate(lines, 1):
            cells = self._cells(number, line, 6 if self._seconds else 3)
            if cells and self._seconds:
                end, size = self._known(cells[0]), _whole(cells[5], 1)
                first, high, low, close = [_whole(cell, self._scale) for cell in cells[1:5]]
                collector.bar(instrument, end, first, high, low, close, size, self._seconds)
            elif cells:
                price, size = _whole(cells[1], self._scale), _whole(cells[2], 1)
                collector.trade(instrument, self._known(cells[0]), price, size)

    def open_interest(self, lines: Iterable[str]) -> None:
        for number, line in enumerate(lines, 1):
            if cells := self._cells(number, line, 2):
                moment = self._stamp(cells[0])  # it is no bar
                self._collector.open_interest(self._instrument, moment, _whole(cells[1], 1))

    def _cells(self, number: int, line: str, wanted: int) -> list[str]:
        """Empty for a row to pass over."""
        cells = line.split(",")
        if len(cells) < wanted and not line.strip():
            return []
        self._collector.next_row(number)
        if len(cells) < wanted:
            raise ValueError(f"it has {len(cells)} cells, and LEAN's has {wanted}")
        if not self._seconds and len(cells) > wanted + 1 and cells[-1].strip() == "1":
            self._collector.skip("marked suspicious")
            return []
        return cells

    def _stamp(self, cell: str) -> int:
        if self._midnight:
            return self._midnight + _whole(cell, _MILLISECOND)
        return new_york.to_nanoseconds(_dated(cell))

    def _known(self, cell: str) -> int:
        if not self._midnight and cell.endswith("00:00") and not _dated(cell).hour:
            self._seconds = _TRADING_DAY
            return new_york.at(_dated(cell).date(), self._daily_at)
        return self._stamp(cell) + self._seconds * SECOND


def _dated(cell: str) -> datetime:
    try:
        return datetime.fromisoformat(cell)
    except ValueError:
        raise ValueError(f"cannot read the time {cell[:40]!r}") from None


def _whole(cell: str, scale: int) -> int:
    try:
        return int(cell) * scale
    except ValueError:
        pass
    try:
        return round(float(cell.strip() or "0") * scale)
    except (ValueError, OverflowError):
        raise ValueError(f"cannot read the number {cell.strip()[:40]!r}") from None
