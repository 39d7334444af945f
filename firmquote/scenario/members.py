"""Who may log on, and the simulated traders."""

from decimal import Decimal
from typing import Annotated, Literal, Self

from pydantic import (
    Field,
    model_validator,
)

from firmquote.scenario.fields import Dollars, Name, Printable, Section

Interval = Annotated[float, Field(ge=0, le=86_400)]


class Account(Section):
    cash: Decimal = Field(ge=0, le=10**12, decimal_places=2)
    margin: Literal["cash", "reg-t", "worst-loss"] = "reg-t"
    broad_based: list[Name] = []


class Member(Section):
    firm: Printable = ""
    role: Literal["trader", "maker", "drop-copy"] = "trader"
    username: Printable = ""
    password: Printable = ""
    strict: bool = False
    cancel_on_disconnect: bool = False
    self_trade: Literal["allow", "cancel-newest", "cancel-oldest", "cancel-both"] = "allow"
    largest_order: int = Field(default=999_999, ge=1, le=999_999)
    open_orders: int = Field(default=1_000_000, ge=1, le=10**9)
    price_collar: Dollars = Decimal(0)
    message_rate: int = Field(default=0, ge=0, le=10_000_000)
    extra_tags: bool = False
    auction_notices: bool = False
    position_notices: bool = False
    reenter: bool = False
    account: Account | None = None
    options_level: int = Field(default=3, ge=0, le=3)

    @model_validator(mode="after")
    def _copies_a_firm(self) -> Self:
        if self.role == "drop-copy" and not self.firm:
            raise ValueError("a drop copy needs the firm whose reports it receives")
        return self


class Traders(Section):
    """Each interval is a mean, and zero turns that activity off."""

    interest_rate: float = Field(default=0.03, ge=-0.1, le=1)
    trade_interval: Interval = 1
    quote_exhaust_interval: Interval = 15
    hold_interval: Interval = 90
    market_exhaust_interval: Interval = 100
    halt_interval: Interval = 180

    pip_interval: Interval = 10
    directed_interval: Interval = 10
    stock_trade_interval: Interval = 2
    quote_budget: int = Field(default=100, ge=2, le=10_000)
    near_only: list[str] = []
    feed_series: int = Field(default=10_000, ge=1, le=1_000_000)
