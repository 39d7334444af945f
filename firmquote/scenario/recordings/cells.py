"""What a CSV file's numbers and symbols mean. Each different cell is asked about once."""

import re
from decimal import Decimal

from exchange.instruments import is_osi_strike, osi_symbol
from exchange.prices import DOLLAR, MAX_PRICE
from firmquote.scenario.recordings.rows.collector import Collector, Instrument
from firmquote.scenario.recordings.rows.table_rows import Subject
from firmquote.scenario.recordings.stamps import Dates
from firmquote.scenario.recordings.symbols import instrument_named, stock_name
from firmquote.scenario.series_csv import spellings
from firmquote.scenario.series_csv.column import unreadable
from firmquote.scenario.series_csv.layout import clean
from firmquote.scenario.series_csv.sheet import OSI_LIKE

_NOTHING = ("", "-", "--", "\u2014", "n/a", "#n/a", "na", "nan", "null", "none", "\\n")
_PLAIN = re.compile(r"[0-9]{1,9}(\.[0-9]+)?")


class Numbers:
    """The file's first telling number settles its decimal mark."""

    def __init__(self, mark: str | None, separator: str, sample: list[str]) -> None:
        telling = (found for cell in sample if len(found := spellings.numbers(cell)) == 1)
        self._mark = mark or next(iter(next(telling, {})), None)
        self._separator = separator

    def price(self, cell: str) -> int:
        return round(self._read("price", cell) * DOLLAR)

    def size(self, cell: str) -> int:
        size = self._read("size", cell)
        if size != int(size):
            raise ValueError(f"the size {cell[:40]!r} is not a whole number")
        return int(size)

    def _read(self, name: str, raw: str) -> Decimal:
        if self._mark == "." and _PLAIN.fullmatch(raw):
            return Decimal(raw)
        cell = clean(raw)
        if cell.lower() in _NOTHING:
            return Decimal(0)
        sign = -1 if cell.startswith("-") else 1
        found = spellings.numbers(cell.removeprefix("-"))
        if not found:
            raise ValueError(f"cannot read the {name} {cell[:40]!r}; write a number")
        if self._mark is None and len(found) == 1:
            self._mark = next(iter(found))
        remedy = 'set history.decimal_mark to "." or ","'
        if self._mark is None:
            if found["."] != found[","] and ("," in cell or self._separator == ";"):
                raise ValueError(f"{name} {cell!r} may be {found['.']} or {found[',']}; {remedy}")
        elif self._mark not in found:
            raise ValueError(
                f"{name} {cell!r} lacks the decimal mark {self._mark!r}; write the file one way"
            )
        return sign * found[self._mark or "."]


class Symbols:
    def __init__(
        self,
        collector: Collector,
        columns: dict[str, int],
        dates: Dates,
        numbers: Numbers,
        root: str,
        thousandths: bool,
    ) -> None:
        self._collector, self._columns = collector, columns
        self._dates, self._numbers = dates, numbers
        self._root, self._thousandths = root, thousandths

    def subject(self, cells: list[str]) -> Subject:
        symbol, root, stock, expiry, kind, strike = (
            clean(cells[self._columns.get(name, -1)])
            for name in ("symbol", "root", "stock", "expiry", "type", "strike")
        )
        name = symbol or root or stock or self._root
        if OSI_LIKE.fullmatch(symbol) or not (expiry or strike):
            named = instrument_named(name, self._collector)
            if named is None or not named.is_series:
                return Subject(named, None, None)
            root = name.upper().removeprefix("O:")[:-15].strip()
            return Subject(named, None, self._stock(root, stock))
        root = stock_name(root or name).replace(".", "")
        underlying = self._stock(root, stock or name)
        if "cbid" in self._columns:
            call, put = (self._series(root, expiry, it, strike) for it in (True, False))
            return Subject(call, put, underlying)
        if kind.upper() not in spellings.TYPES:
            raise unreadable("type", kind)
        series = self._series(root, expiry, spellings.TYPES[kind.upper()], strike)
        return Subject(series, None, underlying)

    def _series(self, root: str, expiry: str, call: bool, cell: str) -> Instrument | None:
        try:
            strike = self._numbers.price(cell) // (1000 if self._thousandths else 1)
        except ValueError as error:
            raise ValueError(str(error).replace("price", "strike", 1)) from None
        if not is_osi_strike(strike) or strike > MAX_PRICE:
            raise unreadable("strike", cell)
        symbol = osi_symbol(root, self._dates.day(expiry), call, strike)
        return instrument_named(symbol, self._collector)

    def _stock(self, root: str, cell: str) -> Instrument:
        if cell and (name := stock_name(cell)) != root:
            self._collector.stock_of[root] = name
        return self._collector.stock(self._collector.stock_name(root))
