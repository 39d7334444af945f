"""A report as text for a terminal, or as CSV for a spreadsheet."""

import csv
import io
from decimal import ROUND_HALF_UP, Decimal, localcontext

from firmquote.common.spreadsheet import as_text
from firmquote.common.text_file import printable
from firmquote.reports.tables import Cell, Column, Dollars, Report, Table


def to_text(report: Report) -> str:
    title = f"{report.title}, {report.month}" if report.month else report.title
    parts = [[f"{title}, as of {report.time:%Y-%m-%d %H:%M:%S} New York"]]
    parts += [[table.title, *_lines(table)] for table in report.tables]
    if report.notes:
        parts.append([printable(note) for note in report.notes])
    return "\n\n".join("\n".join(lines) for lines in parts) + "\n"


def _lines(table: Table) -> list[str]:
    if not table.rows:
        return ["(none)"]
    columns: list[list[str]] = []
    for column in table.columns:
        cells = [_shown(row[column.key]) for row in table.rows]
        if isinstance(column, Dollars):
            cells = [cell if cell == "-" else _to_the_cent(cell) for cell in cells]
        width = max(map(len, [column.label, *cells]))
        align = str.rjust if column.kind == "number" else str.ljust
        columns.append([align(cell, width) for cell in (column.label, "-" * width, *cells)])
    return ["  ".join(cells).rstrip() for cells in zip(*columns, strict=True)]


def _to_the_cent(amount: str) -> str:
    with localcontext(rounding=ROUND_HALF_UP):
        return f"{Decimal(amount):z.2f}"


def _shown(cell: Cell) -> str:
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    return "-" if cell is None else printable(str(cell))


def to_csv(report: Report) -> str:
    """A lone table is a plain CSV. Several each get a row with their name, and an empty one."""
    text = io.StringIO()
    writer = csv.writer(text)
    several = len(report.tables) > 1
    for table in report.tables:
        if several:
            writer.writerow([table.name])
        writer.writerow(column.key for column in table.columns)
        writer.writerows(
            [_field(each, row[each.key]) for each in table.columns] for row in table.rows
        )
        if several:
            writer.writerow([])
    return text.getvalue()


def _field(column: Column, cell: Cell) -> str:
    if cell is None:
        return ""
    # CSV is printed to terminals too, so it carries no control characters either.
    return as_text(printable(str(cell))) if column.kind == "text" else str(cell).lower()
