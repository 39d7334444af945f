"""Every order by its ID, as it stood before the step, and the IDs themselves."""

from typing import NamedTuple

from exchange.book import Book
from exchange.commands import NewOrder
from exchange.episode import Episode
from exchange.events import Event, OrderEvent, Quoted
from exchange.listing import Trade
from exchange.orders import Order
from exchange.spreads.book import whole_of
from firmquote.journal.carry.reports import Kind, Report
from firmquote.simulation.simulation import Simulation
from gateway.application.symbology import for_version

# Where an episode keeps orders by their IDs.
_HELD = ("orders", "pegged", "arrivals", "responses")


class Before(NamedTuple):
    terms: NewOrder
    quantity: int
    ranked: int
    shown: int
    turn: int
    resting: bool
    slid: bool
    episode: Episode | None
    stop: int  # that it still waited for
    filled: int


def quote_sides(book: Book) -> list[Order]:
    sides = [side for quote in book.quotes.values() for side in (quote.bid, quote.offer)]
    return [side for side in sides if side is not None]


class Register:
    """An ID that a report proves to be another's is swapped for a spare, above any ever issued."""

    def __init__(self, simulation: Simulation, most_orders: int, told_trades: set[int]) -> None:
        self._exchange = exchange = simulation.exchange
        self._matcher = matcher = exchange.matcher
        self._fees = simulation.reporter.fees
        self.orders: dict[int, Order] = {}
        self.before: dict[Order, Before] = {}
        self.published: dict[Book, Quoted | None] = {}
        self.episodes: dict[Book, Episode | None] = {}
        self.in_pips: set[Order] = set()
        self.doubted: list[Order] = []  # cancelled by the present rules, with no report to say so
        self.told_trades = sorted(told_trades)
        self.first_spare_order = self.spare_order = matcher.last_order_id + most_orders
        last_trade = max(told_trades | {matcher.last_trade_id})
        self.first_spare_trade = self.spare_trade = last_trade + 10 * most_orders + 1000
        self.renumbered: list[str] = []
        for listing in exchange.directory.everything():
            for book in listing.books:
                self.published[book], self.episodes[book] = book.published, book.episode
                _number_queues(book)
        for member in exchange.directory.members.values():
            for order in member.live():
                self.remember(order)

    def remember(self, order: Order) -> None:
        self.orders[order.id] = order
        if order.committed:
            self.in_pips.add(order)
        self.before[order] = Before(
            order.terms, order.quantity, order.ranked, order.shown, order.turn,
            order.level is not None or order.shelved, order.slid, order.book.episode,
            order.waiting_stop(), order.filled,
        )  # fmt: skip

    def meet(self, events: list[Event]) -> None:
        """Learns of the orders and quote sides that a step has made."""
        for book in self._exchange.changed.all():
            self.orders.update({side.id: side for side in quote_sides(book)})
        for event in events:
            trade = self._matcher.trades.get(getattr(event, "trade_id", 0))
            if trade is not None:
                self.orders.update({o.id: o for o in map(whole_of, (trade.buyer, trade.seller))})
        for event in events:
            if isinstance(event, OrderEvent) and self.of(event) is None:
                self.orders[event.order_id] = self._finished(event)

    def of(self, event: OrderEvent) -> Order | None:
        order = self.orders.get(event.order_id)
        # A quote's side takes a new ID when it is used again.
        return order if order is not None and order.id == event.order_id else None

    def _finished(self, event: OrderEvent) -> Order:
        directory, terms = self._exchange.directory, event.terms
        member = directory.members[terms.member]
        order = member.find(terms.client_id)
        if order is None or order.id != event.order_id:  # a quote's side, cancelled as it came
            order = Order(
                event.order_id,
                terms,
                member,
                directory.book(directory.listing(terms.symbol), event.venue),
            )
            order.is_quote, order.open, order.ended = True, 0, getattr(event, "reason", None)
        return order

    def end_step(self, events: list[Event], in_depth: bool) -> None:
        """`in_depth` is for a step that may have moved orders without an event."""
        for event in events:
            if isinstance(event, OrderEvent) and (order := self.of(event)) is not None:
                self.remember(order)
        for book in self._exchange.changed.all():
            self.published[book], self.episodes[book] = book.published, book.episode
            resting = book.bids.orders() + book.offers.orders() if in_depth else []
            for order in quote_sides(book) + resting:
                self.remember(order)

    def find(self, report: Report, ended: list[Order], claimed: set[Order]) -> Order | None:
        """The order that a report is about. `ended` are those that the trial has just ended."""
        member = self._exchange.directory.members.get(report.member)
        if member is None:
            return None
        known = self.orders.get(report.order_id)
        if known is not None and (known.member is not member or known.id != report.order_id):
            known = None
        if known is not None and not known.is_quote and known.terms.side == report.side:
            return known
        if known is not None and _is_side(known, report) and (known.open or known in ended):
            return known
        # No message gives a quote's side its ID before it trades or ends, so ours may be off.
        sides = [
            side
            for side in [*member.quote_sides, *ended]
            if side.member is member and side not in claimed and _is_side(side, report)
        ]
        if sides:
            return min(sides, key=lambda side: (side.quantity != report.quantity, side.id))
        named = member.find(report.tags.get("41", report.client_id))
        return named if named is not None and named.terms.side == report.side else None

    def count_orders_from(self, last: int) -> None:
        for order_id in range(last + 1, self._matcher.last_order_id + 1):
            self._vacate(order_id)
        self._matcher.last_order_id = last

    def _vacate(self, order_id: int) -> None:
        holder = self.orders.pop(order_id, None)
        if holder is not None and holder.id == order_id:
            self.spare_order += 1
            if not holder.is_quote:
                self.renumbered.append(
                    f"order {order_id} of {holder.member.name} is now {self.spare_order}"
                )
            self.renumber({holder: self.spare_order})

    def renumber(self, ids: dict[Order, int]) -> None:
        for order in ids:
            self.orders.pop(order.id, None)
        for order_id in ids.values():
            self._vacate(order_id)
        changes = {order.id: order_id for order, order_id in ids.items()}
        tables = {id(table): table for order in ids for table in _tables(order)}
        for table in tables.values():
            if not changes.keys().isdisjoint(table):
                rows = [(changes.get(key, key), value) for key, value in table.items()]
                table.clear()
                table.update(rows)
        for order, order_id in ids.items():
            order.id = order_id
            self.orders[order_id] = order
            if order_id <= self.first_spare_order:
                self._matcher.last_order_id = max(self._matcher.last_order_id, order_id)

    def next_spare_trade(self) -> int:
        self.spare_trade += 1
        return self.spare_trade

    def file_trade(self, trade: Trade) -> None:
        self._vacate_trade(trade.sale.trade_id)
        self._matcher.trades[trade.sale.trade_id] = trade

    def _vacate_trade(self, trade_id: int) -> None:
        trades = self._matcher.trades
        holder = trades.pop(trade_id, None)
        if holder is not None:
            spare = holder.sale.trade_id = self.next_spare_trade()
            trades[spare] = holder
            self._fees.renumber(trade_id, spare)
            self.renumbered.append(f"trade {trade_id}, which may never have been, is now {spare}")

    def count_trades_from(self, last: int) -> None:
        """Inferred trades have taken more IDs than there were."""
        for trade_id in range(last + 1, self._matcher.last_trade_id + 1):
            self._vacate_trade(trade_id)
        self._matcher.last_trade_id = last


def _is_side(order: Order, report: Report) -> bool:
    terms = order.terms
    return (
        order.is_quote
        and (terms.client_id, terms.side, terms.price)
        == (report.client_id, report.side, report.limit())
        and (report.kind is not Kind.FILLED or report.tags["30"] == order.book.venue.name)
        and for_version(terms.memo, report.is_42) in report.text
    )


def _tables(order: Order) -> list[dict[int, Order]]:
    book = order.book
    side = book.side(order.side)
    held = [getattr(book.episode, name, {}) for name in _HELD]
    return [side.watching, side.shown_pegs, book.on_close, book.listing.pegged, *held]


def _number_queues(book: Book) -> None:
    """A snapshot without turns has IDs in their place, which a replace leaves out of order."""
    for level in book.bids.levels() + book.offers.levels():
        orders = level.orders()
        for order, turn in zip(orders, sorted(each.turn for each in orders), strict=True):
            order.turn = turn
