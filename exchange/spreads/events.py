"""What the market says of a whole multi-leg order. Its legs have the events of any trade."""

from dataclasses import dataclass

from mypy_extensions import mypyc_attr

from exchange.events import AuctionAnnounced, FillBusted, Filled, OrderEvent, Traded
from exchange.orders import Order
from exchange.spreads.terms import NO_LEGS, Spread
from exchange.terms import Liquidity


@mypyc_attr(acyclic=True)
class SpreadFilled(Filled):
    """Units at a net price, ahead of the legs' trades. It has the first one's ID, and no fee."""

    def __init__(self, order: Order, trade_id: int, net: int, units: int, role: Liquidity) -> None:
        super().__init__(order, trade_id, order.book.venue, net, units, role, 0)
        self.parts: list[OrderEvent] = []  # its legs' fills


class SpreadBusted(FillBusted):
    def __init__(self, order: Order, sale: Traded) -> None:
        super().__init__(order, sale, 0, 0)
        self.parts: list[OrderEvent] = []


@dataclass
class SpreadExposed(AuctionAnnounced):
    """The order buys `spread` at `price`, which may be MARKET."""

    spread: Spread = NO_LEGS
