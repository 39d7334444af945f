"""Clients for a Firmquote server. The names in `__all__` are the public API; modules are not."""

from firmquote.client.blocking import BlockingTrader
from firmquote.client.controller import Controller
from firmquote.client.errors import (
    ControlError,
    DecodeError,
    FeedError,
    RejectedError,
    SessionError,
)
from firmquote.client.feed_subscriber import Subscriber
from firmquote.client.fix_requests import OrderOptions
from firmquote.client.opra_codes import Condition, ControlType, SaleType
from firmquote.client.opra_messages import (
    Administrative,
    Bbo,
    Best,
    Control,
    Gap,
    IndexValue,
    LastSale,
    Message,
    OpenInterest,
    Quote,
    SeriesMapping,
    Summary,
)
from firmquote.client.prices import Price
from firmquote.client.records import Auction, Bust, Fill, Order
from firmquote.client.trader import Trader

__all__ = [
    "Administrative",
    "Auction",
    "Bbo",
    "Best",
    "BlockingTrader",
    "Bust",
    "Condition",
    "Control",
    "ControlError",
    "ControlType",
    "Controller",
    "DecodeError",
    "FeedError",
    "Fill",
    "Gap",
    "IndexValue",
    "LastSale",
    "Message",
    "OpenInterest",
    "Order",
    "OrderOptions",
    "Price",
    "Quote",
    "RejectedError",
    "SaleType",
    "SeriesMapping",
    "SessionError",
    "Subscriber",
    "Summary",
    "Trader",
]
