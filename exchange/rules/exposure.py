"""BATS Rule 22.12, as SR-BATS-2011-009 quotes it: exposure before a firm takes its own customer."""

from exchange.orders import Order
from exchange.terms import Capacity


def too_soon(incoming: Order, resting: Order, now: int) -> bool:
    """Whether they are a firm's own order and its customer's, and neither was exposed."""
    if incoming.member.settings.firm != resting.member.settings.firm:
        return False
    one, other = incoming.terms.capacity, resting.terms.capacity
    if not ((_principal(one) and _agency(other)) or (_agency(one) and _principal(other))):
        return False
    first_shown = min(resting.since, incoming.since or now)
    return now - first_shown < resting.book.venue.exposure


def _principal(capacity: Capacity) -> bool:
    return capacity is Capacity.FIRM or capacity is Capacity.MARKET_MAKER


def _agency(capacity: Capacity) -> bool:
    return capacity is Capacity.CUSTOMER or capacity is Capacity.PROFESSIONAL
