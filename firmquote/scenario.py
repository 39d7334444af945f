"""What a scenario file may say. Prices are dollars and times are seconds."""

import re
from datetime import date, datetime, time
from decimal import Decimal
from ipaddress import IPv4Address
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    StringConstraints,
    model_validator,
)

Dollars = Annotated[Decimal, Field(ge=0, le=99_999, decimal_places=4)]
Fee = Annotated[Decimal, Field(ge=-100, le=100, decimal_places=4)]
Strike = Annotated[Decimal, Field(gt=0, le=99_999, decimal_places=3)]
Port = Annotated[int, Field(ge=0, le=65535)]
Repeats = Annotated[int, Field(ge=0, le=3)]
Positive = Annotated[int, Field(ge=1)]
Name = Annotated[str, StringConstraints(pattern=r"^[A-Z0-9][A-Z0-9.]{0,15}$")]
Root = Annotated[str, StringConstraints(pattern=r"^[A-Z0-9]{1,5}$")]  # OPRA has room for five
Printable = Annotated[str, StringConstraints(pattern=r"^[ -~]{0,64}$")]
ExhaustedSideName = Literal["non-firm", "zero", "sentinel"]


def _as_rows(value: Any) -> Any:
    return value if isinstance(value, list) else [[0, value]]


def _ascending(rows: list[tuple[Decimal, Decimal]]) -> list[tuple[Decimal, Decimal]]:
    starts = [start for start, _ in rows]
    if not rows or starts[0] != 0 or starts != sorted(set(starts)):
        raise ValueError("give one amount, or rows of [from price, amount] that rise from price 0")
    return rows


def _address(text: str) -> str:
    match = re.fullmatch(r"[A-Za-z0-9.-]+:([0-9]{1,5})", text)
    if match is None or not 0 < int(match[1]) < 65536:
        raise ValueError("write ADDRESS:PORT, such as 239.1.1.1:45000")
    return text


def _start(value: Any) -> Any:
    if value == "now":
        return None
    if isinstance(value, int | Decimal):
        raise ValueError('write a New York time such as 2027-01-04T10:00:00, or "now"')
    return value


Table = Annotated[
    list[tuple[Dollars, Dollars]], BeforeValidator(_as_rows), AfterValidator(_ascending)
]
Address = Annotated[str, AfterValidator(_address)]
VALID_WIDTH = [
    (Decimal(start), Decimal(width))
    for start, width in [(0, "0.25"), (2, "0.40"), (5, "0.50"), (10, "0.80"), (20, "1.00")]
]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, defer_build=True)


class Server(Section):
    host: str = "127.0.0.1"
    fix_port: Port = 9878
    feed_port: Port = 9879
    http_port: Port = 9880


class Clock(Section):
    mode: Literal["real", "manual"] = "real"
    speed: float = Field(default=1, gt=0, le=1_000_000)
    start: Annotated[datetime | None, BeforeValidator(_start)] = None
    calendar: Literal["always-open", "new-york"] = "always-open"
    pre_open: time = time(7, 30)
    open: time = time(9, 30)
    close: time = time(16)
    half_day_close: time = time(13)

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not self.pre_open <= self.open < min(self.close, self.half_day_close):
            raise ValueError("pre_open, open and the closes must come in that order")
        if self.start is not None and not 2000 <= self.start.year <= 2090:
            raise ValueError("start must be in the years 2000 to 2090")
        return self


class ProRata(Section):
    makers_first: bool = False
    specialist: Printable = ""
    small_order: int = Field(default=5, ge=0)
    specialist_percents: list[Annotated[int, Field(ge=0, le=100)]] = Field(
        default=[60, 40, 30], min_length=1
    )


class QuoteExhaust(Section):
    timer: Decimal = Field(default=Decimal(1), gt=0, le=1)
    acceptable_range: Table = [(Decimal(0), Decimal("0.20"))]


class MarketExhaust(Section):
    timer: Decimal = Field(default=Decimal(3), gt=0, le=3)
    repeats: Repeats = 3
    valid_width: Table = VALID_WIDTH


class Opening(Section):
    imbalance_timer: Decimal = Field(default=Decimal(3), gt=0, le=3)
    repeats: Repeats = 3
    quote_wait: Decimal = Field(default=Decimal(120), ge=0, le=3600)
    valid_width: Table = VALID_WIDTH
    range_extension: Table = [(Decimal(0), Decimal("0.20"))]


class Routing(Section):
    strategies: list[Literal["SEEK", "SRCH", "FIND"]]
    table: list[str] | None = None
    timer: Decimal = Field(default=Decimal(0), ge=0, le=1)
    delay: Decimal = Field(default=Decimal(0), ge=0, le=60)
    customers_only: bool = False


class Fees(Section):
    maker: Fee = Decimal(0)
    taker: Fee = Decimal(0)
    routing: Fee = Decimal(0)
    auction: Fee = Decimal(0)


