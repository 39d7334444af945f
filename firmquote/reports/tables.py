"""What every report is made of. It describes itself, so that any report can be drawn unseen."""

from collections.abc import Generator
from datetime import datetime
from decimal import ROUND_HALF_UP, Decimal
from typing import Literal

from pydantic import BaseModel, Field

Cell = bool | int | str | None
Row = dict[str, Cell]


class Column(BaseModel):
    key: str
    label: str
    kind: Literal["text", "number", "boolean"] = Field(
        description="A number is an integer or a decimal string. Any cell may be null."
    )


class Dollars(Column):
    """A table for a terminal rounds it to the cent."""


class Table(BaseModel):
    name: str
    title: str
    columns: list[Column]
    rows: list[Row]


class Report(BaseModel):
    name: str
    title: str
    time: datetime = Field(description="The market time at which it was made")
    month: str | None = Field(description="The month that it covers; null for all time")
    tables: list[Table]
    notes: list[str]


# A report that grows with the market yields after each row, so that its caller can pause.
Steps = Generator[None, None, tuple[list[Table], list[str]]]


def texts(**labels: str) -> list[Column]:
    return [Column(key=key, label=label, kind="text") for key, label in labels.items()]


def numbers(**labels: str) -> list[Column]:
    return [Column(key=key, label=label, kind="number") for key, label in labels.items()]


def dollars(**labels: str) -> list[Column]:
    return [Dollars(key=key, label=f"{label} ($)", kind="number") for key, label in labels.items()]


def booleans(**labels: str) -> list[Column]:
    return [Column(key=key, label=label, kind="boolean") for key, label in labels.items()]


def table(name: str, title: str, columns: list[Column], rows: list[Row]) -> Table:
    return Table(name=name, title=title, columns=columns, rows=[_shown(columns, r) for r in rows])


def add_row(to: Table, row: Row) -> None:
    to.rows.append(_shown(to.columns, row))


def _shown(columns: list[Column], row: Row) -> Row:
    """A row may hold more than the columns show."""
    return {column.key: row[column.key] for column in columns}


def quotient(amount: float, over: float, places: int = 2) -> str | None:
    """None where there is nothing to divide by."""
    if not over:
        return None
    exact = Decimal(amount) / Decimal(over)
    return f"{exact.quantize(Decimal(1).scaleb(-places), ROUND_HALF_UP):f}"


def percent(part: float, whole: float, places: int = 2) -> str | None:
    return quotient(100 * part, whole, places)
