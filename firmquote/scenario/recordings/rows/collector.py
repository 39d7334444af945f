"""Takes every reader's rows, decides what a dirty one gets, and files the rest by symbol."""

from datetime import date, datetime, time, timedelta
from typing import Final

from exchange.prices import CENT, MAX_PRICE, SECOND, TICK_STEP, Ticks
from firmquote.common.new_york import NEW_YORK, at
from firmquote.scenario.recordings.records import Tally
from firmquote.scenario.recordings.rows.track import ROW, Shelf, Track

_MOST_WAITING: Final = 100_000  # rows in memory
_MOST_SIZE: Final = 2**31 - 1
_EARLIEST: Final = 946_702_800 * SECOND  # 2000 to 2090, as with the clock's start
_LATEST: Final = 3_818_466_000 * SECOND
_PACK: Final = ROW.pack
_INDEX_OF: Final = {"SPXW": "SPX", "NDXP": "NDX", "RUTW": "RUT", "VIXW": "VIX"}


class Instrument:
    """A series or a stock."""

    def __init__(self, shelf: Shelf, ticks: Ticks, is_series: bool) -> None:
        self.ticks = ticks  # shared by a root's series
        self.is_series = is_series
        self.quotes = Track(shelf)
        self.trades = Track(shelf)
        self.open_interest = Track(shelf)
        self.venues: dict[int, Track] = {}

    def tracks(self) -> list[Track]:
        return [self.quotes, self.trades, self.open_interest, *self.venues.values()]


class Day:
    def __init__(self, day: date) -> None:
        self.start = at(day, time())
        self.end = at(day + timedelta(days=1), time())
        self.first = self.end
        self.last = 0


