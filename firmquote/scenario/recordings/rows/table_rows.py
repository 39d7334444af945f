"""The rows of a CSV file. Cells repeat, so each meaning is asked for once and remembered."""

from collections.abc import Callable, Iterable
from typing import Final

from exchange.prices import SECOND
from firmquote.scenario.recordings.rows.collector import Collector, Instrument

_MOST_REMEMBERED: Final = 50_000
_DIGITS: Final = "0123456789"
_OPTIONAL: Final = ("bid_size", "offer_size", "bid_venue", "offer_venue", "open_interest")
_NAMING: Final = ("symbol", "root", "stock", "expiry", "type", "strike")


class Subject:
    """What a row is about."""

    def __init__(
        self, instrument: Instrument | None, put: Instrument | None, stock: Instrument | None
    ) -> None:
        self.instrument = instrument  # None if it cannot be listed
        self.put = put  # where a row has a strike's call and its put
        self.stock = stock
        self.open_interest = -1


class Memory:
    def __init__(self, read: Callable[[str], int]) -> None:
        self._read = read
        self._known: dict[str, int] = {}

    def of(self, cell: str) -> int:
        value = self._known.get(cell)
        if value is None:
            if len(self._known) == _MOST_REMEMBERED:
                self._known.clear()
            value = self._known[cell] = self._read(cell)
        return value


class Meanings:
    def __init__(
        self,
        subject: Callable[[list[str]], Subject],
        moment: Callable[[str, str], int],
        price: Callable[[str], int],
        size: Callable[[str], int],
        venue: Callable[[str], int],
        is_no_record: Callable[[list[str]], bool],
        daily: bool,
    ) -> None:
        self.subject = subject
        self.is_no_record = is_no_record
        self.prices = Memory(price)
        self.sizes = Memory(size)
        self.venues = Memory(venue)
        self._moment = moment
        self._daily = daily
        self._seconds = Memory(self._whole_second)

    def moment(self, day: str, cell: str) -> int:
        """Remembers whole seconds, because their fractions hardly repeat."""
        length = len(cell)
        if cell.isdecimal() and not self._daily:
            if length == 19:
                return int(cell)
            if length in (13, 16):
                return int(cell) * (1000 if length == 16 else 1_000_000)
            if length == 8 and day and cell != day:  # milliseconds since midnight
                return self._seconds.of(f"{day}\0{cell[:5]}000") + int(cell[5:]) * 1_000_000
        dot = cell.rfind(".")
        if dot < 7 or cell[dot - 3] != ":":
            return self._seconds.of(f"{day}\0{cell}")
        tail = cell[dot + 1 :]
        zone = tail.lstrip(_DIGITS)
        fraction = tail[: min(len(tail) - len(zone), 9)].ljust(9, "0")
        return self._seconds.of(f"{day}\0{cell[:dot]}{zone}") + int(fraction)

    def _whole_second(self, key: str) -> int:
        day, _, cell = key.partition("\0")
        return self._moment(day, cell)


