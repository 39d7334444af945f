"""What a journal holds, in format 1.

Later releases must read it, so a record can only gain a field with a default, at its end.
Each command's record has the command's own field names.
"""

from __future__ import annotations

from datetime import date
from typing import Any

from msgspec import Struct, field

from exchange.terms import ExhaustedSide, Improvement, SelfTrade


class Record(Struct, array_like=True, gc=False):
    pass


class Request(Record, tag=True):
    """A command. Its class name is stored."""


class Contingency(Record):
    stop: int
    shown: int
    minimum: int
    all_or_none: bool
    expire_time: int
    expire_date: date | None


class Handling(Record):
    """The terms that most orders leave alone."""

    post_only: bool
    sweep: bool
    routing: str
    reenter: bool
    auction: str
    improvement: Improvement
    hidden: int
    directed_to: str
    short_sale: bool
    contingency: Contingency | None = None


class Leg(Record):
    symbol: str
    side: int
    ratio: int
    memo: str


class Spread(Record):
    legs: list[Leg]
    expose: bool
    forgiving: bool = False


class NewOrder(Request, tag="D"):
    member: str
    client_id: str
    symbol: str
    side: int
    quantity: int
    price: int
    venue: str
    time_in_force: int
    capacity: int
    memo: str
    handling: Handling | None
    spread: Spread | None = None


class CancelOrder(Request, tag="F"):
    member: str
    client_id: str
    original_id: str
    symbol: str
    side: int


class ReplaceOrder(Request, tag="G"):
    original_id: str
    terms: NewOrder


class QuoteEntry(Record):
    entry_id: str
    symbol: str
    bid: int
    bid_size: int
    offer: int
    offer_size: int
    memo: str
    fault: str  # the name of a Reason
    venue: str = ""


class MassQuote(Request, tag="i"):
    member: str
    quote_id: str
    venue: str
    entries: list[QuoteEntry]
    most: int = 0
    memo: str = ""


class StartPip(Request):
    customer: NewOrder
    initiator: NewOrder
    surrender: int
    auto_match: bool
    auto_match_limit: int


class Refuse(Request):
    request: NewOrder | CancelOrder | ReplaceOrder | StartPip
    reason: str
    text: str


class CancelQuotes(Request):
    member: str
    quote_id: str
    scopes: list[str]
    venue: str
    only: list[int] | None = None
    most: int = 0
    memo: str = ""


class CancelOrders(Request):
    member: str
    client_id: str
    scope: str
    venue: str
    side: int
    only: list[int] | None = None
    most: int = 0
    memo: str = ""


class AskStatus(Request):
    member: str
    client_id: str
    only: list[int] | None = None


class Admit(Request):
    name: str
    firm: str
    maker: bool
    self_trade: SelfTrade
    largest_order: int
    collar: int
    reenter: bool
    open_orders: int
    margin: str = ""
    cash: int = 0
    broad_based: list[str] = field(default_factory=list)


class SetAccount(Request):
    member: str
    cash: int | None
    positions: dict[str, int]


class MarkAccounts(Request):
    prices: dict[str, int]
    review: list[str]


class Retain(Request):
    finished_orders: int
    order_ids: int
    trades: int
    activities: int = 40_000


class Withdraw(Request):
    member: str
    most: int = 0


class CarryOn(Request):
    member: str


class Series(Record):
    root: str
    underlying: str
    small_tick: int
    large_tick: int
    expiry: date
    call: bool
    strike: int


class ListSeries(Request):
    series: list[Series]


class Stock(Record):
    symbol: str
    primary: str


class ListStock(Request):
    stock: Stock
    previous_close: int
    price: int


class MarkStock(Request):
    symbol: str
    price: int
    announced: bool = False
    volatility: float = 0.0


class NoteSale(Request):
    symbol: str
    price: int


class ChangeTicks(Request):
    root: str
    small: int
    large: int


class SetRoutingTable(Request):
    venue: str
    strategy: str
    table: list[str]


class ChangeVenue(Request):
    name: str
    firm: bool | None
    exhausted_side: ExhaustedSide | None
    down: bool | None


class SetDirectedList(Request):
    venue: str
    maker: str
    members: list[str]


class StartDay(Request):
    day: date
    tidy: bool = False


class OpenMarket(Request):
    pass


class EndDay(Request):
    stay_open: bool
    next_day: date


class Halt(Request):
    scope: str


class Resume(Request):
    scope: str


class Exercise(Request):
    member: str
    symbol: str
    quantity: int | None
    decline: bool
    request_id: str


class Assign(Request):
    member: str
    symbol: str
    quantity: int | None
    first: list[str]


class PayDividend(Request):
    symbol: str
    amount: int


class Pin(Request):
    member: str
    symbol: str


class BustTrade(Request):
    trade_id: int


class CorrectTrade(Request):
    trade_id: int
    price: int
    size: int
    force: bool = True  # a record without it is of a correction that was not checked


AnyRequest = (
    NewOrder | CancelOrder | ReplaceOrder | MassQuote | StartPip | Refuse | CancelQuotes
    | SetAccount | MarkAccounts
    | CancelOrders | AskStatus | Admit | Retain | Withdraw | ListSeries | ListStock | MarkStock
    | ChangeTicks | SetRoutingTable | ChangeVenue | SetDirectedList | StartDay | OpenMarket
    | EndDay | Halt | Resume | BustTrade | CorrectTrade | CarryOn
    | Exercise | Assign | PayDividend | Pin | NoteSale
)  # fmt: skip


class Step(Record):
    """A command, or with none the next timer, and a digest of the events that it gave."""

    time: int
    request: AnyRequest | None
    outcome: int


class SessionChange(Record):
    """`profile` is there when a Logon has set it. `restarted` drops what was sent before."""

    name: str
    version: str
    profile: dict[str, Any] | None
    restarted: bool
    next_in: int
    next_out: int
    sent: bytes  # whole messages, one after another


class Batch(Record):
    """All that one turn of the loop did. It is in the journal whole or not at all."""

    time: int
    reports: int
    steps: list[Step]
    sessions: list[SessionChange]
