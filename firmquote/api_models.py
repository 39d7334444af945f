"""The bodies of the HTTP API. Prices are decimal strings."""

from datetime import date, datetime
from decimal import Decimal
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field, StrictBool

from firmquote.scenario import ExhaustedSideName

_LONGEST_ADVANCE = 400 * 86_400


class Request(BaseModel):
    model_config = ConfigDict(extra="forbid")


class Advance(Request):
    seconds: Decimal = Field(ge=0, le=_LONGEST_ADVANCE)


class VenueChange(Request):
    firm: StrictBool | None = None
    exhausted_side: ExhaustedSideName | None = None


class HaltRequest(Request):
    symbol: str = Field(description="A series, a root or a stock")


class FeedReset(Request):
    line: int = Field(ge=1)
    sequence: int = Field(1, ge=1, le=2**32 - 1, description="1, or above any number used")


class Health(BaseModel):
    status: Literal["ok"] = "ok"
    version: str


class ClockState(BaseModel):
    time: datetime
    nanoseconds: int
    mode: Literal["real", "manual"]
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


class VenueQuote(BaseModel):
    venue: str
    bid: str | None
    bid_size: int
    bid_firm: bool
    offer: str | None
    offer_size: int
    offer_firm: bool
    state: str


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
    opra_id: str
    firm: bool
    exhausted_side: str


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
    busted: bool


class LineState(BaseModel):
    line: int
    sequence: int
    roots: list[str]