class Days:
    def __init__(self) -> None:
        self.found: dict[date, Day] = {}
        self._day = Day(date(1999, 1, 1))

    def see(self, moment: int) -> None:
        day = self._day
        if not day.start <= moment < day.end:
            today = datetime.fromtimestamp(moment // SECOND, NEW_YORK).date()
            if today not in self.found:
                self.found[today] = Day(today)
            day = self._day = self.found[today]
        if moment < day.first:
            day.first = moment
        if moment > day.last:
            day.last = moment


class Collector:
    """A reader calls `next_row` for each row. A ValueError refuses the file at that row."""

    def __init__(self) -> None:
        self.instruments: dict[str, Instrument] = {}
        self.stock_of: dict[str, str] = {}  # by root, where the recording says
        self.european: set[str] = set()
        self.class_ticks: dict[str, Ticks] = {}
        self._series_days = Days()
        self._stock_days = Days()
        self._empty_days = Days()
        self.file = ""
        self.row = 0
        self.rows = 0
        self.skipped = Causes()
        self.kept = Causes()
        self._shelf = Shelf()
        self._waiting = 0
        self._to_spill: list[Track] = []

    def start_file(self, name: str) -> None:
        self.file, self.row = name, 0

    def next_row(self, number: int) -> None:
        self.row = number
        self.rows += 1

    def skip(self, cause: str) -> None:
        self.skipped.count(cause, self.file, self.row)

    def series(self, symbol: str) -> Instrument:
        """Takes an unpadded OSI symbol."""
        if symbol not in self.instruments:
            ticks = self.class_ticks.setdefault(symbol[:-15], Ticks(5 * CENT, 10 * CENT))
            self.instruments[symbol] = Instrument(self._shelf, ticks, True)
        return self.instruments[symbol]

    def stock_name(self, root: str) -> str:
        return self.stock_of.get(root) or _INDEX_OF.get(root, root)

    def stock(self, symbol: str) -> Instrument:
        if symbol not in self.instruments:
            self.instruments[symbol] = Instrument(self._shelf, Ticks(CENT, CENT), False)
        return self.instruments[symbol]

    def quote(
        self,
        instrument: Instrument,
        moment: int,
        bid: int,
        offer: int,
        bid_size: int,
        offer_size: int,
        bid_venue: int = 0,
        offer_venue: int = 0,
    ) -> None:
        """The NBBO. A venue is the code of OPRA's letter for it."""
        if not self._usable(instrument, moment, bid, offer, bid_size, offer_size):
            return
        if not bid:
            bid_size = bid_venue = 0
        if not offer:
            offer_size = offer_venue = 0
        if not (bid and offer):
            self.kept.count("one-sided" if bid or offer else "empty", self.file, self.row)
        row = _PACK(moment, bid, offer, bid_size, offer_size, bid_venue, offer_venue)
        self._add(instrument.quotes, moment, row)
        if bid or offer:
            (self._series_days if instrument.is_series else self._stock_days).see(moment)
        else:
            self._empty_days.see(moment)

    def venue_quote(
        self,
        instrument: Instrument,
        moment: int,
        bid: int,
        offer: int,
        bid_size: int,
        offer_size: int,
        venue: int,
    ) -> bool:
        """One venue's own quote, and whether it is kept. The reader gives the NBBO too."""
        if not self._usable(instrument, moment, bid, offer, bid_size, offer_size):
            return False
        if venue not in instrument.venues:
            instrument.venues[venue] = Track(self._shelf)
        row = _PACK(moment, bid, offer, bid_size, offer_size, venue, venue)
        self._add(instrument.venues[venue], moment, row)
        return True

    def trade(self, instrument: Instrument, moment: int, price: int, size: int) -> None:
        self.bar(instrument, moment, price, price, price, price, size, 0)

    def bar(
        self,
        instrument: Instrument,
        end: int,
        first: int,
        high: int,
        low: int,
        close: int,
        size: int,
        seconds: int,
    ) -> None:
        if not _EARLIEST <= end < _LATEST:
            self.skip("time out of range")
        elif min(first, high, low, close) <= 0 or max(first, high, low, close) > MAX_PRICE:
            self.skip("price out of range")
        elif not 0 <= size <= _MOST_SIZE:
            self.skip("size out of range")
        else:
            self._add(instrument.trades, end, _PACK(end, close, size, first, high, low, seconds))
            (self._series_days if instrument.is_series else self._stock_days).see(end)

    def open_interest(self, instrument: Instrument, moment: int, contracts: int) -> None:
        if not _EARLIEST <= moment < _LATEST:
            self.skip("time out of range")
        elif not 0 <= contracts <= _MOST_SIZE:
            self.skip("size out of range")
        else:
            self._add(instrument.open_interest, moment, _PACK(moment, contracts, 0, 0, 0, 0, 0))

    def days(self) -> dict[date, Day]:
        """By the series' prices, because stocks and empty quotes come before the open too."""
        return self._series_days.found or self._stock_days.found or self._empty_days.found

    def finish(self, shelf: Shelf) -> None:
        self._spill()
        for instrument in self.instruments.values():
            for track in instrument.tracks():
                track.move_to(shelf)

    def close(self) -> None:
        self._shelf.close()

    def _usable(
        self, instrument: Instrument, moment: int, bid: int, offer: int, one: int, other: int
    ) -> bool:
        if not _EARLIEST <= moment < _LATEST:
            self.skip("time out of range")
        elif not (0 <= bid <= MAX_PRICE and 0 <= offer <= MAX_PRICE):
            self.skip("price out of range")
        elif not (0 <= one <= _MOST_SIZE and 0 <= other <= _MOST_SIZE):
            self.skip("size out of range")
        elif 0 < offer < bid:
            self.skip("crossed")
        elif 0 < offer == bid and instrument.is_series:
            self.skip("locked")
        else:
            _refine(instrument.ticks, bid)
            _refine(instrument.ticks, offer)
            return True
        return False

    def _add(self, track: Track, moment: int, row: bytes) -> None:
        if moment < track.latest:
            track.in_order = False
            self.kept.count("out of order", self.file, self.row)
        else:
            track.latest = moment
        if not track.waiting:
            self._to_spill.append(track)
        track.waiting.append(row)
        self._waiting += 1
        if self._waiting == _MOST_WAITING:
            self._spill()

    def _spill(self) -> None:
        for track in self._to_spill:
            track.spill()
        self._to_spill, self._waiting = [], 0


class Causes:
    def __init__(self) -> None:
        self._rows: dict[str, int] = {}
        self._first: dict[str, str] = {}

    def count(self, cause: str, file: str, row: int) -> None:
        rows = self._rows.get(cause, 0)
        if not rows:
            self._first[cause] = f"{file}: row {row}"
        self._rows[cause] = rows + 1

    def tallies(self) -> dict[str, Tally]:
        return {cause: Tally(rows, self._first[cause]) for cause, rows in self._rows.items()}


def _refine(ticks: Ticks, price: int) -> None:
    if price < TICK_STEP:
        if price % ticks.small:
            ticks.small = _tick_of(price)
    elif price % ticks.large:
        ticks.large = _tick_of(price)
        ticks.small = min(ticks.small, ticks.large)


def _tick_of(price: int) -> int:
    return 5 * CENT if price % (5 * CENT) == 0 else CENT if price % CENT == 0 else 1
