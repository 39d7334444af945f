"""The moves that every rule is made of: trade, post, lift, cancel.

No rule calls back into order handling. It puts the order in `waiting`, and the engine
works that queue until the market is at rest.
"""

from collections import deque
from typing import Final

from exchange.book import UNSEEN, Book, Books, Level
from exchange.clearing.activity import FILL, Activity, cost_after
from exchange.events import Cancelled, Event, Filled, Noted, Repriced, Traded
from exchange.listing import Listing, Trade
from exchange.orders import Member, Order, Position, Reserve
from exchange.prices import BUY, SELL, times
from exchange.reasons import Reason
from exchange.spreads.book import LegOrder
from exchange.tally import Tally
from exchange.terms import Liquidity, Sale
from exchange.timers import Timer, Timers
from exchange.trade_index import TradeIndex
from exchange.venues import Venue

# A leg of a spread is priced as part of a whole, so its print elects no stop.
_ELECTING: Final = (Sale.REGULAR, Sale.SWEEP, Sale.REOPENING, Sale.AUCTION)


class Matcher:
    def __init__(self, now: int) -> None:
        self.now = now
        self.events: list[Event] = []
        self.timers = Timers()
        self.waiting: deque[Order] = deque()
        self.restoring: list[Order] = []
        self.touched = Books()
        self.stale = Books()
        self.unreviewed = Books()
        self.firm_again: list[tuple[Book, int]] = []
        self.drained: list[Order] = []  # reserve orders whose shown part is used up
        self.stirred: dict[Listing, None] = {}  # changed, and with unseen orders to look at
        self.trades: dict[int, Trade] = {}
        self.trade_index = TradeIndex()
        # By symbol and venue, the day's trades that are too old to be kept one by one.
        self.tallies: dict[tuple[str, str], Tally] = {}
        self.last_order_id = 0
        self.last_turn = 0
        self.last_trade_id = 0
        self.last_auction_id = 0
        self.last_activity_id = 0

    def next_order_id(self) -> int:
        self.last_order_id += 1
        return self.last_order_id

    def next_auction_id(self) -> str:
        self.last_auction_id += 1
        return f"A{self.last_auction_id}"

    def stamp(self, order: Order) -> None:
        self.last_turn += 1
        order.turn = self.last_turn

    def start(self, timer: Timer, duration: int) -> None:
        self.timers.set(timer, self.now + duration)

    def note(self, order: Order, rule: str, text: str) -> None:
        self.events.append(Noted(order, rule, text))

    def touch(self, book: Book) -> None:
        if not book.stale:
            book.stale = True
            self.stale.push(book)
            if not book.touched:
                book.touched = True
                self.touched.push(book)

    def refresh(self) -> None:
        """Brings the tops of changed books up to date, so that away prices are true."""
        if self.drained:
            self._refill()
        while self.stale.size:
            book = self.stale.pop()
            if book.listing.unseen is not None:
                self.stirred[book.listing] = None
            bids_were_firm = book.bids.firm
            offers_were_firm = book.offers.firm
            book.refresh()
            if book.bids.firm and not bids_were_firm:
                self.firm_again.append((book, BUY))
            if book.offers.firm and not offers_were_firm:
                self.firm_again.append((book, SELL))
            self.unreviewed.push(book)

    def _refill(self) -> None:
        """Before any venue looks, or it would take the price for gone."""
        drained, self.drained = self.drained, []
        for order in drained:
            if order.level is not None and order.showing() == 0:
                side, slid = order.book.side(order.side), order.slid
                watching = order.id in side.watching
                self.lift(order)
                self.post(order, order.ranked, slid)
                if watching:
                    side.watching[order.id] = order
                self.note(order, "reserve", f"it shows {order.showing()} more, last in the queue")

    def park(self, order: Order) -> None:
        """Has an order with a trigger wait unseen."""
        order.book.listing.add_unseen(order)
        self.stirred[order.book.listing] = None

    def post(self, order: Order, price: int, slid: bool) -> None:
        """Rests the order at a price. A slid order is shown one tick back."""
        book = order.book
        if slid:
            shown = book.ticks.back(order.side, price)
        else:
            shown = order.shown if order.pegged else book.ticks.round_back(order.side, price)
        if order.since == 0:
            order.since = self.now
        moved = price != order.ranked or shown != order.shown
        order.ranked = price
        order.shown = shown
        order.slid = slid
        if order.reserve is not None:
            order.reserve.hidden = max(order.open - order.reserve.shown, 0)
        self.stamp(order)
        book.side(order.side).add(order)
        self.touch(book)
        if moved:
            self.events.append(Repriced(order))

    def watch(self, order: Order, away: int) -> None:
        """Has a resting order looked at again when the away price moves."""
        side = order.book.side(order.side)
        side.watching[order.id] = order
        order.book.listing.watched = True
        if side.away_seen != away:
            side.away_seen = UNSEEN

    def lift(self, order: Order) -> None:
        """Takes the order off the book, if it is there."""
        level = order.level
        if level is not None:
            order.book.side(order.side).remove(order, level)
            order.slid = False
        self.touch(order.book)

    def withdraw(self, order: Order) -> None:
        """Takes the order off the book and out of any episode."""
        self.lift(order)
        if order.book.on_close:
            order.book.on_close.pop(order.id, None)
        if order.trigger is not None:
            order.book.listing.drop_unseen(order)
        if order.pegged:
            order.book.listing.pegged.pop(order.id, None)
        episode = order.book.episode
        if episode is not None:
            episode.forget(order)

    def requeue(self, order: Order) -> None:
        self.lift(order)
        self.waiting.append(order)

    def shelve(self, order: Order) -> None:
        """Lifts a resting order, which keeps its place for when it is handed back."""
        slid = order.slid
        self.lift(order)
        order.slid = slid
        # A peg is priced anew, and an order that is about to route has not come to rest.
        order.shelved = not (order.pegged or order.pieces or (slid and order.route is not None))

    def hand_back(self, orders: list[Order]) -> None:
        """The one way back to a book, for orders that a rule has kept off it.

        What was resting is restored first, in the order given. What was waiting is then worked
        oldest first; pegs come last, once there is a whole NBBO to price them by.
        """
        self.restoring += [order for order in orders if order.shelved]
        waiting = [order for order in orders if not order.shelved]
        self.waiting.extend(sorted(waiting, key=lambda order: (order.pegged, order.turn)))

    def reduce(self, order: Order, size: int) -> None:
        """Takes from the open quantity. The order keeps its place while any is left."""
        order.open -= size
        if order.level is not None:
            order.book.side(order.side).resize(order, order.level, -size)
            if order.reserve is not None:
                self._draw_on(order.reserve, order, order.level)
        if order.open:
            self.touch(order.book)
        else:
            self.lift(order)

    def _draw_on(self, reserve: Reserve, order: Order, level: Level) -> None:
        """The shown part goes first."""
        hidden = min(max(reserve.hidden, order.open - reserve.shown), order.open)
        order.book.side(order.side).hide(order, level, hidden - reserve.hidden)
        reserve.hidden = hidden
        if 0 < hidden == order.open:
            self.drained.append(order)

    def trade(self, incoming: Order, resting: Order, price: int, size: int) -> None:
        sale = Sale.SWEEP if incoming.sweep else Sale.REGULAR
        self._execute(incoming, resting, price, size, sale, Liquidity.REMOVED, Liquidity.ADDED)

    def cross(self, one: Order, other: Order, price: int, size: int, sale: Sale) -> None:
        """A trade in an auction, where neither side is the taker."""
        self._execute(one, other, price, size, sale, Liquidity.AUCTION, Liquidity.AUCTION)

    def _execute(
        self,
        one: Order,
        other: Order,
        price: int,
        size: int,
        sale: Sale,
        ones_role: Liquidity,
        others_role: Liquidity,
    ) -> None:
        book = other.book
        if isinstance(one, LegOrder):
            sale = one.sale
        elif book.reopening:
            book.reopening = False
            sale = Sale.REOPENING
        listing, venue = book.listing, book.venue
        if listing.unseen is not None and sale in _ELECTING:
            listing.unseen.note_sale(price)
        self.last_trade_id += 1
        traded = Traded(self.last_trade_id, listing.instrument, venue, price, size, sale)
        ones_fee, others_fee = fee_rate(one, venue, ones_role), fee_rate(other, venue, others_role)
        first = self._fill(one, traded, ones_role, ones_fee)
        second = self._fill(other, traded, others_role, others_fee)
        if first.side == BUY:
            trade = Trade(traded, self.now, first, second)
            trade.buyer_fee, trade.seller_fee = ones_fee, others_fee
        else:
            trade = Trade(traded, self.now, second, first)
            trade.buyer_fee, trade.seller_fee = others_fee, ones_fee
        trade.reference = listing.last_price or listing.previous_close
        listing.last_price = price
        self.trades[traded.trade_id] = trade
        self.events.append(traded)

    def _fill(self, order: Order, traded: Traded, role: Liquidity, fee: int) -> Order:
        """Returns the member's order, which for a routed piece is its parent."""
        size = traded.size
        self.reduce(order, size)
        parent = order.parent
        if parent is not None:
            order.filled += size
            parent.away -= size
            order = parent
            role = Liquidity.ROUTED
        order.traded = True
        order.filled += size
        fee = times(fee, size)
        order.notional += traded.price * size
        self.book_fill(order, traded, fee)
        if order.filled == order.quantity:
            self.retire(order)
        self.events.append(
            Filled(order, traded.trade_id, traded.venue, traded.price, size, role, fee)
        )
        return order

    def book_fill(self, order: Order, traded: Traded, fee: int) -> None:
        size = traded.size
        change = size if order.side == BUY else -size
        fill = self.record(order.member, FILL, traded.instrument.symbol, change, traded.price)
        fill.order_id, fill.trade_id, fill.fee = order.id, traded.trade_id, fee
        move_position(order, size, traded.price * size, fee)

    def record(self, member: Member, kind: str, symbol: str, change: int, price: int) -> Activity:
        """Call before the position moves."""
        self.last_activity_id += 1
        activity = Activity(self.last_activity_id, self.now, kind, symbol, change, price)
        position = member.positions.get(symbol)
        if position is not None:
            activity.held, activity.cost = position.net(), position.cost
        member.activities.append(activity)
        member.meter.note()
        return activity

    def cancel(self, order: Order, reason: Reason, request_id: str = "") -> None:
        if order.parent is not None:
            order.open = 0
            order.ended = reason
        elif order.pieces:
            # What is away may yet fill, so the order can end only when that is known.
            self.withdraw(order)
            order.doomed = reason
        else:
            self.retire(order)
            order.open = 0
            order.ended = reason
            self.events.append(Cancelled(order, reason, request_id))

    def pull(self, quote_side: Order) -> None:
        """Ends a side of a quote, which gets no report."""
        self.retire(quote_side)
        quote_side.open = 0
        quote_side.ended = Reason.REQUESTED

    def retire(self, order: Order) -> None:
        """Removes every trace of an order that will trade no more."""
        self.withdraw(order)
        order.end_route()
        order.protection = None
        if order.terms.contingency is not None:
            order.disarm()
        member = order.member
        if not order.is_quote:
            client_id = order.terms.client_id
            if member.orders.get(client_id) is order:
                del member.orders[client_id]
                member.past.add(client_id, order)
        else:
            del member.quote_sides[order]
            quotes = order.book.quotes
            quote = quotes[order.member.name]
            if order.side == BUY:
                quote.bid = None
            else:
                quote.offer = None
            if quote.bid is None and quote.offer is None:
                del quotes[order.member.name]


