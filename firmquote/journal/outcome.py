"""A digest of what a command did. It is stored, so its recipe belongs to the format.

It covers every number that a member or subscriber is told, and no wording.
"""

from typing import Final

from mypy_extensions import i64

from exchange.clearing.events import Cleared
from exchange.events import (
    AuctionAnnounced,
    ChangeRejected,
    Event,
    Filled,
    Noted,
    OrderEvent,
    Quoted,
    QuotesAnswered,
    Rejected,
    Traded,
)

# Small enough that a step never overflows 64 bits.
_MASK: Final = (1 << 40) - 1
MODULUS: Final = _MASK + 1
_FACTOR: Final = 1_000_003


def outcome(events: list[Event]) -> int:
    digest: i64 = 0
    for event in events:
        if isinstance(event, OrderEvent):
            if isinstance(event, Noted):
                continue
            digest = _mix(digest, event.order_id, event.status, event.filled)
            digest = _mix(digest, event.leaves, event.ranked, event.shown)
            if isinstance(event, Filled):
                digest = _mix(digest, event.trade_id, event.price, event.fee)
        elif isinstance(event, Quoted):
            digest = _mix(digest, event.bid, event.bid_size, event.condition)
            digest = _mix(digest, event.offer, event.offer_size, 0)
        elif isinstance(event, Traded):
            digest = _mix(digest, event.trade_id, event.price, event.size)
        elif isinstance(event, QuotesAnswered):
            digest = _mix(digest, 1, len(event.faults), 0)
        elif isinstance(event, (Rejected, ChangeRejected)):
            digest = _mix(digest, 2, 0, 0)
        elif isinstance(event, AuctionAnnounced):
            digest = _mix(digest, event.size, event.price, event.ends)
        elif isinstance(event, Cleared) and event.series:  # older journals lack cash settlements
            digest = _mix(digest, event.quantity, event.price, event.position)
    return digest


def _mix(digest: i64, one: i64, two: i64, three: i64) -> i64:
    digest = (digest * _FACTOR + (one & _MASK)) & _MASK
    digest = (digest * _FACTOR + (two & _MASK)) & _MASK
    return (digest * _FACTOR + (three & _MASK)) & _MASK
