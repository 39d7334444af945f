"""The kinds of value in a scenario. Prices are dollars and times are seconds."""

import re
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from difflib import get_close_matches
from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    StringConstraints,
)

Dollars = Annotated[Decimal, Field(ge=0, le=99_999, decimal_places=4)]
Price = Annotated[Decimal, Field(gt=0, le=99_999, decimal_places=4)]
Fee = Annotated[Decimal, Field(ge=-100, le=100, decimal_places=4)]
Strike = Annotated[Decimal, Field(gt=0, le=99_999, decimal_places=3)]
Port = Annotated[int, Field(ge=0, le=65535)]
Repeats = Annotated[int, Field(ge=0, le=3)]
Positive = Annotated[int, Field(ge=1)]
# No count gets this far, so a larger limit means the same. Compiled code and the journal need it.
within_reach = AfterValidator(lambda count: min(count, 2**60))
Ceiling = Annotated[int, Field(ge=1), within_reach]
# Half of it is a transport's high-water mark, which is a C int.
Buffer = Annotated[int, Field(ge=1, le=2**32 - 1)]
Day = Annotated[date, Field(ge=date(2000, 1, 1), le=date(2099, 12, 31))]  # as OSI has two digits
Name = Annotated[str, StringConstraints(pattern=r"^[A-Z0-9][A-Z0-9.]{0,15}$")]
Root = Annotated[str, StringConstraints(pattern=r"^[A-Z0-9]{1,5}$")]  # OPRA has room for five
Printable = Annotated[str, StringConstraints(pattern=r"^[ -~]{0,64}$")]
ExhaustedSideName = Literal["non-firm", "zero", "sentinel"]
Clash = tuple[tuple[str, ...], str]

_NAMES_SHOWN = 20


def as_rows(value: Any) -> Any:
    return value if isinstance(value, list) else [[0, value]]


def ascending(rows: list[tuple[Decimal, Decimal]]) -> list[tuple[Decimal, Decimal]]:
    starts = [start for start, _ in rows]
    if not rows or starts[0] != 0 or starts != sorted(set(starts)):
        raise ValueError("give one amount, or rows of [from price, amount] that rise from price 0")
    return rows


def rows(text: str) -> list[tuple[Decimal, Decimal]]:
    return [(Decimal(start), Decimal(amount)) for start, amount in map(str.split, text.split(","))]


def _address(text: str) -> str:
    match = re.fullmatch(r"[A-Za-z0-9.-]+:([0-9]{1,5})", text)
    if match is None or not 0 < int(match[1]) < 65536:
        raise ValueError("write ADDRESS:PORT, such as 239.1.1.1:45000")
    return text


Table = Annotated[
    list[tuple[Dollars, Dollars]], BeforeValidator(as_rows), AfterValidator(ascending)
]
Address = Annotated[str, AfterValidator(_address)]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, defer_build=True)


def near_miss(word: object, names: Iterable[str]) -> str:
    by_lower_case = {name.lower(): name for name in names}
    near = get_close_matches(str(word).lower(), by_lower_case, 1)
    return f"; did you mean {by_lower_case[near[0]]}?" if near else ""


def not_one_of(name: str, names: list[str]) -> str:
    shown = ", ".join(names[:_NAMES_SHOWN]) + ", ..." * (len(names) > _NAMES_SHOWN)
    return f"{name!r} is not one of {shown or 'none'}{near_miss(name, names)}"


def no_stock(symbol: str, stocks: Iterable[str]) -> str:
    remedy = f"add [stocks.{symbol}] with its price"
    return f"{symbol!r} is not a stock; {remedy}{near_miss(symbol, stocks)}"


def known(key: str, name: str, names: list[str]) -> None:
    if name not in names:
        raise ValueError(f"{key}: {not_one_of(name, names)}")


class ClashesError(ValueError):
    """All the keys that disagree with another part of the scenario, and how."""

    def __init__(self, clashes: list[Clash]) -> None:
        super().__init__("; ".join(f"{'.'.join(key)}: {text}" for key, text in clashes))
        self.clashes = clashes