class TableRows:
    """A column that the file lacks is at -1, where each row is given an empty cell."""

    def __init__(
        self, collector: Collector, columns: dict[str, int], width: int, meanings: Meanings
    ) -> None:
        self._collector = collector
        self._meanings = meanings
        self._columns = columns
        self._width = width
        self._needed = max(at for name, at in columns.items() if name not in _OPTIONAL) + 1
        self._naming = [columns[name] for name in _NAMING if name in columns]
        self._subjects: dict[str, Subject] = {}
        self._stocks: dict[Instrument, tuple[int, int, int]] = {}
        self._date = columns.get("date", -1)
        self._time = columns.get("time", -1)
        self._bid = columns.get("bid", -1)
        self._offer = columns.get("offer", -1)
        self._bid_size = columns.get("bid_size", -1)
        self._offer_size = columns.get("offer_size", -1)
        self._bid_venue = columns.get("bid_venue", -1)
        self._offer_venue = columns.get("offer_venue", -1)
        self._open_interest = columns.get("open_interest", -1)
        self._has_bars = all(name in columns for name in ("volume", "open", "high", "low", "close"))
        self._has_stock = "stock_price" in columns or "stock_bid" in columns

    def take(self, rows: Iterable[tuple[int, list[str]]]) -> None:
        collector, meanings = self._collector, self._meanings
        day, stamp, moment = "", "\0", 0
        for number, cells in rows:
            collector.row = number
            try:
                if len(cells) != self._width:
                    self._fit(cells)
                cells.append("")
                if cells[self._time] != stamp or cells[self._date] != day:
                    moment = meanings.moment(cells[self._date], cells[self._time])
                    day, stamp = cells[self._date], cells[self._time]
                subject = self._subject(cells)
            except ValueError:
                if meanings.is_no_record(cells):
                    continue
                raise
            collector.rows += 1
            self._take(subject, moment, cells)

    def _fit(self, cells: list[str]) -> None:
        if len(cells) < self._needed or "".join(cells[self._width :]).strip():
            raise ValueError(f"it has {len(cells)} cells, and the table has {self._width} columns")
        cells.extend([""] * (self._width - len(cells)))

    def _subject(self, cells: list[str]) -> Subject:
        naming = self._naming
        key = cells[naming[0]] if len(naming) == 1 else "\0".join([cells[at] for at in naming])
        subject = self._subjects.get(key)
        if subject is None:
            subject = self._subjects[key] = self._meanings.subject(cells)
        return subject

    def _take(self, subject: Subject, moment: int, cells: list[str]) -> None:
        collector, meanings, instrument = self._collector, self._meanings, subject.instrument
        if instrument is None:
            collector.skip("root of over five letters")
            return
        prices, sizes = meanings.prices, meanings.sizes
        if self._has_bars:
            self._bar(instrument, moment, cells)
        if subject.put is not None:
            self._half(instrument, moment, cells, "cbid", "cask", "csize")
            self._half(subject.put, moment, cells, "pbid", "pask", "psize")
        elif self._bid >= 0:
            named = self._bid_venue >= 0 and instrument.is_series
            bid, bid_size = prices.of(cells[self._bid]), sizes.of(cells[self._bid_size])
            offer, offer_size = prices.of(cells[self._offer]), sizes.of(cells[self._offer_size])
            if self._bid_size >= 0 and ((bid and not bid_size) or (offer and not offer_size)):
                collector.kept.count("a price without a size", collector.file, collector.row)
            collector.quote(
                instrument,
                moment,
                bid,
                offer,
                bid_size,
                offer_size,
                meanings.venues.of(cells[self._bid_venue]) if named else 0,
                meanings.venues.of(cells[self._offer_venue]) if named else 0,
            )
        else:
            size = sizes.of(cells[self._columns.get("size", -1)])
            collector.trade(instrument, moment, self._price(cells, "price"), size)
        if cells[self._open_interest]:
            contracts = sizes.of(cells[self._open_interest])
            if contracts != subject.open_interest or not instrument.quotes.in_order:
                subject.open_interest = contracts
                collector.open_interest(instrument, moment, contracts)
        if self._has_stock and subject.stock is not None:
            self._stock(subject.stock, moment, cells)

    def _price(self, cells: list[str], name: str) -> int:
        return self._meanings.prices.of(cells[self._columns.get(name, -1)])

    def _half(
        self, series: Instrument, moment: int, cells: list[str], bid: str, offer: str, size: str
    ) -> None:
        """Its sizes read as "5 x 10"."""
        one, _, other = cells[self._columns.get(size, -1)].lower().partition("x")
        sizes = self._meanings.sizes
        buy, sell = self._price(cells, bid), self._price(cells, offer)
        self._collector.quote(series, moment, buy, sell, sizes.of(one), sizes.of(other))

    def _bar(self, instrument: Instrument, end: int, cells: list[str]) -> None:
        """DataShop's, which ends at the row's time and began at the row before."""
        volume = self._meanings.sizes.of(cells[self._columns["volume"]])
        if volume:
            since = (end - instrument.quotes.latest) // SECOND
            first, close = self._price(cells, "open"), self._price(cells, "close")
            high, low = self._price(cells, "high"), self._price(cells, "low")
            seconds = since if 0 < since <= 3600 else 60
            self._collector.bar(instrument, end, first, high, low, close, volume, seconds)

    def _stock(self, stock: Instrument, moment: int, cells: list[str]) -> None:
        """Each series' row repeats it."""
        bid, offer = self._price(cells, "stock_bid"), self._price(cells, "stock_offer")
        price = 0 if bid and offer else self._price(cells, "stock_price")
        seen = (moment, bid or price, offer)
        if self._stocks.get(stock) != seen:
            self._stocks[stock] = seen
            if price:
                self._collector.trade(stock, moment, price, 0)
            elif bid or offer:
                self._collector.quote(stock, moment, bid, offer, 0, 0)
