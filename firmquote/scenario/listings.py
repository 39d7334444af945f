"""What is traded."""

import re
from calendar import monthrange
from datetime import date, datetime
from decimal import Decimal
from functools import lru_cache
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from exchange.prices import DOLLAR, MAX_PRICE
from firmquote.scenario.fields import (
    Day,
    Dollars,
    Positive,
    Price,
    Section,
    Strike,
    as_rows,
    ascending,
    rows,
)

SeriesParts = tuple[date, bool, int]  # expiry, whether it is a call, and strike
DateOrder = Literal["dmy", "mdy", "ymd"]
Steps = Annotated[list[tuple[Dollars, Strike]], BeforeValidator(as_rows), AfterValidator(ascending)]

_SYMBOL = re.compile(r"([A-Z0-9]{1,5}) *([0-9]{6})([CP])([0-9]{8})")


@lru_cache(maxsize=1024)
def _expiry(digits: str) -> date:
    return date(2000 + int(digits[:2]), int(digits[2:4]), int(digits[4:]))


def split_symbol(symbol: str) -> tuple[str, SeriesParts]:
    match = _SYMBOL.fullmatch(symbol)
    try:
        if match and 0 < (strike := int(match[4]) * DOLLAR // 1000) <= MAX_PRICE:
            return match[1], (_expiry(match[2]), match[3] == "C", strike)
    except ValueError:
        pass
    raise ValueError("must be an OSI symbol such as SPY270115C00500000, with a root of at most 5")


def _symbol(text: str) -> str:
    split_symbol(text)
    return text.replace(" ", "")


def _moment(value: datetime) -> datetime:
    if not 2000 <= value.year <= 2099:
        raise ValueError("write a New York time from 2000 to 2099, such as 2027-01-28T16:30:00")
    return value


class StockEvent(Section):
    """Such as earnings. Both sizes are shares of the stock's price."""

    at: Annotated[datetime, AfterValidator(_moment)]
    move: float = Field(default=0.05, ge=0, le=1)
    jump: float | None = Field(default=None, ge=-0.99, le=10)


class Dividend(Section):
    ex_date: Day
    amount: Price
    every_months: int = Field(default=0, ge=0, le=12)

    def dates(self) -> list[date]:
        """A repeat that a month is too short for falls on its last day."""
        first = self.ex_date
        if not self.every_months:
            return [first]
        counts = range(first.year * 12 + first.month - 1, 2100 * 12, self.every_months)
        months = [(count // 12, count % 12 + 1) for count in counts]
        return [date(*month, min(first.day, monthrange(*month)[1])) for month in months]


def _further_and_wider(table: list[tuple[int, int]]) -> list[tuple[int, int]]:
    if any(near[0] >= far[0] or near[1] > far[1] for near, far in pairwise(table)):
        raise ValueError("give rows of [days to expiry, strikes each side], with both rising")
    return table


_Count = Annotated[int, Field(ge=0, le=5000)]
NearStrikes = Annotated[list[tuple[_Count, _Count]], AfterValidator(_further_and_wider)]


class Stock(Section):
    price: Price
    previous_close: Price | None = None
    primary: str | None = None
    volatility: float = Field(default=0.25, gt=0, le=5)
    skew: float = Field(default=-0.5, ge=-0.95, le=0.95)
    smile: float = Field(default=0.9, ge=0, le=1.4)  # any more could allow a riskless butterfly
    term_structure: float = Field(default=1.1, ge=0.25, le=4)
    volatility_of_volatility: float = Field(default=0.75, ge=0, le=3)
    series_volume: int = Field(default=5000, ge=0, le=10_000_000)
    events: list[StockEvent] = []
    dividends: list[Dividend] = Field(default=[], max_length=1000)

    @model_validator(mode="after")
    def _can_pay_its_dividends(self) -> Self:
        if any(2 * each.amount > self.price for each in self.dividends):
            raise ValueError("a dividend's amount is for one share, and at most half the price")
        return self


class Options(Section):
    stock: str | None = None
    ticks: Literal["ordinary", "penny-pilot", "penny"] = "ordinary"
    pilot_from: Day | None = None
    delisted: Day | None = None
    volume: int = Field(default=0, ge=0)
    months: int = Field(default=2, ge=0, le=36)
    weeks: int = Field(default=0, ge=0, le=52)
    days: int = Field(default=0, ge=0, le=260)
    expiries: list[Day] = []
    strikes_each_side: int = Field(default=4, ge=0, le=5000)
    near_strikes: NearStrikes = []
    strike_step: Steps = rows("0 2.5, 25 5, 200 10")
    strikes: list[Strike] = []
    dollar_strikes: bool = False
    style: Literal["american", "european"] = "american"

    @model_validator(mode="after")
    def _joins_with_its_ticks(self) -> Self:
        if self.pilot_from is not None and self.ticks == "ordinary":
            raise ValueError('pilot_from needs the ticks from that day: add ticks = "penny-pilot"')
        return self

    def each_side(self, days_left: int) -> int:
        """How many strikes an expiry gets above and below the stock's price."""
        near = [count for days, count in self.near_strikes if days_left <= days]
        return min([self.strikes_each_side, *near])

    def series_by_rule(self) -> int:
        """About how many it lists on its first day, or fewer where expiries coincide."""
        strikes = len(self.strikes) or 2 * self.strikes_each_side + 1
        return 2 * strikes * self.expiry_count()

    def expiry_count(self) -> int:
        return len(self.expiries) or self.months + self.weeks + self.days


class DollarStrikes(Section):
    within: Decimal = Field(default=Decimal(5), ge=0, le=1000, decimal_places=4)
    highest: Decimal = Field(default=Decimal(50), ge=1, le=1000, decimal_places=3)
    half_strikes: Literal["drop", "keep"] = "drop"


class PennyPilot(Section):
    last_day: Day | None = None
    review_day: int = Field(default=2, ge=1, le=15)


class SeriesFile(Section):
    """Loading a scenario moves the file's series to `series`, so no later run needs the file."""

    csv: Path | None = None
    date_order: DateOrder | None = None
    decimal_mark: Literal[".", ","] | None = None


class Listings(SeriesFile):
    series: list[Annotated[str, AfterValidator(_symbol)]] = []
    most_series: Positive = 500_000
    dollar_strikes: DollarStrikes = Field(default_factory=DollarStrikes)
    penny_pilot: PennyPilot = Field(default_factory=PennyPilot)

    def roots(self) -> list[str]:
        return list(dict.fromkeys(symbol[:-15] for symbol in self.series))
