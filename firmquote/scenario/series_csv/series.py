"""Turns a sheet's rows into OSI symbols, and never guesses between two readings."""

import re
from datetime import date

from exchange.instruments import osi_symbol
from firmquote.scenario.listings import SeriesFile, SeriesParts, split_symbol
from firmquote.scenario.series_csv import spellings
from firmquote.scenario.series_csv.column import Column, unreadable
from firmquote.scenario.series_csv.layout import SheetError
from firmquote.scenario.series_csv.sheet import OSI_LIKE, PARTS, Row, Sheet

Series = tuple[str, SeriesParts]  # with its root

_ROOT = re.compile("[A-Z0-9]{1,5}")
_MISTAKES_SHOWN = 20


def read_series(data: bytes, settings: SeriesFile) -> tuple[dict[str, int], list[str]]:
    """Each series' symbol with its first row, in one order for any order of rows, and mistakes."""
    expiries = Column("expiry", spellings.dates, "listings.date_order", settings.date_order)
    strikes = Column("strike", spellings.strikes, "listings.decimal_mark", settings.decimal_mark)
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
        or spellings.TYPES.get(cells.get("type", "").upper(), call) != call
    ):
        raise ValueError(f"{row.symbols[0]} is not this row's expiry, type and strike; correct one")
    return found


def _split(symbol: str) -> Series:
    try:
        return split_symbol(symbol.upper().removeprefix("O:"))  # Polygon's mark of an option
    except ValueError:
        raise unreadable("symbol", symbol) from None


def _spelled_out(row: dict[str, str], expiries: Column[date], strikes: Column[int]) -> Series:
    root = row.get("root") or row.get("symbol") or row.get("stock", "")
    if not _ROOT.fullmatch(root.upper()):
        raise unreadable("root", root)
    if (kind := row["type"].upper()) not in spellings.TYPES:
        raise unreadable("type", row["type"])
    return root.upper(), (
        expiries.value(row["expiry"]),
        spellings.TYPES[kind],
        strikes.value(row["strike"]),
    )


def _summed_up(wrong: dict[str, list[int]]) -> list[str]:
    lines = [
        f"row {first}{f' and {len(others)} more' if others else ''}: {text}"
        for text, (first, *others) in wrong.items()
    ]
    if len(lines) > _MISTAKES_SHOWN:
        rest = sum(len(numbers) for numbers in list(wrong.values())[_MISTAKES_SHOWN:])
        return [*lines[:_MISTAKES_SHOWN], f"mistakes in {rest} more rows are not shown"]
    return lines
