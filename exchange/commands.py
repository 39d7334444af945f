"""All that can be asked of the market. A command is never changed once it is handed in."""

from dataclasses import dataclass, field
from datetime import date
from typing import Final

from mypy_extensions import mypyc_attr

from exchange.instruments import Series, Stock
from exchange.reasons import Reason, RefusalError
from exchange.spreads.terms import Leg, Spread
from exchange.terms import Capacity, ExhaustedSide, Improvement, SelfTrade, TimeInForce

MARKET: Final = -1
MIDPOINT: Final = -2
DO_NOT_ROUTE: Final = "DNR"
LATEST_EXPIRY: Final = 4_102_444_800 * 1_000_000_000  # the start of 2100


@dataclass
class Contingency:
    """The terms of a stop, reserve, minimum quantity, all or none or timed order. Zero is none."""

    stop: int = 0
    shown: int = 0
    minimum: int = 0
    all_or_none: bool = False
    expire_time: int = 0
    expire_date: date | None = None

    def or_none(self) -> "Contingency | None":
        sized = self.shown > 0 or self.minimum > 0 or self.all_or_none
        timed = self.expire_time > 0 or self.expire_date is not None
        return self if self.stop or sized or timed else None


@mypyc_attr(acyclic=True)
class Command:
    pass


@mypyc_attr(acyclic=True)
class NewOrder(Command):
    """An order's terms. An empty venue means the default one.

    `memo` belongs to the sender: the market hands it back, unread, with each event.
    """

    # Written out because a dataclass's __init__ is not compiled, and this one runs per message.
    def __init__(
        self,
        member: str,
        client_id: str,
        symbol: str,
        side: int,
        quantity: int,
        price: int,
        venue: str = "",
        time_in_force: TimeInForce = TimeInForce.DAY,
        capacity: Capacity = Capacity.CUSTOMER,
        post_only: bool = False,
        sweep: bool = False,
        routing: str = DO_NOT_ROUTE,
        reenter: bool = False,
        auction: str = "",
        memo: str = "",
    ) -> None:
        self.member = member
        self.client_id = client_id
        self.symbol = symbol
        self.side = side
        self.quantity = quantity
        self.price = price
        self.venue = venue
        self.time_in_force = time_in_force
        self.capacity = capacity
        self.routing = routing
        self.auction = auction
        self.memo = memo
        self.improvement = Improvement.NONE
        self.hidden = 0  # a price, or MIDPOINT
        self.directed_to = ""
        self.contingency: Contingency | None = None
        self.post_only = post_only
        self.sweep = sweep
        self.reenter = reenter
        self.short_sale = False
        self.spread: Spread | None = None  # then `symbol` is its root, and `price` a net
        self.leg: Leg | None = None  # in the terms that a spread's fills give each leg


@dataclass
class StartPip(Command):
    """Both orders have the start price. An auto-match limit of zero is no limit."""

    customer: NewOrder
    initiator: NewOrder
    surrender: int = 0
    auto_match: bool = False
    auto_match_limit: int = 0


@mypyc_attr(acyclic=True)
class CancelOrder(Command):
    """Names its order by any client ID that it has had. Symbol and side are checked if given."""

    def __init__(
        self, member: str, client_id: str, original_id: str, symbol: str = "", side: int = 0
    ) -> None:
        self.member = member
        self.client_id = client_id
        self.original_id = original_id
        self.symbol = symbol
        self.side = side


@mypyc_attr(acyclic=True)
class ReplaceOrder(Command):
    def __init__(self, original_id: str, terms: NewOrder) -> None:
        self.original_id = original_id
        self.terms = terms


@mypyc_attr(acyclic=True)
class QuoteEntry:
    """One maker's two-sided quote in one series. A side of size zero is pulled.

    `fault` is set where the sender's gateway could not accept the entry, and `venue` where the
    entry names its own.
    """

    def __init__(
        self,
        entry_id: str,
        symbol: str,
        bid: int,
        bid_size: int,
        offer: int,
        offer_size: int,
        memo: str = "",
    ) -> None:
        self.entry_id = entry_id
        self.symbol = symbol
        self.bid = bid
        self.bid_size = bid_size
        self.offer = offer
        self.offer_size = offer_size
        self.memo = memo
        self.set_id = "1"
        self.venue = ""
        self.fault: RefusalError | None = None


@mypyc_attr(acyclic=True)
class MassQuote(Command):
    """Here and below, `most` is the size of a slice, and zero does all at once. See errands.py."""

    def __init__(
        self, member: str, quote_id: str, venue: str, entries: list[QuoteEntry], memo: str = ""
    ) -> None:
        self.memo = memo
        self.member = member
        self.quote_id = quote_id
        self.venue = venue
        self.entries = entries
        self.most = 0