def fee_rate(order: Order, venue: Venue, role: Liquidity) -> int:
    home = (order.parent or order).home.venue
    routing = 0 if home is venue else home.fees.routing
    if role is Liquidity.ADDED:
        return venue.fees.maker + routing
    return (venue.fees.taker if role is Liquidity.REMOVED else venue.fees.auction) + routing


def move_position(order: Order, size: int, notional: int, fees: int) -> None:
    """Books a fill, or with negative amounts takes one back."""
    if order.side == BUY:
        move_holding(order.member, order.book.listing, size, 0, -notional, fees)
    else:
        move_holding(order.member, order.book.listing, 0, size, notional, fees)


def move_holding(
    member: Member, listing: Listing, bought: int, sold: int, cash: int, fees: int
) -> Position:
    """The one way that a position changes. Open interest is the sum of all long positions."""
    position = member.positions.get(listing.instrument.symbol)
    if position is None:
        position = member.positions[listing.instrument.symbol] = Position()
    before = position.net()
    position.bought += bought
    position.sold += sold
    position.cash += cash
    position.fees += fees
    position.cost = cost_after(position.cost, before, bought - sold, cash)
    if position.declined:
        position.declined = min(position.declined, max(position.net(), 0))
    listing.open_interest += max(position.net(), 0) - max(before, 0)
    if member.account is not None:
        member.account.move(listing.instrument, bought - sold, cash, fees)
    return position
