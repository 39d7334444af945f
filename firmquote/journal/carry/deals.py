"""A trade as it is being pieced together."""

from collections.abc import Iterator

from exchange.clearing.activity import FILL, Activity
from exchange.clearing.history import amend_fill
from exchange.events import Event, Filled, Traded
from exchange.listing import Trade
from exchange.matcher import Matcher, fee_rate, move_position
from exchange.orders import Member, Order
from exchange.prices import BUY, SELL
from exchange.terms import Liquidity, Sale, Status
from firmquote.journal.carry.reports import Report

# The side whose fill comes first, which outside an auction is the taker's; and if it is an auction.
Manner = tuple[int, bool]


class Deal:
    def __init__(self, sale: Traded, buyer: Order, seller: Order, manner: Manner) -> None:
        self.sale = sale
        self.orders = {BUY: buyer, SELL: seller}
        self.manner = manner
        self.manner_known = False
        self.had_twin = False  # the trial made the same trade
        self.reports: dict[int, Report] = {}
        self.fills: dict[int, Filled] = {}

    def substance(self) -> tuple[object, ...]:
        return *self.orders.values(), self.sale.price, self.sale.size, self.sale.venue.name

    def describe(self) -> str:
        buyer, seller = (f"{each.member.name} (order {each.id})" for each in self.orders.values())
        return f"{buyer} bought from {seller}"

    def note_fill(self, side: int, quantity: int, filled: int, notional: int) -> Filled:
        """Its order's state just after it."""
        sale = self.sale
        fill = self.fills[side] = Filled(
            self.orders[side],
            sale.trade_id,
            sale.venue,
            sale.price,
            sale.size,
            Liquidity.AUCTION,
            0,
        )
        fill.quantity, fill.filled, fill.notional = quantity, filled, notional
        fill.leaves = quantity - filled
        fill.status = Status.PARTIALLY_FILLED if fill.leaves else Status.FILLED
        return fill

    def events(self) -> list[Event]:
        first, auction = self.manner
        for side, fill in self.fills.items():
            order, report = self.orders[side], self.reports.get(side)
            role = Liquidity.REMOVED if side == first else Liquidity.ADDED
            role = Liquidity.AUCTION if auction else role
            routed = role is Liquidity.REMOVED and order.book.venue is not self.sale.venue
            fill.liquidity = Liquidity.ROUTED if routed else role
            fill.fee = fee_rate(order, self.sale.venue, role) * self.sale.size
            if report is not None and "9606" in report.tags:
                fill.fee = report.money("9606")
        return [self.fills[first], self.fills[-first], self.sale]

    def book(self, matcher: Matcher) -> Trade:
        """Enters it in both accounts."""
        sale, listing = self.sale, self.orders[BUY].book.listing
        if sale.sale is Sale.AUCTION and not self.manner[1]:
            sale.sale = Sale.REGULAR
        for side, order in self.orders.items():
            order.traded = True
            matcher.book_fill(order, sale, self.fills[side].fee)
        trade = Trade(sale, matcher.now, self.orders[BUY], self.orders[SELL])
        trade.buyer_fee, trade.seller_fee = (self.fills[s].fee // sale.size for s in (BUY, SELL))
        trade.reference = listing.last_price or listing.previous_close
        listing.last_price = sale.price
        return trade


def unbook(trade: Trade) -> None:
    sale = trade.sale
    for order, rate in ((trade.buyer, trade.buyer_fee), (trade.seller, trade.seller_fee)):
        move_position(order, -sale.size, -sale.price * sale.size, -rate * sale.size)
        amend_fill(order, sale.trade_id, 0, 0, 0)
    trade.buyer.book.listing.last_price = trade.reference


def renumber_fills(members: dict[str, Member], events: list[Event]) -> None:
    """Gives a step's activities the IDs that its fills ended up with."""
    latest: dict[str, Iterator[Activity]] = {}
    for event in reversed(events):
        if type(event) is Filled:
            name = event.terms.member
            if name not in latest:
                latest[name] = (it for it in reversed(members[name].activities) if it.kind == FILL)
            if (activity := next(latest[name], None)) is not None:
                activity.order_id, activity.trade_id = event.order_id, event.trade_id
