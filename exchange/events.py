"""All that the market says. An event keeps the values that held when it happened.

None refers to an order or a book, so the frequent ones are spared the cycle collector.
"""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date

from mypy_extensions import mypyc_attr

from exchange.commands import AskStatus, CancelOrders, CancelQuotes, MassQuote, NewOrder, QuoteEntry
from exchange.instruments import Instrument, Series, Stock
from exchange.orders import Order
from exchange.reasons import Reason
from exchange.terms import Condition, Liquidity, Phase, Sale, Status
from exchange.venues import Venue


@mypyc_attr(acyclic=True)
class Event:
    pass


@mypyc_attr(acyclic=True)
class MemberEvent(Event):
    """For one member alone."""


@mypyc_attr(acyclic=True)
class MarketEvent(Event):
    """For everyone."""


@mypyc_attr(acyclic=True)
class OrderEvent(MemberEvent):
    """Something happened to an order, and this is the order's state afterwards."""

    def __init__(self, order: Order) -> None:
        self.order_id = order.id
        self.terms = order.terms
        self.venue = order.book.venue
        self.status = order.status()
        self.quantity = order.quantity
        self.filled = order.filled
        self.leaves = order.open + order.away
        self.notional = order.notional
        self.ranked = order.ranked
        self.shown = order.shown


@mypyc_attr(acyclic=True)
class Accepted(OrderEvent):
    pass


@mypyc_attr(acyclic=True)
class Filled(OrderEvent):
    def __init__(
        self,
        order: Order,
        trade_id: int,
        venue: Venue,
        price: int,
        size: int,
        liquidity: Liquidity,
        fee: int,
    ) -> None:
        super().__init__(order)
        self.venue = venue
        self.trade_id = trade_id
        self.price = price
        self.size = size
        self.liquidity = liquidity
        self.fee = fee


class FillBusted(OrderEvent):
    """`fee` is handed back. `corrections` counts those that the trade has had."""

    def __init__(self, order: Order, sale: Traded, fee: int, corrections: int) -> None:
        super().__init__(order)
        self.venue = sale.venue
        self.trade_id = sale.trade_id
        self.price = sale.price
        self.size = sale.size
        self.fee = fee
        self.corrections = corrections


class FillCorrected(FillBusted):
    """The old fill is taken back, and a new one stands in its place."""

    def __init__(self, order: Order, old: Traded, rate: int, corrections: int, new: Traded) -> None:
        super().__init__(order, old, rate * old.size, corrections)
        self.new_price = new.price
        self.new_size = new.size
        self.new_fee = rate * new.size


@mypyc_attr(acyclic=True)
class Cancelled(OrderEvent):
    """`request_id` is the client ID of the cancel request, if there was one."""

    def __init__(self, order: Order, reason: Reason, request_id: str) -> None:
        super().__init__(order)
        self.reason = reason
        self.request_id = request_id


@mypyc_attr(acyclic=True)
class Replaced(OrderEvent):
    def __init__(self, order: Order, original_id: str) -> None:
        super().__init__(order)
        self.original_id = original_id


class Pending(OrderEvent):
    """A cancel or replace waits for the pieces of its order that are at other venues."""

    def __init__(self, order: Order, request_id: str) -> None:
        super().__init__(order)
        self.request_id = request_id


class Repriced(OrderEvent):
    """The order is now ranked or shown at another price than before."""


class Reentered(OrderEvent):
    """What was left after a hold starts again as a new order."""


class Noted(OrderEvent):
    """A rule made a decision about the order that no report carries."""

    def __init__(self, order: Order, rule: str, text: str) -> None:
        super().__init__(order)
        self.rule = rule
        self.text = text


class Directed(Noted):
    """`best` is the NBBO price that the order faced, and `at_best` its maker's orders there."""

    def __init__(self, order: Order, outcome: str, best: int, at_best: list[int]) -> None:
        super().__init__(order, "directed order", outcome)
        self.best = best
        self.at_best = at_best


