"""Clients for a Firmquote server. The names in `__all__` are the public API; modules are not."""

from firmquote.client.errors import DecodeError, FeedError
from firmquote.client.feed_subscriber import Subscriber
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

__all__ = [
    "Administrative",
    "Bbo",
    "Best",
    "Condition",
    "Control",
    "ControlType",
    "DecodeError",
    "FeedError",
    "Gap",
    "IndexValue",
    "LastSale",
    "Message",
    "OpenInterest",
    "Quote",
    "SaleType",
    "SeriesMapping",
    "Subscriber",
    "Summary",
]
