"""Counts orders and added shares for the Investor Support Program, NASDAQ Rule 7014."""

from fnmatch import fnmatchcase
from typing import Any, Final

from exchange.commands import DO_NOT_ROUTE, MARKET, MIDPOINT, NewOrder
from exchange.engine import Exchange
from exchange.events import Accepted, FillBusted, FillCorrected, Filled, OrderEvent
from exchange.terms import Liquidity, TimeInForce
from exchange.venues import Venue
from firmquote.simulation.gather.ledger import Ledger, add, month_of

# Each order of a designated port is counted under exactly one of these.
EXECUTED: Final = "executed"
UNEXECUTED: Final = "unexecuted"
PEGGED: Final = "pegged"
ODD_LOT: Final = "odd_lot"
CANNOT_REST: Final = "cannot_rest"
TOOK_ONLY: Final = "took_only"


class PortOrder:
    def __init__(self, order_id: int, day: str, exclusion: str) -> None:
        self.id = order_id
        self.day = day
        self.exclusion = exclusion
        self.added = 0
        self.other = 0  # shares taken, routed or crossed
        self.last_trade = 0
        self.live = True

    def kind(self) -> str:
        if self.exclusion:
            return self.exclusion
        return EXECUTED if self.added else TOOK_ONLY if self.other else UNEXECUTED


class AddedLiquidity:
    def __init__(
        self,
        exchange: Exchange,
        ledger: Ledger,
        venue: Venue | None,
        ports: list[str],
        round_lot: int,
        lowest_price: int,
    ) -> None:
        self._exchange = exchange
        self._ledger = ledger
        self._venue = venue
        self._ports = ports
        self._round_lot = round_lot
        self._lowest_price = lowest_price
        self._designated: dict[str, bool] = {}
        # Those that are live, or have a trade that can still be busted.
        self._orders: dict[int, PortOrder] = {}
        self._finished = 0
        # By trade: the order that added, and whether it was displayed.
        self._adders: dict[int, tuple[int, bool]] = {}

    def is_port(self, member: str) -> bool:
        if member not in self._designated:
            self._designated[member] = any(fnmatchcase(member, each) for each in self._ports)
        return self._designated[member]

    def hear(self, event: OrderEvent) -> None:
        terms = event.terms
        if isinstance(event, Accepted):
            if event.venue is self._venue and self.is_port(terms.member):
                entered = PortOrder(event.order_id, self._ledger.today.name, self._exclusion(terms))
                self._orders[entered.id] = entered
                self._count(terms.member, entered, 1)
            return
        order = self._orders.get(event.order_id)
        if isinstance(event, Filled):
            self._fill(event, order)
        elif isinstance(event, FillBusted):
            self._move(event, event.trade_id, order, event.price, -event.size)
            if isinstance(event, FillCorrected):
                self._move(event, event.trade_id, order, event.new_price, event.new_size)
        if order is not None and order.live and event.leaves == 0:
            order.live = False
            if order.last_trade:
                self._finished += 1
            else:
                del self._orders[order.id]
        if len(self._adders) + self._finished > 4 * len(self._exchange.matcher.trades):
            self.forget_settled()

    def _exclusion(self, terms: NewOrder) -> str:
        if terms.hidden == MIDPOINT:
            return PEGGED
        if terms.quantity < self._round_lot:
            return ODD_LOT
        rests = terms.time_in_force in (TimeInForce.DAY, TimeInForce.GTC, TimeInForce.GTD)
        return "" if rests and terms.price != MARKET else CANNOT_REST

    def _fill(self, fill: Filled, order: PortOrder | None) -> None:
        if fill.liquidity is Liquidity.ADDED and fill.venue is self._venue and _entered_here(fill):
            self._adders[fill.trade_id] = (fill.order_id, fill.terms.hidden != MIDPOINT)
        if order is not None:
            order.last_trade = fill.trade_id
        self._move(fill, fill.trade_id, order, fill.price, fill.size)

    def _move(
        self, event: OrderEvent, trade_id: int, order: PortOrder | None, price: int, size: int
    ) -> None:
        """Counts a fill, or with a negative size takes it back."""
        member, adder = event.terms.member, self._adders.get(trade_id)
        added = size if adder is not None and adder[0] == event.order_id else 0
        if added:
            counts = self._ledger.today.liquidity.setdefault(member, {})
            add(counts, "shares", added)
            if order is not None:
                add(counts, "port_shares", added)
                if adder is not None and adder[1] and price >= self._lowest_price:
                    add(counts, "earning_shares", added)
        if order is not None:
            self._count(member, order, -1)
            order.added += added
            order.other += size - added
            self._count(member, order, 1)

    def _count(self, member: str, order: PortOrder, sign: int) -> None:
        """The ratio is of orders entered and executed within one month."""
        if month_of(order.day) == month_of(self._ledger.today.name):
            add(self._ledger.days[order.day].liquidity.setdefault(member, {}), order.kind(), sign)

    def forget_settled(self) -> None:
        """A trade that the exchange has forgotten cannot be busted."""
        trades = self._exchange.matcher.trades
        self._adders = {key: adder for key, adder in self._adders.items() if key in trades}
        self._keep(
            [each for each in self._orders.values() if each.live or each.last_trade in trades]
        )

    def _keep(self, orders: list[PortOrder]) -> None:
        self._orders = {order.id: order for order in orders}
        self._finished = len([order for order in orders if not order.live])

    def state(self) -> dict[str, Any]:
        return {
            "orders": [
                [
                    each.id,
                    each.day,
                    each.exclusion,
                    each.added,
                    each.other,
                    each.last_trade,
                    each.live,
                ]
                for each in self._orders.values()
            ],
            "adders": [[key, adder[0], adder[1]] for key, adder in self._adders.items()],
        }

    def restore(self, state: dict[str, Any]) -> None:
        orders: list[PortOrder] = []
        for row in state["orders"]:
            order = PortOrder(row[0], row[1], row[2])
            order.added, order.other, order.last_trade, order.live = row[3:]
            orders.append(order)
        self._keep(orders)
        self._adders = {row[0]: (row[1], row[2]) for row in state["adders"]}


def _entered_here(fill: Filled) -> bool:
    """An order that another venue's strategy left on this book came through that venue's port."""
    strategy, rule = fill.terms.routing, fill.venue.routing
    return strategy == DO_NOT_ROUTE or (rule is not None and strategy in rule.stepped)
