"""Asks a step's digest whether the step differed only in its numbering or its order of quotes."""

from collections.abc import Iterator
from itertools import permutations

from exchange.events import Event, Filled, OrderEvent, Quoted, Traded
from firmquote.journal.outcome import MODULUS, outcome

_MOST_SHUFFLED = 4
_DRIFTS = sorted(range(-64, 65), key=abs)


def shuffles(events: list[Event]) -> Iterator[list[Event]]:
    """The events with their quotes in each order, if those are few."""
    quotes = [event for event in events if isinstance(event, Quoted)]
    if not 1 < len(quotes) <= _MOST_SHUFFLED:
        yield events
        return
    others = [event for event in events if not isinstance(event, Quoted)]
    for shuffled in permutations(quotes):
        yield [*others, *shuffled]


def _shift(
    of_new: list[OrderEvent], sales: list[Filled | Traded], orders: int, trades: int
) -> None:
    for event in of_new:
        event.order_id += orders
    for sale in sales:
        sale.trade_id += trades


def find_drift(events: list[Event], new: range, digest: int) -> tuple[int, int] | None:
    """What to add to the `new` order IDs, and to the trade IDs, for the events to have the digest.

    An amended step in any series can leave the counters a little off. The digest is linear in
    both, so this solves for them. A chance fit has odds of under one in a million.
    """
    of_new = [each for each in events if isinstance(each, OrderEvent) and each.order_id in new]
    sales = [each for each in events if isinstance(each, Filled | Traded)]
    for shuffled in shuffles(events):
        plain = outcome(shuffled)
        slopes = []
        for orders, trades in ((1, 0), (0, 1)):
            _shift(of_new, sales, orders, trades)
            slopes.append(outcome(shuffled) - plain)
            _shift(of_new, sales, -orders, -trades)
        by_gap = {drift * slopes[1] % MODULUS: drift for drift in reversed(_DRIFTS)}
        for drift in _DRIFTS:
            found = by_gap.get((digest - plain - drift * slopes[0]) % MODULUS)
            if found is not None:
                return drift, found
    return None
