"""How any CSV file of ours is laid out: its separator, its header, and what surrounds a cell."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterable, Iterator
from itertools import islice

Line = tuple[str, int, list[str]]  # a separator, a row's number, and its cells when split there

# In order of preference, and without spaces or punctuation.
SERIES_HEADINGS = {
    "symbol": "osi osisymbol occsymbol optionsymbol contractsymbol symbol ticker localsymbol",
    "root": "root optionroot rootsymbol class",
    "stock": "underlying underlyingsymbol underlier stock",
    "expiry": "expiry expiration expirydate expirationdate expdate exp expires maturity",
    "type": "callput putcall callorput putorcall cp pc right optiontype type",
    "strike": "strike strikeprice exerciseprice",
}
_SEPARATORS = ",;\t|"
_ROWS_ABOVE_HEADER = 50
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f"))


class SheetError(Exception):
    """The file as a whole cannot be read."""


def numbered(lines: Iterable[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    """The rows, numbered as a spreadsheet shows them."""
    number = 0
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    try:
        for number, cells in enumerate(reader, 1):
            yield number, cells
    except csv.Error as error:
        raise SheetError(f"row {number + 1}: {error}; close its quotation mark") from None


def top_lines(text: str) -> list[Line]:
    """Each row that may be the header, under each separator."""
    return [
        (separator, number, [clean(cell) for cell in cells])
        for separator in _SEPARATORS
        for number, cells in islice(numbered(io.StringIO(text), separator), _ROWS_ABOVE_HEADER)
    ]


def likeliest_header(top: list[Line], names: dict[str, str]) -> Line:
    """The row that names the most columns."""
    return max(top, key=lambda row: (len(columns_of(row[2], names)), len(row[2]) > 1))


def cell_at(cells: list[str], column: int) -> str:
    return cells[column] if column < len(cells) else ""


def is_remark(first: str, row: dict[str, str]) -> bool:
    if first.startswith("#"):
        return not re.fullmatch(r"#[A-Z/0]+[!?]?", first)  # #N/A and #REF! are a formula's errors
    return heading(first) in ("total", "grandtotal") and not row.get("type")


def clean(cell: str) -> str:
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).translate(_INVISIBLE)
    cell = cell.strip()
    # Two ways to stop a spreadsheet from reformatting a cell.
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell.strip("'")


def heading(cell: str) -> str:
    return re.sub(r"\(.*\)|[\W_]", "", cell.lower())


def columns_of(header: list[str], names: dict[str, str]) -> dict[str, int]:
    headings = [heading(cell) for cell in header]
    found = {
        name: [headings.index(each) for each in spellings.split() if each in headings]
        for name, spellings in names.items()
    }
    return {name: columns[0] for name, columns in found.items() if columns}
