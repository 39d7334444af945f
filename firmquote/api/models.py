"""The bodies of the HTTP API. Prices are decimal strings."""

import re
from datetime import date, datetime
from decimal import Decimal
from typing import Literal, Self

from pydantic import BaseModel, ConfigDict, Field, StrictBool, field_validator, model_validator

from firmquote.scenario.fields import Price, Printable


class Request(BaseModel):
    model_config = ConfigDict(extra="forbid")


class Advance(Request):
    seconds: Decimal | None = Field(None, ge=0, description="At most http.longest_advance")
    to: datetime | None = Field(None, description="In New York, unless it has an offset")

    @field_validator("to", mode="before")
    @classmethod
    def _is_written_out(cls, to: object) -> object:
        if to is not None and not re.match(r"(20|21)[0-9]{2}-", str(to)):
            raise ValueError("write a time such as 2027-02-19T15:00:00")
        return to

    @model_validator(mode="after")
    def _says_how_far(self) -> Self:
        if (self.seconds is None) == (self.to is None):
            raise ValueError("give either seconds or to")
        return self


class ClockChange(Request):
    paused: StrictBool | None = None
    speed: float | None = Field(default=None, gt=0, le=1_000_000)


class RoutingTable(Request):
    table: list[str] = Field(fail_fast=True)


class DirectedList(Request):
    members: list[Printable] = Field(
        fail_fast=True, description="Names, or patterns such as RETAIL*"
    )


class Correction(Request):
    price: Price | None = None
    size: int | None = Field(default=None, ge=1)
    force: StrictBool = Field(default=False, description="Allow a price past a limit or a tick")


class ReviewRequest(Request):
    reference: Price | None = Field(default=None, description="By default, the sale before it")
    dry_run: StrictBool = False


class FeedReset(Request):
    line: int = Field(ge=1)
    sequence: int = Field(1, ge=1, le=2**32 - 1, description="1, or above any number used")


class FeedKill(Request):
    venue: str = Field(description="An options venue's name")


class Health(BaseModel):
    status: Literal["ok"] = "ok"
    version: str


class ClockState(BaseModel):
    time: datetime
    nanoseconds: int
    mode: Literal["real", "manual"]
    paused: bool = Field(description="True while market time moves only on request")
    speed: float = Field(description="Market seconds per second, while it is not paused")
    phase: str


class Instrument(BaseModel):
    symbol: str
    root: str
    underlying: str
    expiry: date
    type: Literal["call", "put"]
    strike: str
    tick_under_3: str
    tick_from_3: str
    phase: str
    line: int


class InstrumentLife(Instrument):
    ends: datetime = Field(description="Its last close, when it expires")
    recorded: bool = Field(description="Its stock follows a recording, and cannot be moved")


class VenueQuote(BaseModel):
    venue: str
    bid: str | None
    bid_size: int
    bid_firm: bool
    offer: str | None
    offer_size: int
    offer_firm: bool
    state: str = Field(description="open, or the episode in charge, such as quote-exhaust")
    ends: datetime | None = Field(description="When that episode's timer fires")


class Nbbo(BaseModel):
    symbol: str
    bid: str | None
    bid_size: int
    bid_venues: list[str]
    offer: str | None
    offer_size: int
    offer_venues: list[str]
    quotes: list[VenueQuote]


class VenueState(BaseModel):
    name: str
    trades: Literal["options", "stocks"]
    opra_id: str | None
    firm: bool
    down: bool
    exhausted_side: str
    routing: dict[str, list[str]] = Field(description="Each strategy's table")
    directed: dict[str, list[str]] = Field(description="Each maker's list")
    spreads: bool = Field(description="Whether it takes multi-leg orders")


class StockState(BaseModel):
    symbol: str
    primary: str | None
    phase: str
    price: str = Field(description="The NBBO's midpoint, or else the last sale")
    bid: str | None
    offer: str | None
    open: str | None
    previous_close: str


class TradersState(BaseModel):
    paused: bool
    members: list[str] = Field(description="Empty if the scenario has no simulated traders")


class HaltState(BaseModel):
    symbol: str
    halted: bool


class TradeRecord(BaseModel):
    id: int
    time: datetime
    symbol: str
    venue: str
    price: str
    size: int
    buyer: str
    seller: str
    buy_order_id: int
    sell_order_id: int
    busted: bool
    corrected: bool
    sale: str = Field(description="Such as regular, auction, or for a leg spread or spread-legged")


class Ruling(BaseModel):
    erroneous: bool
    reference: str
    distance: str
    threshold: str
    trade: TradeRecord


class LineState(BaseModel):
    line: int
    sequence: int
    roots: list[str]
