"""Finds the table in a CSV file: its encoding, separator, header and columns."""

import io
import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from firmquote.common.text_file import decode, undecodable
from firmquote.scenario.fields import near_miss
from firmquote.scenario.series_csv.layout import (
    SERIES_HEADINGS,
    Line,
    SheetError,
    cell_at,
    clean,
    columns_of,
    heading,
    is_remark,
    likeliest_header,
    numbered,
    top_lines,
)
from firmquote.scenario.series_csv.spellings import dates, strikes


class Row(NamedTuple):
    number: int
    cells: dict[str, str]  # by the names in SERIES_HEADINGS
    symbols: list[str]  # what it has in each column of OSI symbols, the `symbol` column first


PARTS = ("expiry", "type", "strike")
OSI_LIKE = re.compile(r"[^\s,;|]+ *[0-9]{6}[CP][0-9]{8}", re.IGNORECASE)

_NO_SERIES = ("", "-", "--", "\u2014", "n/a", "na")  # where a strike has only its call or its put
_SYMBOL_LIKE = re.compile(r"[^\s,;|]+ *[0-9]{6}[CP][0-9.]+", re.IGNORECASE)
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_WANTED = "name the columns root, expiry, type and strike, or have a symbol column of OSI symbols"


class Sheet:
    def __init__(self, data: bytes) -> None:
        if data.startswith(_WORKBOOKS):
            raise SheetError("this is a workbook; save it as CSV")
        try:
            # What we read is ASCII, which every code page spells alike.
            self._text = decode(data, "cp1252")
        except UnicodeDecodeError as error:
            raise SheetError(undecodable(error)) from None
        self._separator, self._header_row, self._header = self._find_header()
        self._columns = columns_of(self._header, SERIES_HEADINGS)
        self._check_title_rows()
        self._body = [
            (number, cells, [clean(cell) for cell in cells])
            for number, cells in islice(self._read(self._separator), self._header_row, None)
        ]

    def _read(self, separator: str) -> Iterator[tuple[int, list[str]]]:
        return numbered(io.StringIO(self._text), separator)

    def _find_header(self) -> Line:
        """A bare list of OSI symbols needs none."""
        top = top_lines(self._text)
        if not any(any(cells) for _, _, cells in top):
            raise SheetError(f"the file is empty; {_WANTED}")
        best = likeliest_header(top, SERIES_HEADINGS)
        if columns_of(best[2], SERIES_HEADINGS):
            return best
        for separator, number, cells in top:
            if any(map(OSI_LIKE.fullmatch, cells)) and not any(map(_holds_several, cells)):
                return separator, number - 1, ["symbol" if OSI_LIKE.fullmatch(cells[0]) else ""]
        raise SheetError(f"no header row; {_WANTED}")

    def _check_title_rows(self) -> None:
        """What is above the header is skipped, so a series there would be lost."""
        for number, raw in islice(self._read(self._separator), self._header_row):
            cells = [clean(cell) for cell in raw]
            if not cells or cells[0].startswith("#"):
                continue
            named = {name: cell_at(cells, column) for name, column in self._columns.items()}
            spelled = dates(named.get("expiry", "")) and strikes(named.get("strike", ""))
            if spelled or any(map(_SYMBOL_LIKE.fullmatch, cells)):
                raise SheetError(
                    f"row {number}: this looks like a series, but comes before the table;"
                    " move it under the header, or write it as an OSI symbol"
                )

    def _require(self, names: tuple[str, ...]) -> None:
        for name in names:
            if name not in self._columns:
                near = next((cell for cell in self._header if near_miss(cell, [name])), None)
                remedy = _WANTED if near is None else f"is it {near!r}? Rename it {name}"
                raise SheetError(f"row {self._header_row}: no {name} column; {remedy}")

    def require_parts(self, has_rows: bool) -> None:
        """For a file that spells its series out."""
        if not self._columns.keys() & {"symbol", "stock"}:
            self._require(("root",))
        if has_rows:
            self._require(PARTS)

    def rows(self) -> list[Row]:
        """Leaves out empty rows, comments, totals and repeats of the header."""
        header = {name: self._header[column] for name, column in self._columns.items()}
        kept = []
        for number, raw, cells in self._body:
            named = {name: cell_at(cells, column) for name, column in self._columns.items()}
            filled = any(named.values()) or any(map(OSI_LIKE.fullmatch, cells))
            if filled and (named != header or not header) and not is_remark(raw[0], named):
                self._check_cells(number, raw)
                kept.append((number, named, cells))
        columns = self._symbol_columns([cells for _, _, cells in kept])
        self._check_repeats(columns)
        return [
            Row(
                number,
                named,
                [s for at in columns if (s := cell_at(cells, at)).lower() not in _NO_SERIES],
            )
            for number, named, cells in kept
        ]

    def _symbol_columns(self, rows: list[list[str]]) -> list[int]:
        """Whatever their headings, because a chain has its calls and puts side by side."""
        found = {at for row in rows for at, cell in enumerate(row) if OSI_LIKE.fullmatch(cell)}
        return sorted(found, key=lambda at: (at != self._columns.get("symbol"), at))

    def _check_repeats(self, symbol_columns: list[int]) -> None:
        if len(symbol_columns) > 1:
            return  # each half of a chain may have its own
        headings = [heading(cell) for cell in self._header]
        for name, column in self._columns.items():
            if headings.count(headings[column]) > 1:
                raise SheetError(f"row {self._header_row}: two columns give the {name}; remove one")

    def _check_cells(self, number: int, cells: list[str]) -> None:
        """For the two slips that would otherwise lose a row or a strike's decimals unnoticed."""
        if any(self._separator in cell.partition("\n")[2] for cell in cells if "\n" in cell):
            lines = [line for cell in cells for line in cell.split("\n")[1:]]
            if any(line.count(self._separator) >= len(self._header) - 1 for line in lines):
                raise SheetError(f"row {number}: a cell runs on; close its quotation mark")
        after = self._columns.get("strike", len(cells)) + 1
        spills = after < len(cells) and (len(cells) > len(self._header) or not self._header[after])
        if spills and self._separator == "," and re.match(r"[0-9]", cells[after]):
            strike = ",".join(cells[after - 1 : after + 1])
            raise SheetError(
                f"row {number}: a comma splits the strike {strike!r}; put it in quotes"
            )


def _holds_several(cell: str) -> bool:
    """A row that was split at the wrong separator."""
    return not OSI_LIKE.fullmatch(cell) and OSI_LIKE.search(cell) is not None