@dataclass
class Refuse(Command):
    """A request that the sender's gateway could not accept. Its ID still counts as used."""

    request: Command
    reason: Reason
    text: str


@dataclass
class CancelQuotes(Command):
    """Scopes are series, roots or stocks; none means all. An empty venue means all.

    Here and below, `only` narrows the request to the orders or quote sides with these IDs.
    """

    member: str
    quote_id: str
    scopes: list[str]
    venue: str = ""
    memo: str = ""
    only: list[int] | None = None
    most: int = 0


@dataclass
class CancelOrders(Command):
    """A mass cancel. An empty scope or venue, or side 0, means all."""

    member: str
    client_id: str
    scope: str = ""
    venue: str = ""
    side: int = 0
    memo: str = ""
    only: list[int] | None = None
    most: int = 0


@dataclass
class AskStatus(Command):
    """An empty client ID asks about every open order."""

    member: str
    client_id: str
    request_id: str = ""
    memo: str = ""
    only: list[int] | None = None


@dataclass
class Admit(Command):
    """Lets a member trade, or changes its settings. A collar of zero is no collar.

    With a `margin` model it has an account, which opens with `cash`.
    """

    name: str
    firm: str
    maker: bool = False
    self_trade: SelfTrade = SelfTrade.ALLOW
    largest_order: int = 999_999
    collar: int = 0
    reenter: bool = False
    open_orders: int = 1_000_000
    margin: str = ""
    cash: int = 0
    broad_based: list[str] = field(default_factory=list)


@dataclass
class SetAccount(Command):
    """Sets cash, unless that is None, and the net positions that it names."""

    member: str
    cash: int | None
    positions: dict[str, int]


@dataclass
class MarkAccounts(Command):
    """Gives the prices at which accounts are valued, and then looks at some for a deficit."""

    prices: dict[str, int]
    review: list[str]


@dataclass
class Retain(Command):
    """How much of the day the market remembers, over all members."""

    finished_orders: int
    order_ids: int
    trades: int
    activities: int = 40_000


@dataclass
class Withdraw(Command):
    """Cancel on disconnect: ends all of a member's orders and quotes."""

    member: str
    most: int = 0


@dataclass
class CarryOn(Command):
    """Does the next slice of the member's errand, if it has one."""

    member: str


@dataclass
class ListSeries(Command):
    series: list[Series]


@dataclass
class ListStock(Command):
    stock: Stock
    previous_close: int
    price: int


@dataclass
class MarkStock(Command):
    """Sets the price that a stock is taken to have while it has no two-sided NBBO."""

    symbol: str
    price: int  # zero leaves it as it is
    announced: bool = False  # a user has set it, and the simulated market is to follow
    volatility: float = 0.0


@dataclass
class NoteSale(Command):
    """A sale outside this market, which elects stops as one of its own would."""

    symbol: str
    price: int


@dataclass
class ChangeTicks(Command):
    root: str
    small: int
    large: int


@dataclass
class SetRoutingTable(Command):
    venue: str
    strategy: str
    table: list[str]


@dataclass
class ChangeVenue(Command):
    name: str
    firm: bool | None = None
    exhausted_side: ExhaustedSide | None = None
    down: bool | None = None


@dataclass
class SetDirectedList(Command):
    """The members, as name patterns, whose directed orders a maker accepts."""

    venue: str
    maker: str
    members: list[str]


@dataclass
class StartDay(Command):
    """`tidy` takes away the books of series that have no orders and have never traded."""

    day: date
    tidy: bool = False


class OpenMarket(Command):
    pass


@dataclass
class EndDay(Command):
    stay_open: bool
    next_day: date


@dataclass
class Halt(Command):
    scope: str


@dataclass
class Resume(Command):
    scope: str


@dataclass
class Exercise(Command):
    """Exercises a long now, or sets how much of it is not to be exercised at expiry.

    Here and below, no quantity means the whole position.
    """

    member: str
    symbol: str
    quantity: int | None = None
    decline: bool = False
    request_id: str = ""
    memo: str = ""


@dataclass
class Assign(Command):
    """Assigns one member's short now. Of the longs, those named in `first` exercise first."""

    member: str
    symbol: str
    quantity: int | None
    first: list[str]


@dataclass
class PayDividend(Command):
    symbol: str
    amount: int  # for a share


@dataclass
class Pin(Command):
    """Notes that a test wants the stock to close on this series' strike, which the member wrote."""

    member: str
    symbol: str


@dataclass
class BustTrade(Command):
    trade_id: int


@dataclass
class CorrectTrade(Command):
    """A price or size of zero stays as it is. `force` lets the price pass ticks and limits."""

    trade_id: int
    price: int
    size: int
    force: bool = False
