"""What a test may ask of the market: the bodies of HTTP calls, which a script's cues share."""

from contextlib import suppress
from datetime import date, datetime
from decimal import Decimal
from typing import Annotated, Literal, Self

from pydantic import (
    BeforeValidator,
    ConfigDict,
    Field,
    StrictBool,
    StringConstraints,
    ValidationInfo,
    field_validator,
    model_validator,
)
from pydantic_core import PydanticKnownError

from firmquote.scenario.fields import Dollars, ExhaustedSideName, Price, Section

# It may end up in a FIX field, so it holds no SOH and is never empty.
Text = Annotated[str, StringConstraints(pattern=r"^[ -~]{1,64}$")]
Size = Annotated[int, Field(strict=True, ge=0, le=999_999_999)]
Net = Annotated[Decimal, Field(ge=-99_999, le=99_999, decimal_places=4)]
SomeSize = Annotated[int, Field(strict=True, ge=1, le=999_999_999)]
SideName = Literal["buy", "sell"]
SituationName = Literal[
    "quote-exhaust",
    "market-exhaust",
    "opening-imbalance",
    "pip",
    "non-firm-venue",
    "locked-market",
    "crossed-market",
    "halt",
    "short-leg-assigned",
    "pinned-strike",
]


class Body(Section):
    model_config = ConfigDict(defer_build=False)  # FastAPI warns about a deferred body


def _time_or_date(value: object) -> date:
    """Pydantic would read a number as a time, and midnight as a date."""
    if isinstance(value, str):
        with suppress(ValueError):
            value = (date if len(value) <= len("2027-01-15") else datetime).fromisoformat(value)
    if isinstance(value, date) and 2000 <= value.year <= 2099:
        return value
    raise ValueError("write a market time such as 2027-01-15T15:00:00, or a date, before 2100")


Expires = Annotated[datetime | date, BeforeValidator(_time_or_date)]


class LegRequest(Body):
    symbol: Text
    side: SideName
    ratio: Size = Field(default=1, description="Contracts in one unit, or a stock's shares")


class OrderRequest(Body):
    member: Text | None = Field(default=None, description="By default, a built-in customer")
    client_id: Text | None = None
    legs: list[LegRequest] | None = Field(default=None, max_length=100, fail_fast=True)
    symbol: Text | None = Field(
        default=None, validate_default=True, description="Unless it has legs"
    )
    side: Literal["buy", "sell", "sell-short"] | None = Field(default=None, validate_default=True)
    expose: StrictBool = Field(default=False, description="Asks for a multi-leg order's auction")
    quantity: Size
    price: Net | None = Field(
        default=None, description="Leave it out for a market order. With legs, a credit is below 0"
    )
    venue: Text | None = None
    time_in_force: Literal["day", "gtc", "gtd", "ioc", "fok", "at-open", "at-close"] = "day"
    capacity: (
        Literal["customer", "firm", "broker-dealer", "market-maker", "professional"] | None
    ) = None
    routing: Text = "DNR"
    post_only: StrictBool = False
    sweep: StrictBool = False
    reenter: StrictBool = False
    auction: Text | None = Field(default=None, description="The auction that it answers")
    directed_to: Text | None = None
    improvement: Literal["PI", "MMPI"] | None = None
    hidden_price: Price | None = None
    midpoint: StrictBool = False
    stop_price: Price | None = Field(default=None, description="With a price, a stop limit")
    expires: Expires | None = Field(
        default=None, description="For gtd: a time, in New York unless it has an offset, or a date"
    )
    shown: SomeSize | None = Field(default=None, description="The rest is kept in reserve")
    min_quantity: SomeSize | None = None
    all_or_none: StrictBool = False

    @field_validator("symbol", "side", "price")
    @classmethod
    def _suits_its_legs(cls, value: object, info: ValidationInfo) -> object:
        name, has_legs = info.field_name, info.data.get("legs", []) is not None
        if name == "price":
            if isinstance(value, Decimal) and value <= 0 and not has_legs:
                raise PydanticKnownError("greater_than", {"gt": 0})
        elif value is None and not has_legs:
            raise PydanticKnownError("missing")
        elif value is not None and info.data.get("legs") is not None:
            raise ValueError("leave it out; each leg has its own")
        return value

    @model_validator(mode="after")
    def _exposes_only_legs(self) -> Self:
        if self.expose and self.legs is None:
            raise ValueError("expose goes with legs")
        return self

    @model_validator(mode="after")
    def _hides_one_price(self) -> Self:
        if self.hidden_price is not None and (self.improvement != "MMPI" or self.midpoint):
            raise ValueError('hidden_price goes with improvement "MMPI", and not with midpoint')
        return self


class QuoteRequest(Body):
    """It replaces the maker's quote. A side with no price, or of size zero, is pulled."""

    member: Text | None = Field(default=None, description="By default, a built-in maker")
    symbol: Text
    venue: Text | None = None
    bid: Dollars | None = None
    bid_size: Size = 10
    offer: Dollars | None = None
    offer_size: Size = 10


class SituationRequest(Body):
    symbol: Text | None = Field(default=None, description="A series, or a root to choose from")
    side: SideName = Field(default="buy", description="Of the order that sets it off")
    venue: Text | None = Field(default=None, description="By default, the first that has the rule")
    member: Text | None = Field(default=None, description="Whose position it is; by default BOT")
    quantity: SomeSize | None = Field(default=None, description="Of a position that it opens")


class AssignmentRequest(Body):
    member: Text
    symbol: Text
    quantity: SomeSize | None = Field(default=None, description="By default, the whole position")


class ExerciseRequest(Body):
    member: Text
    symbol: Text
    quantity: Size | None = Field(default=None, description="By default, the whole position")
    decline: StrictBool = Field(
        default=False, description="Leaves so many unexercised at expiry; 0 takes that back"
    )


def _not_a_truth(value: object) -> object:
    if isinstance(value, bool):  # which pydantic would read as 100%
        raise ValueError("write a number, such as 0.25 for 25%")
    return value


class StockPrice(Body):
    price: Annotated[Decimal, Field(gt=0, le=99_999, decimal_places=2)] | None = None
    volatility: Annotated[float, Field(gt=0, le=5), BeforeValidator(_not_a_truth)] | None = Field(
        default=None, description="At the money, for a year: 0.25 is 25%"
    )

    @model_validator(mode="after")
    def _sets_something(self) -> Self:
        if self.price is None and self.volatility is None:
            raise ValueError("give price, volatility or both")
        return self


class AccountChange(Body):
    cash: Decimal | None = Field(default=None, ge=-(10**12), le=10**12, decimal_places=2)
    positions: dict[str, Annotated[int, Field(strict=True, ge=-(10**8), le=10**8)]] = Field(
        default={}, max_length=10_000, description="By symbol: the net, below zero for a short"
    )


class TradersChange(Body):
    paused: StrictBool


class VenueChange(Body):
    firm: StrictBool | None = None
    exhausted_side: ExhaustedSideName | None = None
    down: StrictBool | None = None


class HaltRequest(Body):
    symbol: Text = Field(description="A series, a root or a stock")
