"""The directed orders within a scope, as the pilot and surveillance reports both read them."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from exchange.prices import BUY, format_price
from firmquote.common import new_york
from firmquote.reports.scope import Scope, total
from firmquote.reports.tables import Row, numbers, texts
from firmquote.simulation.gather.arrival import Arrival
from firmquote.simulation.gather.ledger import Counts, Route, month_of

ORDER_COLUMNS = [
    *texts(time="Time", sender="Sender", client_id="ClOrdID", maker="Maker"),
    *texts(symbol="Series", side="Side"),
    *numbers(size="Size", nbbo="NBBO ($)"),
]


class Flow(NamedTuple):
    """A day's counts for one route. A maker's own orders have no sender."""

    day: str
    venue: str
    root: str
    maker: str
    sender: str
    capacity: str
    counts: Counts


def _within(scope: Scope, route: Route) -> bool:
    _, root, maker, sender, _ = route
    return scope.has_root(root) and scope.has_member(maker, sender)


def flows(scope: Scope) -> list[Flow]:
    return [
        Flow(day.name, *route, counts)
        for day in scope.days()
        for route, counts in day.directed.items()
        if _within(scope, route)
    ]


def summed(some: Iterable[Flow]) -> Counter[str]:
    return total(flow.counts for flow in some)


def arrivals(scope: Scope, kept: Iterable[Arrival]) -> list[Arrival]:
    return [
        each for each in kept if month_of(each.day) == scope.month and _within(scope, each.route)
    ]


def order_row(arrival: Arrival) -> Row:
    _, _, maker, sender, _ = arrival.route
    return {
        "time": new_york.to_datetime(arrival.time).isoformat(timespec="milliseconds"),
        "sender": sender,
        "client_id": arrival.client_id,
        "maker": maker or None,
        "symbol": arrival.symbol,
        "side": "buy" if arrival.side == BUY else "sell",
        "size": arrival.size,
        "nbbo": format_price(arrival.best) if arrival.best else None,
    }


def omitted(listed: int, counted: int) -> list[str]:
    """A note for a list of orders that has lost its older rows."""
    if listed >= counted:
        return []
    return [f"The latest {listed} of {counted} orders are listed; the totals count them all."]
