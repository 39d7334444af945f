"""What is traded."""

from datetime import date
from decimal import Decimal
from typing import Annotated, Literal

from pydantic import (
    Field,
)

from firmquote.scenario.fields import Price, Section, Strike


class Stock(Section):
    price: Price
    previous_close: Price | None = None
    primary: str | None = None
    volatility: float = Field(default=0.25, gt=0, le=5)


class Options(Section):
    stock: str | None = None
    ticks: Literal["ordinary", "penny-pilot", "penny"] = "ordinary"
    months: int = Field(default=2, ge=0, le=36)
    expiries: list[Annotated[date, Field(ge=date(2000, 1, 1), le=date(2099, 12, 31))]] = []
    strikes_each_side: int = Field(default=4, ge=0, le=5000)
    strike_step: Strike = Decimal(5)
    strikes: list[Strike] = []
