"""CSV and TSV files: finds the columns, whichever vendor named them, and streams the rows."""

import io
import re
from collections.abc import Iterator
from itertools import islice

from firmquote.common.text_file import streamed
from firmquote.scenario.history import History
from firmquote.scenario.recordings.cells import Numbers, Symbols
from firmquote.scenario.recordings.records import UnknownFormatError
from firmquote.scenario.recordings.rows.collector import Collector
from firmquote.scenario.recordings.rows.table_rows import Meanings, TableRows
from firmquote.scenario.recordings.source import Source
from firmquote.scenario.recordings.stamps import Dates, Stamps
from firmquote.scenario.recordings.venue_codes import csv_venues
from firmquote.scenario.recordings.zones import zone_within
from firmquote.scenario.series_csv import layout, spellings
from firmquote.scenario.series_csv.layout import Line, SheetError, cell_at, clean, heading
from firmquote.scenario.series_csv.sheet import OSI_LIKE, PARTS

_SIDE = {
    "": "{0} {0}price {0}px {0}px00 best{0} best{0}price {0}eod",
    "_size": "{0}size {0}sz {0}sz00 {0}qty {0}quantity best{0}size {0}sizeeod",
    "_venue": "{0}exchange {0}exch {0}venue {0}pb00",
}
# In order of preference, as in SERIES_HEADINGS.
_HEADINGS = {
    **layout.SERIES_HEADINGS,
    "symbol": f"{layout.SERIES_HEADINGS['symbol']} option contract instrument series sym",
    "expiry": f"{layout.SERIES_HEADINGS['expiry']} expiredate",
    "time": """siptimestamp tsrecv quotedatetime quotereadtime timestamp datetime quotetime time
        timestamputc datetimeutc timeutc timeet timestampns timestampms ts quoteunixtime unixtime
        epoch msofday""",
    "zone": "timezone tz zone",
    "date": "date quotedate tradedate datadate day",
    **{f"bid{part}": names.format("bid") for part, names in _SIDE.items()},
    **{
        f"offer{part}": f"{names.format('ask')} {names.format('offer')}"
        for part, names in _SIDE.items()
    },
    "stock_bid": "underlyingbid underlyingbideod",
    "stock_offer": "underlyingask underlyingaskeod",
    "stock_price": "underlyinglast underlyingprice activeunderlyingprice stockprice spot",
    "open_interest": "openinterest oi",
    "price": "price tradeprice",
    "size": "size tradesize quantity",
    "volume": "tradevolume",
    **{name: name for name in ("open", "high", "low", "close")},
    **{name: name for name in ("cbid", "cask", "csize", "pbid", "pask", "psize")},
}
# Each by a heading that only it has.
_VENDORS = {
    "siptimestamp": "Polygon",
    "bidcondition": "ThetaData",
    "msofday": "ThetaData",
    "quotedatetime": "Cboe DataShop",
    "cbid": "OptionsDX",
}
_PRICES = ("bid", "offer", "cbid", "cask", "pbid", "pask", "price", "strike")
_BARE = ["symbol", "time", "bid", "ask"]
_WANTED = "name the columns symbol, time, bid and ask"


def read_table(source: Source, start: bytes, settings: History, collector: Collector) -> str:
    """Returns the name of its format."""
    table = _Table(source, start)
    columns, header = table.columns, table.header
    headings = [heading(cell) for cell in header]
    vendor = next((name for mark, name in _VENDORS.items() if mark in headings), "CSV")
    numbers = Numbers(settings.decimal_mark, table.separator, table.sample(*_PRICES))
    dates = Dates(settings.date_order, lambda: table.every("time", "date", "expiry"))
    when = header[columns.get("time", columns.get("date", 0))]
    stamps = Stamps(dates, settings, when, table.sample("time" if "time" in columns else "date"))
    for zone in table.sample("zone"):
        wanted = str(zone_within(zone) or zone[:40])
        if str(stamps.zone) not in (zone, wanted):
            raise SheetError(f"a column says {zone[:40]!r}; set history.time_zone to {wanted!r}")
    strikes = table.sample("strike")
    # ThetaData's older files count strikes in thousandths.
    thousandths = "msofday" in headings and all(map(str.isdecimal, strikes))
    thousandths = thousandths and any(len(strike) > 3 for strike in strikes)
    root = "" if table.names_its_symbols() else settings.root or _root_in_name(source)
    symbols = Symbols(collector, columns, dates, numbers, root, thousandths)
    venues = csv_venues(vendor == "ThetaData")
    meanings = Meanings(
        symbols.subject,
        stamps.moment,
        numbers.price,
        numbers.size,
        lambda cell: venues.get(clean(cell).upper().removesuffix(".0"), 0),
        table.is_no_record,
        stamps.daily_zone is not None,
    )
    TableRows(collector, columns, len(header), meanings).take(table.body())
    return vendor


