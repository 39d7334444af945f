"""Who gets what when a PIP ends: BOX Chapter V, Section 18(e) and (f), and SR-BX-2010-083."""

from itertools import groupby

from exchange.orders import Order
from exchange.prices import reaches
from exchange.terms import Capacity

Fills = list[tuple[Order, int, int]]  # contra order, price, size


class Rival:
    """A response, or an order on the book. `arrival` counts up through the auction.

    An order's reserve is a rival of its own, which comes last at its price.
    """

    def __init__(self, order: Order, price: int, arrival: int, hidden: int = 0) -> None:
        self.order = order
        self.price = price
        self.arrival = arrival
        self.hidden = hidden > 0
        self.size = hidden or order.showing()


class Primary:
    """The initiator's order and its rights. `arrival` is zero until it betters its price."""

    def __init__(self, order: Order, percent: int, surrender: int, auto_match: int | None) -> None:
        self.order = order
        self.arrival = 0
        self.percent = percent
        self.auto_match = auto_match  # as far as this price
        # A surrender counts only if it leaves less than the guarantee would.
        quantity = order.quantity
        effective = (quantity - surrender) * 100 < quantity * percent
        self.allowance = quantity - surrender if effective else quantity

    def yields_to(self, rival: Rival) -> bool:
        if rival.hidden or not _outside_interest(rival):
            return False
        bettered = self.order.terms.capacity is Capacity.MARKET_MAKER and self.arrival > 0
        return not bettered or rival.arrival < self.arrival


def _outside_interest(rival: Rival) -> bool:
    """A public customer, or a broker-dealer that is not a member."""
    capacity = rival.order.terms.capacity
    return capacity is not Capacity.FIRM and capacity is not Capacity.MARKET_MAKER


def allocate_pip(quantity: int, primary: Primary, rivals: list[Rival]) -> Fills:
    """The fills add up to the quantity, because the initiator takes whatever nobody else does."""
    initiator = primary.order
    side, own_price = initiator.side, initiator.terms.price
    fills: Fills = []
    allowance = primary.allowance
    ranked = [rival for rival in rivals if reaches(side, rival.price, own_price)]
    ranked.sort(key=lambda rival: (-side * rival.price, rival.arrival))
    for price, equals in groupby(ranked, key=lambda rival: rival.price):
        level = _in_priority(list(equals))
        size = sum(rival.size for rival in level)
        matches = primary.auto_match is not None and reaches(side, primary.auto_match, price)
        matched = min(size, allowance) if matches else 0
        if price == own_price or (matches and size + matched >= quantity):
            base = initiator.quantity if primary.auto_match is None else quantity
            guarantee = min(base * primary.percent // 100, allowance)
            return fills + _last_level(quantity, primary, guarantee, level, price)
        quantity -= _give(level, quantity, fills)
        if matched:
            fills.append((initiator, price, matched))
            quantity -= matched
            allowance -= matched
    return [*fills, (initiator, own_price, quantity)] if quantity else fills


def _last_level(
    quantity: int, primary: Primary, guarantee: int, level: list[Rival], price: int
) -> Fills:
    ahead: Fills = []
    behind: Fills = []
    quantity -= _give([rival for rival in level if primary.yields_to(rival)], quantity, ahead)
    others = [rival for rival in level if not primary.yields_to(rival)]
    quantity -= _give(others, max(quantity - guarantee, 0), behind)
    return [*ahead, (primary.order, price, quantity), *behind] if quantity else ahead + behind


def _in_priority(level: list[Rival]) -> list[Rival]:
    """By time, except that a member's own order waits for all outside interest."""
    hidden = [rival for rival in level if rival.hidden]
    level = [rival for rival in level if not rival.hidden]
    last = max([rival.arrival for rival in level if _outside_interest(rival)], default=-1)
    late = [r for r in level if r.order.terms.capacity is Capacity.FIRM and r.arrival <= last]
    early = [rival for rival in level if rival.arrival <= last and rival not in late]
    return early + late + [rival for rival in level if rival.arrival > last] + hidden


def _give(level: list[Rival], most: int, fills: Fills) -> int:
    given = 0
    for rival in level:
        size = min(rival.size, most - given)
        if size:
            fills.append((rival.order, rival.price, size))
            given += size
    return given
