"""The settings of the reports."""

from decimal import Decimal
from typing import Annotated, Self

from pydantic import Field, model_validator

from firmquote.scenario.fields import Dollars, Name, Printable, Section

Percent = Annotated[Decimal, Field(ge=0, le=100)]


class Surveillance(Section):
    window: Decimal = Field(default=Decimal(1), ge=0, le=3600)
    same_firm_window: Decimal = Field(default=Decimal(5), ge=0, le=3600)
    pattern_orders: int = Field(default=3, ge=1)
    pattern_percent: Percent = Decimal(50)

    @model_validator(mode="after")
    def _stricter_within_a_firm(self) -> Self:
        if "same_firm_window" not in self.model_fields_set:
            self.same_firm_window = max(self.same_firm_window, self.window)
        elif self.same_firm_window < self.window:
            raise ValueError("same_firm_window cannot be shorter than window")
        return self


class InvestorSupport(Section):
    venue: Name = "NASDAQ"
    ports: list[Printable] = ["ISP*"]
    ratio_threshold: Decimal = Field(default=Decimal(10), ge=0, le=1_000_000)
    liquidity_threshold: int = Field(default=10_000_000, ge=0)
    literal_thresholds: bool = False
    credit: Dollars = Decimal("0.0003")
    baseline_percent: dict[Printable, Percent] = {}
    baseline_shares: int = Field(default=35_000_000, ge=0, le=10**12)
    lowest_price: Dollars = Decimal(1)
    round_lot: int = Field(default=100, ge=1, le=999_999)


class Reports(Section):
    months: int = Field(default=6, ge=1, le=120)
    orders: int = Field(default=1000, ge=0, le=100_000)
    surveillance: Surveillance = Field(default_factory=Surveillance)
    isp: InvestorSupport = Field(default_factory=InvestorSupport)
