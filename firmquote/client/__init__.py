"""Clients for a Firmquote server. The names in `__all__` are the public API; modules are not."""

from firmquote.client.chains import Chain, Series
from firmquote.client.controller import Controller
from firmquote.client.errors import (
    ControlError,
    DecodeError,
    FeedError,
    RejectedError,
    SessionError,
)
from firmquote.client.feed.opra_codes import Condition, ControlType, SaleType
from firmquote.client.feed.opra_messages import (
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
    Unknown,
)
from firmquote.client.feed.subscriber import Subscriber
from firmquote.client.fix.blocking import BlockingTrader
from firmquote.client.fix.quotes import QuoteEntry
from firmquote.client.fix.records import Activity, Auction, Bust, Fill, Nbbo, Order
from firmquote.client.fix.requests import OrderOptions
from firmquote.client.fix.trader import Trader
from firmquote.client.legs import Leg
from firmquote.client.prices import Price
from firmquote.client.symbols import Contract, osi_symbol, parse_osi

__all__ = [
    "Activity",
    "Administrative",
    "Auction",
    "Bbo",
    "Best",
    "BlockingTrader",
    "Bust",
    "Chain",
    "Condition",
    "Contract",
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
    "Leg",
    "Message",
    "Nbbo",
    "OpenInterest",
    "Order",
    "OrderOptions",
    "Price",
    "Quote",
    "QuoteEntry",
    "RejectedError",
    "SaleType",
    "Series",
    "SeriesMapping",
    "SessionError",
    "Subscriber",
    "Summary",
    "Trader",
    "Unknown",
    "osi_symbol",
    "parse_osi",
]
