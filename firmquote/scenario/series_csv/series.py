"""Turns a sheet's rows into OSI symbols, and never guesses between two readings."""

import re
from collections.abc import Callable
from datetime import date
from typing import Generic, TypeVar

from exchange.instruments import osi_symbol
from exchange.prices import format_price
from firmquote.scenario.listings import SeriesFile, SeriesParts, split_symbol
from firmquote.scenario.series_csv import spellings
from firmquote.scenario.series_csv.sheet import OSI_LIKE, PARTS, Row, Sheet, SheetError

Value = TypeVar("Value", date, int)
Series = tuple[str, SeriesParts]  # with its root

_TYPES = {"C": True, "CALL": True, "CALLS": True, "P": False, "PUT": False, "PUTS": False}
_ROOT = re.compile("[A-Z0-9]{1,5}")
_EXAMPLES = {
    "expiry": "write a date from 2000 to 2099, such as 2027-01-15",
    "strike": "write dollars up to 99999 with at most three decimals, such as 12.50",
    "type": "write C, P, call or put",
    "root": "write up to five letters or digits, such as SPY",
    "symbol": "write an OSI symbol such as SPY270115C00500000, with a root of at most five",
}
_MISTAKES_SHOWN = 20


class Column(Generic[Value]):
    """A whole column follows one convention, so one telling cell settles it for the rest."""

    def __init__(
        self, name: str, read: Callable[[str], dict[str, Value]], key: str, chosen: str | None
    ) -> None:
        self._name, self._key = name, f"listings.{key}"
        self._read: Callable[[str], dict[str, Value]] = read
        self._readings: dict[str, dict[str, Value]] = {}
        self._fitting = None if chosen is None else {chosen}
        self._settled_by = self._key

    def learn(self, number: int, cell: str) -> None:
        if cell not in self._readings:
            readings = self._readings[cell] = self._read(cell)
            fitting = set(readings) & (self._fitting or set(readings))
            if fitting and fitting != self._fitting:
                self._fitting, self._settled_by = fitting, f"{cell!r} in row {number}"

    def contradicts(self, cell: str, value: Value) -> bool:
        return bool(self._readings[cell]) and value not in self._readings[cell].values()

    def value(self, cell: str) -> Value:
        readings = self._readings[cell]
        if not readings:
            raise _unreadable(self._name, cell)
        fitting = {way: value for way, value in readings.items() if way in (self._fitting or ())}
        values = list(dict.fromkeys(fitting.values()))
        if not values:
            raise ValueError(
                f"{self._name} {cell!r} is not written the way of {self._settled_by};"
                " write the whole column one way"
            )
        if len(values) > 1:
            shown = [format_price(v) if isinstance(v, int) else str(v) for v in values]
            ways = " or ".join(f'"{way}"' for way in fitting)
            raise ValueError(
                f"{self._name} {cell!r} may be {' or '.join(shown)}; set {self._key} to {ways}"
            )
        return values[0]


def read_series(data: bytes, settings: SeriesFile) -> tuple[dict[str, int], list[str]]:
    """Each series' symbol with its first row, in one order for any order of rows, and mistakes."""
    expiries = Column("expiry", spellings.dates, "date_order", settings.date_order)
    strikes = Column("strike", spellings.strikes, "decimal_mark", settings.decimal_mark)
    try:
        sheet = Sheet(data)
        rows = sheet.rows()
        if not any(row.symbols for row in rows):
            sheet.require_parts(bool(rows))
        if not rows:
            raise SheetError("no series under the header; add a row for each")
    except SheetError as error:
        return {}, [str(error)]
    for row in rows:
        expiries.learn(row.number, row.cells.get("expiry", ""))
        strikes.learn(row.number, row.cells.get("strike", ""))
    found: dict[tuple[str, date, int, bool], int] = {}
    wrong: dict[str, list[int]] = {}
    for row in rows:
        try:
            for root, (expiry, call, strike) in _series_of(row, expiries, strikes):
                found.setdefault((root, expiry, strike, not call), row.number)
        except ValueError as error:
            wrong.setdefault(str(error), []).append(row.number)
    symbols = {
        osi_symbol(root, expiry, not put, strike): number
        for (root, expiry, strike, put), number in sorted(found.items())
    }
    return symbols, _summed_up(wrong)


def _series_of(row: Row, expiries: Column[date], strikes: Column[int]) -> list[Series]:
    """Each OSI symbol in the row, and the series that it spells out."""
    cells, first = row.cells, row.cells.get("symbol", "")
    if all(name in cells for name in PARTS) and not OSI_LIKE.fullmatch(first):
        named = [_split(symbol) for symbol in row.symbols if OSI_LIKE.fullmatch(symbol)]
        if not named or all(cells[name] for name in PARTS):
            if named and not any(cells.get(name) for name in ("root", "symbol", "stock")):
                cells = cells | {"root": named[0][0]}
            named.append(_spelled_out(cells, expiries, strikes))
        return named
    found = [_split(symbol) for symbol in row.symbols or [first]]
    # In a copied row, someone may have edited these cells and not the symbol.
    expiry, call, strike = found[0][1]
    if (
        expiries.contradicts(cells.get("expiry", ""), expiry)
        or strikes.contradicts(cells.get("strike", ""), strike)
        or _TYPES.get(cells.get("type", "").upper(), call) != call
    ):
        raise ValueError(f"{row.symbols[0]} is not this row's expiry, type and strike; correct one")
    return found


def _split(symbol: str) -> Series:
    try:
        return split_symbol(symbol.upper().removeprefix("O:"))  # Polygon's mark of an option
    except ValueError:
        raise _unreadable("symbol", symbol) from None


def _spelled_out(row: dict[str, str], expiries: Column[date], strikes: Column[int]) -> Series:
    root = row.get("root") or row.get("symbol") or row.get("stock", "")
    if not _ROOT.fullmatch(root.upper()):
        raise _unreadable("root", root)
    if (kind := row["type"].upper()) not in _TYPES:
        raise _unreadable("type", row["type"])
    return root.upper(), (expiries.value(row["expiry"]), _TYPES[kind], strikes.value(row["strike"]))


def _unreadable(name: str, cell: str) -> ValueError:
    what = f"cannot read the {name} {cell[:40]!r}" if cell else f"the {name} is empty"
    return ValueError(f"{what}; {_EXAMPLES[name]}")


def _summed_up(wrong: dict[str, list[int]]) -> list[str]:
    lines = [
        f"row {first}{f' and {len(others)} more' if others else ''}: {text}"
        for text, (first, *others) in wrong.items()
    ]
    if len(lines) > _MISTAKES_SHOWN:
        rest = sum(len(numbers) for numbers in list(wrong.values())[_MISTAKES_SHOWN:])
        return [*lines[:_MISTAKES_SHOWN], f"mistakes in {rest} more rows are not shown"]
    return lines
