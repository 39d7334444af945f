"""A digest of what a command did. It is stored, so its recipe belongs to the format.

It covers every number that a member or subscriber is told, and no wording.
"""

from typing import Final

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

# Small enough that compiled code never needs a long integer.
_MASK: Final = (1 << 40) - 1
_FACTOR: Final = 1_000_003


def outcome(events: list[Event]) -> int:
    digest = 0
    for event in events:
        if isinstance(event, OrderEvent):
            if isinstance(event, Noted):
                continue
            digest = _mix(digest, event.order_id, int(event.status), event.filled)
            digest = _mix(digest, event.leaves, event.ranked, event.shown)
            if isinstance(event, Filled):
                digest = _mix(digest, event.trade_id, event.price, event.fee)
        elif isinstance(event, Quoted):
            digest = _mix(digest, event.bid, event.bid_size, int(event.condition))
            digest = _mix(digest, event.offer, event.offer_size, 0)
        elif isinstance(event, Traded):
            digest = _mix(digest, event.trade_id, event.price, event.size)
        elif isinstance(event, QuotesAnswered):
            digest = _mix(digest, 1, len(event.faults), 0)
        elif isinstance(event, (Rejected, ChangeRejected)):
            digest = _mix(digest, 2, 0, 0)
        elif isinstance(event, AuctionAnnounced):
            digest = _mix(digest, event.size, event.price, event.ends)
    return digest


def _mix(digest: int, one: int, two: int, three: int) -> int:
    digest = (digest * _FACTOR + (one & _MASK)) & _MASK
    digest = (digest * _FACTOR + (two & _MASK)) & _MASK
    return (digest * _FACTOR + (three & _MASK)) & _MASK
