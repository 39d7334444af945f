"""The options venues and their rules.

A table `X` becomes the `XRule` of exchange/venues.py, which has the same keys.
"""

from decimal import Decimal
from typing import Annotated, Literal

from pydantic import Field

from firmquote.scenario.fields import (
    Dollars,
    ExhaustedSideName,
    Fee,
    Printable,
    Repeats,
    Section,
    Table,
    rows,
)

Seconds = Annotated[Decimal, "seconds"]
VALID_WIDTH = rows("0 0.25, 2 0.40, 5 0.50, 10 0.80, 20 1.00")


class ProRata(Section):
    makers_first: bool = False
    specialist: Printable = ""
    small_order: int = Field(default=5, ge=0)
    specialist_percents: list[Annotated[int, Field(ge=0, le=100)]] = Field(
        default=[60, 40, 30], min_length=1
    )


class QuoteExhaust(Section):
    timer: Seconds = Field(default=Decimal(1), gt=0, le=1)
    acceptable_range: Table = rows("0 0.20")


class MarketExhaust(Section):
    timer: Seconds = Field(default=Decimal(3), gt=0, le=3)
    repeats: Repeats = 3
    valid_width: Table = VALID_WIDTH


class Opening(Section):
    imbalance_timer: Seconds = Field(default=Decimal(3), gt=0, le=3)
    repeats: Repeats = 3
    quote_wait: Seconds = Field(default=Decimal(120), ge=0, le=3600)
    valid_width: Table = VALID_WIDTH
    range_extension: Table = rows("0 0.20")


class Routing(Section):
    strategies: list[Literal["SEEK", "SRCH", "FIND"]]
    table: list[str] | None = None
    timer: Seconds = Field(default=Decimal(0), ge=0, le=1)
    delay: Seconds = Field(default=Decimal(0), ge=0, le=60)
    customers_only: bool = False


class Fees(Section):
    maker: Fee = Decimal(0)
    taker: Fee = Decimal(0)
    routing: Fee = Decimal(0)
    auction: Fee = Decimal(0)


class PriceImprovement(Section):
    midpoint: bool = False
    directed: dict[Printable, list[Printable]] = {}


class Pip(Section):
    timer: Seconds = Field(default=Decimal(1), gt=0, le=3)
    guarantee_percent: int = Field(default=40, ge=0, le=40)


class Complex(Section):
    auction: Seconds = Field(default=Decimal("0.1"), ge=0, le=5)
    band: Dollars = Decimal(1)
    band_percent: int = Field(default=1, ge=0, le=100)


class Venue(Section):
    opra_id: str = Field(pattern=r"^[A-NP-Z]$")  # O is OPRA itself
    pro_rata: ProRata | None = None
    slide: Literal["follow", "once"] = "follow"
    quote_exhaust: QuoteExhaust | None = None
    market_exhaust: MarketExhaust | None = None
    opening: Opening | None = None
    routing: Routing | None = None
    price_improvement: PriceImprovement | None = None
    exposure: Seconds = Field(default=Decimal(0), ge=0, le=60)
    pip: Pip | None = None
    complex: Complex | None = None
    hold: Seconds = Field(default=Decimal(10), gt=0, le=10)
    exhausted_side: ExhaustedSideName = "non-firm"
    fees: Fees = Field(default_factory=Fees)
