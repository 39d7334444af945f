"""A venue is a name and the rules that it follows. Times are nanoseconds."""

from dataclasses import dataclass, field
from enum import Enum

from exchange.terms import ExhaustedSide


@dataclass
class PriceTable:
    """An amount that depends on a price: (from this price up, amount), lowest price first."""

    rows: list[tuple[int, int]]

    def at(self, price: int) -> int:
        amount = self.rows[0][1]
        for start, value in self.rows:
            if price >= start:
                amount = value
        return amount


@dataclass
class ProRataRule:
    makers_first: bool
    specialist: str
    small_order: int
    specialist_percents: list[int]  # against one, two, and more other makers


@dataclass
class QuoteExhaustRule:
    timer: int
    acceptable_range: PriceTable


@dataclass
class MarketExhaustRule:
    timer: int
    repeats: int
    valid_width: PriceTable


@dataclass
class OpeningRule:
    imbalance_timer: int
    repeats: int
    quote_wait: int
    valid_width: PriceTable
    range_extension: PriceTable


class Action(Enum):
    CHECK = "check"
    IN_TURN = "in-turn"
    AT_ONCE = "at-once"
    SWEEP = "sweep"
    MIDPOINT = "midpoint"
    COVER = "cover"
    CROSS = "cross"
    POST = "post"
    SEND = "send"
    CANCEL = "cancel"
    AGAIN = "again"  # only in an itinerary


@dataclass
class Step:
    action: Action
    venues: list[str]


@dataclass
class Strategy:
    """If its steps run out, the order goes on at home under its own time in force."""

    steps: list[Step]
    table: list[str]


@dataclass
class RoutingRule:
    """`strategies` names the options strategies, which share `table`; `stepped` holds others."""

    strategies: list[str]
    table: list[str]
    timer: int
    delay: int
    customers_only: bool
    stepped: dict[str, Strategy] = field(default_factory=dict)


@dataclass
class PriceImprovementRule:
    midpoint: bool
    lists: dict[str, list[str]]  # by maker, the name patterns that may direct orders to it


@dataclass
class PipRule:
    timer: int
    guarantee_percent: int


@dataclass
class ComplexRule:
    auction: int  # how long an exposure lasts; zero for none
    band: int  # a limit may be through the synthetic market by the greater of these two
    band_percent: int


@dataclass
class Fees:
    """Per contract or share; a rebate is negative."""

    maker: int = 0
    taker: int = 0
    routing: int = 0
    auction: int = 0


@dataclass
class Venue:
    name: str
    participant: str  # its OPRA ID, which a stock venue lacks
    trades_stocks: bool = False
    dark: bool = False
    pro_rata: ProRataRule | None = None
    slide_once: bool = False
    quote_exhaust: QuoteExhaustRule | None = None
    market_exhaust: MarketExhaustRule | None = None
    opening: OpeningRule | None = None
    routing: RoutingRule | None = None
    price_improvement: PriceImprovementRule | None = None
    pip: PipRule | None = None
    complex: ComplexRule | None = None
    exposure: int = 0
    hold: int = 0
    fees: Fees = field(default_factory=Fees)
    rank: int = 0  # its place among the scenario's venues, which settles who goes first
    # These can be changed while the market runs.
    firm: bool = True
    exhausted_side: ExhaustedSide = ExhaustedSide.NON_FIRM
    down: bool = False

    def is_firm(self) -> bool:
        return self.firm and not self.down

    def routing_strategies(self) -> list[str]:
        rule = self.routing
        return [] if rule is None else [*rule.strategies, *rule.stepped]
