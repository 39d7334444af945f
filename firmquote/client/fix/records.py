"""What a trader learns from the exchange. Times are market time, in UTC."""

from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal
from typing import Literal

from firmquote.client.legs import Leg
from firmquote.client.prices import midpoint

Side = Literal["buy", "sell"]
Status = Literal[
    "new", "partially-filled", "filled", "cancelled", "expired", "pending-cancel", "pending-replace"
]


@dataclass(frozen=True, slots=True)
class Fill:
    symbol: str
    side: Side
    size: int
    price: Decimal
    venue: str
    fee: Decimal
    liquidity: Literal["added", "removed", "routed", "auction"] | None
    trade_id: int
    client_id: str
    time: datetime


@dataclass(frozen=True, slots=True)
class Bust:
    """A fill was taken back. A correction is a bust with a `replacement`."""

    fill: Fill
    replacement: Fill | None


@dataclass(frozen=True, slots=True)
class Activity:
    """A position or its cash changed, and not by a fill.

    `quantity` is the change, `position` the member's whole position afterwards, and `cash` the
    dollars received.
    """

    type: str
    symbol: str
    quantity: int
    price: Decimal
    position: int
    cash: Decimal
    time: datetime


@dataclass(frozen=True, slots=True)
class Auction:
    """A notice. `side` is that of the order being auctioned, so a response takes the other."""

    id: str
    kind: str
    symbol: str
    venue: str
    side: Side
    size: int
    price: Decimal | None
    ends: datetime
    update: bool
    legs: tuple[Leg, ...] = ()


@dataclass(frozen=True, slots=True)
class Nbbo:
    """The best firm bid and offer of a stock or series. An empty side is None for 0."""

    symbol: str
    bid: Decimal | None
    bid_size: int
    offer: Decimal | None
    offer_size: int

    @property
    def mid(self) -> Decimal | None:
        return midpoint(self.bid, self.offer)


@dataclass(slots=True, eq=False)
class Order:
    """An accepted order, which its trader keeps up to date."""

    id: int
    client_id: str
    symbol: str
    side: Side
    quantity: int = 0
    price: Decimal | None = None
    status: Status = "new"
    filled: int = 0
    leaves: int = 0
    average_price: Decimal | None = None
    reason: str = ""
    """The exchange's words for why it ended unfilled."""
    fills: list[Fill] = field(default_factory=list, repr=False)
    stop_price: Decimal | None = None
    legs: tuple[Leg, ...] = ()
    """With these, quantities are units, prices are nets, and `fills` are those of the legs."""

    @property
    def done(self) -> bool:
        return self.status in ("filled", "cancelled", "expired")

    def __str__(self) -> str:
        legs = ", ".join(f"{leg.side} {leg.ratio} {leg.symbol}" for leg in self.legs)
        price = "market" if self.price is None else self.price
        terms = f"{self.side} {self.quantity} {f'of ({legs})' if legs else self.symbol} at {price}"
        why = f" ({self.reason})" if self.reason else ""
        so_far = "" if self.status == "filled" else f" with {self.filled} filled"
        return f"order {self.id}, {terms}, is {self.status}{so_far}{why}"


Event = Fill | Bust | Auction | Activity
