"""A recording, asked by unpadded symbol and by nanoseconds since the epoch.

Series and stocks are asked alike, and a symbol that it lacks has no records. A span is
`after < time <= until`, so spans that join neither repeat a record nor miss one.
"""

import hashlib
import weakref
from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path

from exchange.prices import CENT, Ticks
from firmquote.scenario.history import History
from firmquote.scenario.recordings.formats import files_in, read_files
from firmquote.scenario.recordings.records import (
    Findings,
    Quote,
    RecordingError,
    Trade,
    TradingDay,
)
from firmquote.scenario.recordings.rows.collector import Collector, Instrument
from firmquote.scenario.recordings.rows.track import Row, Shelf, Track

__all__ = [
    "Findings",
    "Quote",
    "Recording",
    "RecordingError",
    "Trade",
    "TradingDay",
    "open_recording",
]

_LETTERS = ["", *map(chr, range(1, 128))]


class Recording:
    def __init__(self, found: Collector, formats: dict[str, int], left_out: list[str]) -> None:
        self._shelf = shelf = Shelf()
        weakref.finalize(self, shelf.close)
        found.finish(shelf)
        self._instruments = {
            symbol: each
            for symbol, each in sorted(found.instruments.items())
            if each.quotes.count or each.trades.count
        }
        self._nothing = Instrument(shelf, Ticks(CENT, CENT), False)
        self._class_ticks = found.class_ticks
        self.series = [symbol for symbol, each in self._instruments.items() if each.is_series]
        # Only those with prices of their own.
        self.stocks = [symbol for symbol, each in self._instruments.items() if not each.is_series]
        # Each root's stock, which may have no prices.
        self.roots = {
            root: found.stock_name(root)
            for root in dict.fromkeys(symbol[:-15] for symbol in self.series)
        }
        self.european = found.european  # the roots that the recording says are
        days = found.days()
        self.days = [TradingDay(day, each.first, each.last) for day, each in sorted(days.items())]
        self.span = (self.days[0].first, self.days[-1].last)
        self.findings = Findings(
            formats, found.rows, found.skipped.tallies(), found.kept.tallies(), left_out
        )

    def quote(self, symbol: str, time: int) -> Quote | None:
        """The NBBO that stands at that time. None before the first."""
        row = _standing(self._of(symbol).quotes, time)
        return None if row is None else _quote(row)

    def venue_quotes(self, symbol: str, time: int) -> dict[str, Quote]:
        """By OPRA's letter. Empty unless the recording has each venue's own quote."""
        return {
            _LETTERS[venue]: _quote(row)
            for venue, track in self._of(symbol).venues.items()
            if (row := _standing(track, time)) is not None
        }

    def last_trade(self, symbol: str, time: int) -> Trade | None:
        row = _standing(self._of(symbol).trades, time)
        return None if row is None else Trade(*row)

    def open_interest(self, symbol: str, time: int) -> int | None:
        row = _standing(self._of(symbol).open_interest, time)
        return None if row is None else row[1]

    def next_time(self, symbol: str, after: int) -> int | None:
        """Of the symbol's next quote, on any venue, or trade."""
        each = self._of(symbol)
        times = [
            track.row(track.known_by(after))[0]
            for track in (each.quotes, each.trades, *each.venues.values())
            if track.count and after < track.latest
        ]
        return min(times, default=None)

    def quotes(self, symbol: str, after: int, until: int) -> Iterator[Quote]:
        return map(_quote, self._of(symbol).quotes.between(after, until))

    def trades(self, symbol: str, after: int, until: int) -> Iterator[Trade]:
        return map(Trade._make, self._of(symbol).trades.between(after, until))

    def ticks(self, root: str) -> Ticks:
        """The finest seen in the class's quotes, and no coarser than a nickel and a dime."""
        return self._class_ticks[root]

    @cached_property
    def digest(self) -> str:
        """Of the records, so that neither a copy nor a note in their folder counts as a change."""
        whole = hashlib.sha256(" ".join(self._instruments).encode())
        for start in range(0, self._shelf.size, 1 << 20):
            whole.update(self._shelf.read(start, 1 << 20))
        return whole.hexdigest()

    def _of(self, symbol: str) -> Instrument:
        return self._instruments.get(symbol, self._nothing)


_last_opened: dict[object, Recording] = {}


def open_recording(files: Sequence[Path], settings: History | None = None) -> Recording:
    """Reads files and folders, unless they are the last that were read and have not changed."""
    settings = settings or History()
    found = files_in(files)
    reading = settings.model_dump(include=set(History.model_fields) - {"files"})
    key = (tuple(found), repr(reading))
    if key not in _last_opened:
        collector = Collector()
        try:
            recording = Recording(collector, *read_files(found, settings, collector))
        except OSError as error:
            remedy = "free some space, or set TMPDIR to another folder"
            raise RecordingError(f"cannot index the recording: {error}; {remedy}") from None
        finally:
            collector.close()
        _last_opened.clear()
        _last_opened[key] = recording
    return _last_opened[key]


def _standing(track: Track, time: int) -> Row | None:
    known = track.known_by(time)
    return track.row(known - 1) if known else None


def _quote(row: Row) -> Quote:
    time, bid, offer, bid_size, offer_size, bid_venue, offer_venue = row
    return Quote(time, bid, offer, bid_size, offer_size, _LETTERS[bid_venue], _LETTERS[offer_venue])