class StatusGiven(OrderEvent):
    def __init__(self, order: Order, request: AskStatus, last: bool) -> None:
        super().__init__(order)
        self.request = request
        self.last = last


@dataclass
class StatusUnknown(MemberEvent):
    request: AskStatus


@dataclass
class Rejected(MemberEvent):
    terms: NewOrder
    reason: Reason
    text: str


@dataclass
class ChangeRejected(MemberEvent):
    """A cancel or replace failed. The order ID is 0 and the status None for an unknown order."""

    member: str
    client_id: str
    original_id: str
    replace: bool
    order_id: int
    status: Status | None
    reason: Reason
    text: str


@dataclass
class OrdersCancelled(MemberEvent):
    request: CancelOrders
    count: int
    reason: Reason | None = None
    text: str = ""


@dataclass
class DeficitChanged(MemberEvent):
    """An account has fallen into a deficit, or with zero has come out of it."""

    member: str
    deficit: int


@dataclass
class EntryFault:
    entry: QuoteEntry
    reason: Reason
    text: str


class QuotesAnswered(MemberEvent):
    def __init__(self, request: MassQuote, faults: list[EntryFault]) -> None:
        self.request = request
        self.faults = faults


@dataclass
class QuotesCancelled(MemberEvent):
    request: CancelQuotes
    reason: Reason | None = None
    text: str = ""


@mypyc_attr(acyclic=True)
class Quoted(MarketEvent):
    """A venue's published quote. An empty side is zero for zero."""

    def __init__(
        self,
        instrument: Instrument,
        venue: Venue,
        bid: int,
        bid_size: int,
        offer: int,
        offer_size: int,
        condition: Condition,
    ) -> None:
        self.instrument = instrument
        self.venue = venue
        self.bid = bid
        self.bid_size = bid_size
        self.offer = offer
        self.offer_size = offer_size
        self.condition = condition


@mypyc_attr(acyclic=True)
class Traded(MarketEvent):
    def __init__(
        self, trade_id: int, instrument: Instrument, venue: Venue, price: int, size: int, sale: Sale
    ) -> None:
        self.trade_id = trade_id
        self.instrument = instrument
        self.venue = venue
        self.price = price
        self.size = size
        self.sale = sale


@dataclass
class TradeBusted(MarketEvent):
    """`first` and `last` place the trade among its venue's standing trades of the day."""

    trade: Traded
    first: bool
    last: bool


@dataclass
class TradeCorrected(MarketEvent):
    cancelled: TradeBusted
    trade: Traded


@dataclass
class OfficialPrice(MarketEvent):
    """A stock's opening or closing price."""

    stock: Stock
    price: int
    closing: bool


@dataclass
class AuctionAnnounced(MarketEvent):
    """A Market Exhaust has no price. An update gives a PIP's best price so far."""

    auction_id: str
    kind: str
    instrument: Instrument
    venue: Venue
    side: int
    size: int
    ends: int
    price: int = 0
    matched: int = 0
    update: bool = False


@dataclass
class PhaseChanged(MarketEvent):
    """One event serves a run of instruments, so that a series with no books costs little."""

    instruments: list[Instrument]
    phase: Phase
    previous: Phase


@dataclass
class Listed(MarketEvent):
    series: list[Series]


@dataclass
class StockSet(MarketEvent):
    """A user has set a stock's price or volatility. Zero stands for one that was left alone."""

    stock: Stock
    price: int
    volatility: float


@dataclass
class HaltChanged(MarketEvent):
    scope: str
    halted: bool


@dataclass
class MarketPhaseChanged(MarketEvent):
    phase: Phase


@dataclass
class DayStarted(MarketEvent):
    day: date
    open_interest: list[tuple[Series, Venue, int]]


@dataclass
class Summary:
    """One series' day on one venue."""

    series: Series
    venue: Venue
    volume: int
    open_interest: int
    open: int
    high: int
    low: int
    last: int
    net_change: int
    stock_price: int
    bid: int
    offer: int


@dataclass
class DayEnded(MarketEvent):
    summaries: list[Summary]
