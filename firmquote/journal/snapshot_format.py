"""What a snapshot holds, in format 1. The rule for changes is that of the journal's format.

An order is named by its ID, a listing and a book by their places in the snapshot.
"""

from __future__ import annotations

from datetime import date
from typing import Any, NewType

from msgspec import Raw

from exchange.terms import Condition, ExhaustedSide, Phase, Sale
from firmquote.journal.journal_format import (
    Admit,
    CancelOrder,
    CancelOrders,
    CancelQuotes,
    MassQuote,
    NewOrder,
    Record,
    ReplaceOrder,
    Retain,
    Series,
    SessionChange,
    Stock,
    Withdraw,
)


class Itinerary(Record):
    steps: list[tuple[str, list[str]]]
    leg: int
    filled_at_start: int


class Progress(Record):
    """How far an order has come through rules that most orders never meet."""

    home: int
    slid: bool
    pegged: bool
    committed: bool
    sweep: bool
    paused: bool
    holds: bool
    routable: bool
    cleared_to_route: bool
    routed_at: int
    itinerary: Itinerary | None
    pieces: int
    away: int
    pending: CancelOrder | ReplaceOrder | None
    doomed: str
    shelved: bool = False
    trigger: tuple[int, int, int] | None = None  # stop, least size, and since when
    reserve: tuple[int, int] | None = None  # shown and hidden


class Order(Record):
    id: int
    terms: NewOrder
    book: int
    is_quote: bool
    traded: bool
    quantity: int
    open: int
    filled: int
    notional: int
    ended: str
    ranked: int
    shown: int
    limit: int
    since: int
    fresh: bool
    progress: Progress | None
    turn: int = 0  # without one, its ID stands in


# In the two kinds of record below, it stands for an order, and a list for a dictionary by ID.
OrderId = NewType("OrderId", int)


class Episode(Record, tag=True):
    """It has the name of its class in the exchange, and of the attributes that it keeps."""


class QuoteExhaust(Episode):
    orders: list[OrderId]
    side: int
    price: int
    acceptable_range_price: int


class Hold(Episode):
    orders: list[OrderId]
    side: int
    price: int


class MarketExhaust(Episode):
    orders: list[OrderId]
    price: int
    auction_id: str
    initiating: OrderId
    reference_price: int
    repeats_left: int
    arrivals: list[OrderId]


class Waiting(Episode):
    orders: list[OrderId]
    pegged: list[OrderId]
    name: str
    condition: Condition


class ImbalanceOpening(Episode):
    orders: list[OrderId]
    pegged: list[OrderId]
    auction_id: str
    auction_side: int
    quotes_due: int
    awaiting_quotes: bool
    notices: int
    routing: bool


class Pip(Episode):
    auction_id: str
    customer: OrderId
    initiator: OrderId
    initiator_arrival: int
    percent: int
    auto_match: int | None
    allowance: int
    responses: list[OrderId]
    arrivals: dict[int, int]
    arrived: int
    announced: int
    announced_size: int


AnyEpisode = QuoteExhaust | Hold | MarketExhaust | Waiting | ImbalanceOpening | Pip


class Timer(Record, tag=True):
    """Named as an episode's record is. Its own fields are what the timer is made from."""

    due: int


class EpisodeTimer(Timer):
    book: int


class RouteTimer(Timer):
    order: OrderId


class Piece(Record):
    parent: int
    order: Order


class Wave(Timer):
    pieces: list[Piece]


class SecondLook(Timer):
    orders: list[int]


class Expiry(Timer):
    order: OrderId


class SpreadTimer(Timer):
    book: int  # its place among the strategies' books
    side: int  # that waits out a Quote Exhaust; zero for the book's auction
    edge: int = 0


AnyTimer = EpisodeTimer | RouteTimer | Wave | SecondLook | Expiry | SpreadTimer


class Side(Record):
    orders: list[int]  # in priority
    watching: list[int]
    away_seen: int


class Book(Record):
    listing: int
    venue: str
    bids: Side
    offers: Side
    quotes: list[tuple[str, int, int]]  # maker, bid, offer; zero for none
    on_close: list[int]
    episode: AnyEpisode | None
    published: tuple[int, int, int, int, Condition] | None
    previous_close: int
    reopening: bool


class Listing(Record):
    series: Series | None
    stock: Stock | None
    listed: bool  # an expired series stays for as long as its orders are remembered
    phase: Phase
    halted: bool
    last_price: int
    open_interest: int
    previous_close: int
    opening_price: int
    pegged: list[int]
    midpoint_seen: int