class _Table:
    def __init__(self, source: Source, start: bytes) -> None:
        self._source, self._start = source, start
        text = streamed(io.BytesIO(start), start, "cp1252").read()
        if "\0" in text:
            raise UnknownFormatError("it is not text, a zip, DBN or a capture")
        top = layout.top_lines(text)
        self.separator, self._header_row, self.header = _header(top)
        self.columns = layout.columns_of(self.header, _HEADINGS)
        self._check_columns()
        for separator, number, cells in top:
            above = separator == self.separator and number < self._header_row
            if above and any(map(OSI_LIKE.fullmatch, cells[:-1])) and cells[0][:1] != "#":
                raise SheetError(f"row {number}: this looks like a quote; move it under the header")
        rows = list(layout.numbered(io.StringIO(text), self.separator))[self._header_row :]
        whole = rows[:-1] or rows  # the start may end within a row
        self._sample = [cells for _, cells in whole if not self.is_no_record(cells)]
        if any(map(spellings.numbers, self.sample("stock")[:1])):  # its price, and not its name
            self.columns["stock_price"] = self.columns.pop("stock")

    def _check_columns(self) -> None:
        columns = self.columns
        if "cbid" in columns:
            wanted = ["cask", "pbid", "pask", "expiry", "strike"]
        elif "price" in columns and not columns.keys() & {"bid", "offer"}:
            wanted = []
        else:
            wanted = ["bid", "offer"]
        # Beside a quote's columns, a missing one is a mistake even in a folder.
        error = SheetError if columns.keys() >= {"bid", "offer"} else UnknownFormatError
        if "date" not in columns:
            wanted.append("time")
        if "cbid" not in columns and not self.names_its_symbols():
            wanted += PARTS if columns.keys() & set(PARTS) else ["symbol"]
        for name in wanted:
            if name not in columns:
                raise error(f"row {self._header_row}: no {name} column; {_WANTED}")
        headings = [heading(cell) for cell in self.header]
        for name in ("symbol", "time", "bid", "offer"):
            if name in columns and headings.count(headings[columns[name]]) > 1:
                raise SheetError(f"row {self._header_row}: two columns give the {name}; remove one")

    def names_its_symbols(self) -> bool:
        return bool(self.columns.keys() & {"symbol", "root", "stock"})

    def body(self) -> Iterator[tuple[int, list[str]]]:
        with self._source.open() as file:
            rows = layout.numbered(streamed(file, self._start, "cp1252"), self.separator)
            yield from islice(rows, self._header_row, None)

    def sample(self, *names: str) -> list[str]:
        """The cells of those columns near the top."""
        places = [self.columns[name] for name in names if name in self.columns]
        return [cell for row in self._sample for at in places if (cell := clean(cell_at(row, at)))]

    def every(self, *names: str) -> Iterator[tuple[int, str]]:
        places = [self.columns[name] for name in names if name in self.columns]
        return ((number, cell_at(row, at)) for number, row in self.body() for at in places)

    def is_no_record(self, raw: list[str]) -> bool:
        """An empty row, a comment, a total or the header again."""
        cells = [clean(cell).strip("\x1a") for cell in raw]
        repeated = cells[: len(self.header)] == self.header
        return not any(cells) or repeated or layout.is_remark(cells[0], {})


def _header(top: list[Line]) -> Line:
    if not any(any(cells) for _, _, cells in top):
        raise UnknownFormatError("the file is empty")
    best = layout.likeliest_header(top, _HEADINGS)
    if len(layout.columns_of(best[2], _HEADINGS)) > 1:
        return best
    for separator, number, cells in top:
        bare = len(cells) >= len(_BARE) and not any(cells[len(_BARE) :])
        if bare and re.match(r"[A-Za-z^]", cells[0]) and re.search(r"[0-9]", cells[1]):
            if any(OSI_LIKE.fullmatch(it) for _, at, row in top if at < number for it in row):
                break
            return separator, number - 1, _BARE
    raise UnknownFormatError(f"no header row; {_WANTED}")


def _root_in_name(source: Source) -> str:
    """As in OptionsDX's spy_eod_202301.txt."""
    match = re.match(r"([A-Za-z]{1,5})_(eod|\d+x\d+|\d{6})", source.base_name())
    if match is None:
        raise SheetError("no column names the root; set history.root, such as SPY")
    return match[1].upper()
