"""Settles which of a cell's readings its column means."""

from collections.abc import Callable
from datetime import date
from typing import Generic, TypeVar

from exchange.prices import format_price

Value = TypeVar("Value", date, int)

_EXAMPLES = {
    "expiry": "write a date from 2000 to 2099, such as 2027-01-15",
    "date": "write a date from 2000 to 2099, such as 2027-01-15",
    "strike": "write dollars up to 99999 with at most three decimals, such as 12.50",
    "type": "write C, P, call or put",
    "root": "write up to five letters or digits, such as SPY",
    "symbol": "write an OSI symbol such as SPY270115C00500000, with a root of at most five",
}


class Column(Generic[Value]):
    """A whole column follows one convention, so one telling cell settles it for the rest."""

    def __init__(
        self, name: str, read: Callable[[str], dict[str, Value]], key: str, chosen: str | None
    ) -> None:
        self._name, self._key = name, key
        self._read: Callable[[str], dict[str, Value]] = read
        self._readings: dict[str, dict[str, Value]] = {}
        self._fitting = None if chosen is None else {chosen}
        self._settled_by = self._key

    def learn(self, number: int, cell: str) -> None:
        if cell not in self._readings:
            readings = self._readings[cell] = self._read(cell)
            fitting = set(readings) & (self._fitting or set(readings))
            if fitting and fitting != self._fitting:
                self._fitting, self._settled_by = fitting, repr(cell)
                self._settled_by += f" in row {number}" if number else ""

    def is_settled(self) -> bool:
        return self._fitting is not None and len(self._fitting) == 1

    def contradicts(self, cell: str, value: Value) -> bool:
        return bool(self._readings[cell]) and value not in self._readings[cell].values()

    def value(self, cell: str) -> Value:
        readings = self._readings[cell]
        if not readings:
            raise unreadable(self._name, cell)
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


def unreadable(name: str, cell: str) -> ValueError:
    what = f"cannot read the {name} {cell[:40]!r}" if cell else f"the {name} is empty"
    return ValueError(f"{what}; {_EXAMPLES[name]}")