class Position(Record):
    bought: int
    sold: int
    cash: str  # sums outgrow 64 bits
    fees: int
    cost: str | None = None
    received: int = 0
    given: int = 0
    dividends: str = "0"
    declined: int = 0
    cleared_after: int = 0


class Activity(Record):
    member: int  # its place among the members
    id: int
    time: int
    kind: str
    symbol: str
    quantity: int
    price: int
    held: int
    cost: str
    order_id: int
    trade_id: int
    fee: int
    series: str


class Settled(Record):
    member: int
    symbol: str
    close: int
    value: int
    bought: int
    sold: int
    held: int
    exercised: int
    assigned: int
    cash: str
    fees: int


class Clearing(Record):
    last_activity_id: int
    activities: memoryview
    settled: memoryview
    pins: dict[str, str]


class Account(Record):
    opening: str
    last_equity: str
    in_deficit: bool


class Member(Record):
    settings: Admit
    past_ids: list[str]
    past_orders: list[int]
    latest_ids: bytes  # a table of fingerprints, each of eight bytes
    earlier_ids: bytes
    positions: dict[str, Position]
    expired: Position
    account: Account | None = None


class Trade(Record):
    id: int
    time: int
    venue: str
    price: int
    size: int
    sale: Sale
    buyer: int
    seller: int
    buyer_fee: int
    seller_fee: int
    reference: int
    corrections: int
    busted: bool
    limits: tuple[int, int] | None = None  # the buyer's and the seller's


class Tally(Record):
    symbol: str
    venue: str
    volume: int
    open: int
    high: int
    low: int
    last: int


class Venue(Record):
    firm: bool
    down: bool
    exhausted_side: ExhaustedSide
    table: list[str]
    strategy_tables: dict[str, list[str]]
    directed: dict[str, list[str]]


class Cancelling(Record, tag=True):
    request: CancelOrders | CancelQuotes | Withdraw
    unseen: list[int]
    chosen: list[int]
    choosing: bool


class Quoting(Record, tag=True):
    request: MassQuote
    places: list[int]


AnyErrand = Cancelling | Quoting


class Exposure(Record):
    auction_id: str
    order: int
    responses: list[int]


class SpreadBook(Record):
    venue: str
    legs: list[tuple[int, int, int]]  # book, side and ratio
    kept: bool  # or only finished orders still name it
    bids: list[int]
    offers: list[int]
    exhausted_by: list[int]
    auction: Exposure | None


class SpreadOrder(Record):
    order: Order  # whose book is a place among the strategies' books
    leg_notionals: list[int]


class LegOrder(Record):
    """Having its spread's ID, it is named by a number below zero: -1 for the first."""

    order: Order
    units: int
    sale: Sale
    memo: str


class Spreads(Record):
    books: list[SpreadBook]
    orders: memoryview
    legs: memoryview
    # Of each member with live spreads, the IDs of all its live orders, in the order that it has.
    sequences: dict[str, list[int]]


class Market(Record):
    now: int
    day: date
    phase: Phase
    last_order_id: int
    last_trade_id: int
    last_auction_id: int
    retain: Retain
    commands_since_look: int
    venues: dict[str, Venue]
    roots: list[str]
    members: list[Member]
    # In pages, so that a large market never exists twice over as objects.
    listings: memoryview
    books: memoryview
    orders: memoryview
    trades: memoryview
    tallies: list[Tally]
    timers: list[AnyTimer]
    last_turn: int = 0
    errands: tuple[AnyErrand, ...] = ()
    spreads: Spreads | None = None
    marks: dict[str, int] | None = None
    clearing: Clearing | None = None


class Chunk(Record):
    """Sent messages that are in the spool."""

    first: int
    last: int
    count: int
    pages: list[int]
    size: int
    check: int
    data: bytes


class Session(Record):
    state: SessionChange
    oldest: int
    chunks: list[Chunk]


class Snapshot(Record):
    """`fresh` marks a market that has yet to begin: the first, and each after a reset.

    A `promised` one holds no market, and stands for the state at the end of the journal before.
    """

    release: str
    scenario: bytes  # JSON
    start: int
    time: int
    fresh: bool
    market: Raw  # a Market, read only where it is needed
    recorders: dict[str, dict[str, Any]]
    reports: int
    sessions: list[Session]
    journal_before: int | None = None  # the check of the journal that it ends
    promised: bool = False
    promise: int | None = None  # the check of the promised one that it took the place of
