"""What a subscriber yields: OPRA's messages, and the gaps between them."""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import Final

from firmquote.client.feed.opra_codes import Condition, ControlType, SaleType

_BOTH_FIRM: Final = frozenset(map(Condition, " ABOC"))
_CANCELS: Final = frozenset({SaleType.CNCL, SaleType.CNCO, SaleType.CNOL, SaleType.CANC})


@dataclass(frozen=True, slots=True)
class Best:
    """One side of the BBO. It is one venue's quote: sizes are not summed."""

    participant: str
    price: Decimal
    size: int


@dataclass(frozen=True, slots=True)
class Bbo:
    """A series' best bid and offer.

    A side is None when nobody quotes it. While `complete` is false, a side may also be None
    because the subscriber has not learnt it yet.
    """

    bid: Best | None
    offer: Best | None
    complete: bool = True


@dataclass(frozen=True, slots=True, kw_only=True)
class Message:
    """What every message carries. In a snapshot, `line` and `sequence` are 0."""

    line: int
    sequence: int
    time_ns: int
    participant: str
    resent: bool
    snapshot: bool
    block: bytes = field(repr=False, compare=False)
    """The whole block that the message came in."""


@dataclass(frozen=True, slots=True, kw_only=True)
class SeriesMessage(Message):
    """A message about one series, named by its compact OSI symbol."""

    root: str
    symbol: str


@dataclass(frozen=True, slots=True, kw_only=True)
class Quote(SeriesMessage):
    """One venue's bid and offer, short or long on the wire."""

    condition: Condition
    bid: Decimal
    bid_size: int
    offer: Decimal
    offer_size: int
    indicator: str
    bid_appendage: Best | None
    offer_appendage: Best | None
    bbo: Bbo = Bbo(None, None, complete=False)
    """The series' BBO just after this quote."""

    @property
    def bid_firm(self) -> bool:
        return self.condition in _BOTH_FIRM or self.condition is Condition.OFFER_NOT_FIRM

    @property
    def offer_firm(self) -> bool:
        return self.condition in _BOTH_FIRM or self.condition is Condition.BID_NOT_FIRM


@dataclass(frozen=True, slots=True, kw_only=True)
class LastSale(SeriesMessage):
    """A trade, or the cancel of one."""

    type: SaleType
    price: Decimal
    volume: int

    @property
    def is_cancel(self) -> bool:
        return self.type in _CANCELS


@dataclass(frozen=True, slots=True, kw_only=True)
class OpenInterest(SeriesMessage):
    """The contracts outstanding in a series."""

    open_interest: int


@dataclass(frozen=True, slots=True, kw_only=True)
class Summary(SeriesMessage):
    """One venue's end-of-day summary of a series."""

    volume: int
    open_interest: int
    open: Decimal
    high: Decimal
    low: Decimal
    last: Decimal
    net_change: Decimal
    underlying_price: Decimal
    bid: Decimal
    offer: Decimal


@dataclass(frozen=True, slots=True, kw_only=True)
class SeriesMapping(SeriesMessage):
    """The line that carries a series today."""

    assigned_line: int


@dataclass(frozen=True, slots=True, kw_only=True)
class IndexValue(Message):
    """An underlying index: either its `value`, or its `bid` and `offer`."""

    root: str
    value: Decimal | None
    bid: Decimal | None
    offer: Decimal | None


@dataclass(frozen=True, slots=True, kw_only=True)
class Administrative(Message):
    """Free text, exactly as sent: escape it before it reaches a terminal."""

    text: str


@dataclass(frozen=True, slots=True, kw_only=True)
class Control(Message):
    """A step in the life of a line or of the trading day."""

    type: ControlType
    rollover: bool = False
    """A reset that only follows the last number there is. It cancels no quote."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Unknown(Message):
    """A message that could not be read. It keeps its place in the line's numbering.

    `participant`, `category` and `type` are empty if even its start could not be found.
    """

    category: str
    type: str
    reason: str
    root: str | None = None
    symbol: str | None = None

    @property
    def may_be_quote(self) -> bool:
        return self.category in ("", "q", "k")


@dataclass(frozen=True, slots=True)
class Gap:
    """Messages `first` to `last` of a line will never be delivered.

    `last` is None when the line's numbering restarted meanwhile, so the loss cannot be counted.
    """

    line: int
    first: int
    last: int | None
    reason: str


Item = Message | Gap


def root_of(item: Item) -> str | None:
    return item.root if isinstance(item, SeriesMessage | IndexValue | Unknown) else None


def unknown_in(item: Item) -> str | None:
    """What the decoder had to pass over in the item, if anything."""
    if isinstance(item, Quote):
        return None if item.condition.known else f"unknown quote type {item.condition.value!a}"
    if isinstance(item, LastSale | Control) and not item.type.known:
        kind = "sale" if isinstance(item, LastSale) else "control"
        return f"unknown {kind} type {item.type.value!a}"
    return item.reason if isinstance(item, Unknown) else None


def is_integrity(item: Item) -> bool:
    return isinstance(item, Control) and item.type is ControlType.LINE_INTEGRITY


def is_restart(item: Item) -> bool:
    """Whether the item begins a new numbering of its line."""
    return (
        isinstance(item, Control)
        and item.type in (ControlType.START_OF_DAY, ControlType.RESET)
        and not item.resent
    )


def ends_snapshot(item: Item) -> bool:
    return isinstance(item, Administrative) and item.line == 0 and item.text == "SNAPSHOT END"
