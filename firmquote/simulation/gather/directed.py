"""Counts directed orders and makers' price improving orders, for the pilot and surveillance."""

from collections import deque
from typing import Any, Final

from exchange.commands import NewOrder
from exchange.engine import Exchange
from exchange.events import Accepted, Directed, Event, Filled, OrderEvent, Replaced
from exchange.instruments import root_of
from exchange.terms import Improvement, Liquidity
from firmquote.common.enum_names import word
from firmquote.simulation.gather.arrival import Arrival, Fill, restore_arrival
from firmquote.simulation.gather.ledger import Counts, Ledger, Route, add
from firmquote.simulation.gather.moves import NO_MOVE, Moves

NO_MAKER: Final = ""


def in_pilot(terms: NewOrder) -> bool:
    """A directed order or an MMPI order. None is both."""
    return bool(terms.directed_to) or terms.improvement is Improvement.MAKER


class DirectedOrders:
    def __init__(
        self, exchange: Exchange, ledger: Ledger, most: int, window: int, same_firm_window: int
    ) -> None:
        self._exchange = exchange
        self._ledger = ledger
        self._window = window
        self._same_firm_window = same_firm_window
        self._moves = Moves(exchange)
        # By live order in the pilot, its terms, since a replace does not say what it changed.
        self._live: dict[int, NewOrder] = {}
        self._arrivals = 0
        self.latest: deque[Arrival] = deque(maxlen=most)
        self.flagged: deque[Arrival] = deque(maxlen=most)
        self._by_trade: dict[int, Arrival] = {}

    def hear(self, event: OrderEvent, events: list[Event], now: int) -> None:
        """Any event of an order in the pilot, and any replace, which may take one out of it."""
        if event.leaves == 0 or not in_pilot(event.terms):
            if self._live.pop(event.order_id, None) is not None:
                self._moves.ended(event.order_id)
        elif isinstance(event, (Accepted, Replaced)):
            self._submit(event, now)
        elif isinstance(event, Directed):
            self._arrive(event, events, now)

    def _submit(self, event: OrderEvent, now: int) -> None:
        """A replace submits an order if it makes it MMPI or directed, or names another maker."""
        terms, old = event.terms, self._live.get(event.order_id)
        self._live[event.order_id] = terms
        submitted = old is None or old.directed_to != terms.directed_to
        if not terms.directed_to:
            self._moves.priced(event, now)
            if submitted:
                route = (event.venue.name, root_of(terms.symbol), terms.member, "", "")
                add(self._counts(route), "mmpi_orders", 1)
        elif submitted:
            self._moves.ended(event.order_id)
            add(self._counts(self._route(event)), "orders", 1)

    def _route(self, event: OrderEvent) -> Route:
        terms = event.terms
        # The tag is free text, and a key for each mistake in it would grow without bound.
        named = self._exchange.directory.members.get(terms.directed_to)
        maker = named.name if named is not None and named.settings.maker else NO_MAKER
        return (event.venue.name, root_of(terms.symbol), maker, terms.member, word(terms.capacity))

    def _counts(self, route: Route) -> Counts:
        return self._ledger.today.directed.setdefault(route, {})

    def _arrive(self, event: Directed, events: list[Event], now: int) -> None:
        terms = event.terms
        self._arrivals += 1
        arrival = Arrival(self._arrivals, self._ledger.today.name, now, self._route(event))
        arrival.client_id, arrival.symbol = terms.client_id, terms.symbol
        arrival.side, arrival.size = terms.side, event.leaves
        arrival.best, arrival.makers_orders = event.best, event.at_best
        arrival.fills = _fills_as_taker(event.order_id, events[events.index(event) :])
        self._watch(arrival, terms.directed_to, terms.member)
        self.latest.append(arrival)
        self._count(arrival, 1)
        for fill in arrival.fills:
            self._by_trade[fill.trade_id] = arrival
        # A trade that the exchange has forgotten cannot be busted.
        trades = self._exchange.matcher.trades
        if len(self._by_trade) > 2 * len(trades):
            self._by_trade = {key: each for key, each in self._by_trade.items() if key in trades}

    def _watch(self, arrival: Arrival, maker: str, sender: str) -> None:
        moved = self._moves.there_since(arrival.makers_orders)
        if moved == NO_MOVE:
            return
        members = self._exchange.directory.members
        arrival.same_firm = members[maker].settings.firm == members[sender].settings.firm
        if arrival.time - moved <= (self._same_firm_window if arrival.same_firm else self._window):
            arrival.lead = arrival.time - moved
            self.flagged.append(arrival)

    def _count(self, arrival: Arrival, sign: int) -> None:
        counts = self._counts(arrival.route)
        for name, amount in arrival.counts().items():
            add(counts, name, sign * amount)

    def amend(self, trade_id: int, price: int, size: int) -> None:
        """A trade of today's now has this price and size."""
        arrival = self._by_trade.get(trade_id)
        if arrival is not None:
            self._count(arrival, -1)
            for fill in arrival.fills:
                if fill.trade_id == trade_id:
                    fill.price, fill.size = price, size
            self._count(arrival, 1)

    def start_day(self) -> None:
        self._by_trade.clear()

    def state(self) -> dict[str, Any]:
        kept = {each.number: each for each in self._by_trade.values()}
        kept.update({each.number: each for each in [*self.latest, *self.flagged]})
        return {
            "count": self._arrivals,
            "arrivals": [each.state() for each in kept.values()],
            "latest": [each.number for each in self.latest],
            "flagged": [each.number for each in self.flagged],
            "trades": [[key, each.number] for key, each in self._by_trade.items()],
            "moves": self._moves.state(),
        }

    def restore(self, state: dict[str, Any]) -> None:
        kept = {each["number"]: restore_arrival(each) for each in state["arrivals"]}
        self._arrivals = state["count"]
        self.latest = deque([kept[number] for number in state["latest"]], self.latest.maxlen)
        self.flagged = deque([kept[number] for number in state["flagged"]], self.flagged.maxlen)
        self._by_trade = {key: kept[number] for key, number in state["trades"]}
        self._live = {
            order.id: order.terms
            for member in self._exchange.directory.members.values()
            for order in member.orders.values()
            if in_pilot(order.terms)
        }
        # An older snapshot may hold the move of an order that is MMPI no longer.
        mmpi = {key for key, terms in self._live.items() if not terms.directed_to}
        self._moves.restore([row for row in state["moves"] if row[0] in mmpi])


def _fills_as_taker(order_id: int, events: list[Event]) -> list[Fill]:
    fills = [event for event in events if isinstance(event, Filled)]
    taken = {
        fill.trade_id
        for fill in fills
        if fill.order_id == order_id and fill.liquidity in (Liquidity.REMOVED, Liquidity.ROUTED)
    }
    return [
        Fill(f.trade_id, f.price, f.size, f.order_id, f.terms.improvement is Improvement.MAKER)
        for f in fills
        if f.trade_id in taken and f.order_id != order_id
    ]