class Venue(Section):
    opra_id: str = Field(pattern=r"^[A-NP-Z]$")  # O is OPRA itself
    pro_rata: ProRata | None = None
    slide: Literal["follow", "once"] = "follow"
    quote_exhaust: QuoteExhaust | None = None
    market_exhaust: MarketExhaust | None = None
    opening: Opening | None = None
    routing: Routing | None = None
    hold: Decimal = Field(default=Decimal(10), gt=0, le=10)
    exhausted_side: ExhaustedSideName = "non-firm"
    fees: Fees = Field(default_factory=Fees)


class Stock(Section):
    price: Annotated[Dollars, Field(gt=0)]
    volatility: float = Field(default=0.25, gt=0, le=5)


class Options(Section):
    stock: str | None = None
    ticks: Literal["ordinary", "penny-pilot", "penny"] = "ordinary"
    months: int = Field(default=2, ge=0, le=36)
    expiries: list[Annotated[date, Field(ge=date(2000, 1, 1), le=date(2099, 12, 31))]] = []
    strikes_each_side: int = Field(default=4, ge=0, le=5000)
    strike_step: Strike = Decimal(5)
    strikes: list[Strike] = []


class Member(Section):
    firm: Printable = ""
    role: Literal["trader", "maker", "drop-copy"] = "trader"
    username: Printable = ""
    password: Printable = ""
    strict: bool = False
    cancel_on_disconnect: bool = False
    self_trade: Literal["allow", "cancel-newest", "cancel-oldest", "cancel-both"] = "allow"
    largest_order: int = Field(default=999_999, ge=1, le=999_999)
    price_collar: Dollars = Decimal(0)
    message_rate: int = Field(default=0, ge=0, le=10_000_000)
    extra_tags: bool = False
    auction_notices: bool = False
    reenter: bool = False

    @model_validator(mode="after")
    def _copies_a_firm(self) -> Self:
        if self.role == "drop-copy" and not self.firm:
            raise ValueError("a drop copy needs the firm whose reports it receives")
        return self


class Fix(Section):
    closed_list: bool = False
    message_log: Path | None = None
    tls_certificate: Path | None = None
    tls_key: Path | None = None
    largest_message: Positive = 1 << 20
    longest_id: Positive = 64
    logon_timeout: Decimal = Field(default=Decimal(10), gt=0, le=3600)
    clock_tolerance: Decimal = Field(default=Decimal(120), gt=0, le=10**9)
    queued_behind_gap: Positive = 10_000
    resend_history: Positive = 200_000
    output_buffer: Positive = 64 << 20

    @model_validator(mode="after")
    def _key_has_certificate(self) -> Self:
        if self.tls_key is not None and self.tls_certificate is None:
            raise ValueError("tls_key needs tls_certificate")
        return self


class Feed(Section):
    lines: int = Field(default=4, ge=1, le=96)
    udp: Address | None = None
    udp_b: Address | None = None
    interface: IPv4Address | None = None
    ttl: int = Field(default=1, ge=0, le=255)
    size_threshold: Positive = 10
    history: Positive = 200_000
    subscriber_buffer: Positive = 32 << 20

    @model_validator(mode="after")
    def _streams_fit(self) -> Self:
        if self.udp_b is not None and self.udp is None:
            raise ValueError("udp_b is the second stream, so it needs udp")
        for address in (self.udp, self.udp_b):
            if address is not None and int(address.rpartition(":")[2]) + self.lines > 65535:
                raise ValueError(f"{address} leaves no room for {self.lines} lines above its port")
        return self


Interval = Annotated[float, Field(ge=0, le=86_400)]


class Traders(Section):
    """Each interval is a mean, and zero turns that activity off."""

    interest_rate: float = Field(default=0.03, ge=-0.1, le=1)
    trade_interval: Interval = 1
    quote_exhaust_interval: Interval = 15
    hold_interval: Interval = 90
    market_exhaust_interval: Interval = 100
    halt_interval: Interval = 180


class Scenario(Section):
    seed: int = 1
    default_venue: str
    server: Server = Field(default_factory=Server)
    clock: Clock = Field(default_factory=Clock)
    venues: dict[Name, Venue]
    stocks: dict[Name, Stock]
    options: dict[Root, Options]
    members: dict[Printable, Member] = {}
    fix: Fix = Field(default_factory=Fix)
    feed: Feed = Field(default_factory=Feed)
    traders: Traders | None = None

    @model_validator(mode="after")
    def _names_resolve(self) -> Self:
        _known("default_venue", self.default_venue, list(self.venues))
        taken: dict[str, str] = {}
        for name, venue in self.venues.items():
            if taken.setdefault(venue.opra_id, name) != name:
                raise ValueError(f"venues.{name}.opra_id: {taken[venue.opra_id]} has that ID")
            others = [other for other in self.venues if other != name]
            for destination in (venue.routing.table if venue.routing else None) or []:
                _known(f"venues.{name}.routing.table", destination, others)
        for root, options in self.options.items():
            _known(f"options.{root}.stock", options.stock or root, list(self.stocks))
        return self


def _known(key: str, name: str, names: list[str]) -> None:
    if name not in names:
        raise ValueError(f"{key}: {name!r} is not one of {', '.join(names) or 'none'}")
