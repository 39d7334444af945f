"""Makers answer a spread's auction, and fill a resting one once it is good value to them."""

from functools import partial
from math import exp
from typing import Final

from exchange.commands import MARKET, NewOrder
from exchange.instruments import Instrument, Series
from exchange.orders import Order
from exchange.prices import BUY, CENT, SECOND, SELL, beyond
from exchange.spreads.book import SpreadBook, signed
from exchange.spreads.events import SpreadExposed
from exchange.spreads.synthetic import obstacle, synthetic
from exchange.spreads.terms import Leg, Spread
from exchange.terms import Capacity, Phase, TimeInForce
from firmquote.simulation.model.values import TICK
from firmquote.simulation.traders.desk import Desk
from firmquote.simulation.traders.makers import Makers
from firmquote.simulation.traders.quoting import scramble, slack_at

_WAIT_AT_VALUE: Final = 10 * SECOND
_LONGEST_RETRY: Final = 3600 * SECOND
_FURTHEST: Final = 16  # a skip looks no further than a move of one part in this many


class SpreadMakers:
    def __init__(self, desk: Desk, makers: Makers) -> None:
        self._desk = desk
        self._makers = makers
        self._books = desk.market.exchange.spreads.books
        self._plan = 0

    def keep_up(self) -> None:
        for book in list(self._books.values()):
            self._visit(book)

    def _visit(self, book: SpreadBook) -> bool:
        """True if they traded."""
        traded = False
        for side in (BUY, SELL):
            order = self._desk.first_real(book.side(side))
            if order is not None and self._is_due(book, order):
                self._makers.update([leg.listing for leg in book.legs])
                traded = self._take(book, order) or traded
        return traded

    def _leg_value(self, named: Instrument, time: int, stock_price: int = 0) -> int:
        values = self._desk.values
        if not stock_price:
            return values.worth(named, time)
        return (
            values.value_if(named, time, stock_price) if isinstance(named, Series) else stock_price
        )

    def _value(self, book: SpreadBook, time: int, stock_price: int = 0) -> int:
        net = 0
        for leg in book.legs:
            value = self._leg_value(leg.listing.instrument, time, stock_price)
            net += signed(leg.side, leg.weight * value)
        return net

    def _half_width(self, book: SpreadBook) -> int:
        """Half the summed width of the legs' best quotes."""
        values, now, total = self._desk.values, self._desk.market.now, 0
        for leg in book.legs:
            named = leg.listing.instrument
            total += leg.weight * slack_at(values, named, values.worth(named, now), now)
        return total

    def _is_due(self, book: SpreadBook, order: Order) -> bool:
        """The more it gives them, the sooner."""
        desk, now = self._desk, self._desk.market.now
        if book.episode is not None or obstacle(book, BUY) or obstacle(book, SELL):
            return False
        edge = signed(order.side, order.ranked - self._value(book, now))
        if edge < 0:
            return False
        draw = scramble(scramble(desk.seed, (order.since - desk.start) // TICK), abs(order.ranked))
        haste = exp(-3 * min(edge / self._half_width(book), 1.0))
        return now - order.since >= _WAIT_AT_VALUE * (0.5 + draw % 100 / 100) * haste

    def _take(self, book: SpreadBook, order: Order) -> bool:
        was_open, legs = order.open, synthetic(book, -order.side)[0]
        if was_open == 0 or (legs is not None and not beyond(order.side, order.ranked, legs)):
            return False  # their own order would go to the legs' books
        size = min(was_open, max(20, order.quantity // 4))
        self._send(book, -order.side, size, order.ranked, "")
        return order.open < was_open

    def _send(self, book: SpreadBook, side: int, size: int, net: int, auction: str) -> None:
        desk, venue = self._desk, book.venue
        maker, root = self._makers.on(venue)[0].name, book.combination.root
        terms = NewOrder(maker, desk.next_id(), root, side, size, net, venue.name, TimeInForce.IOC)
        terms.capacity, terms.auction = Capacity.MARKET_MAKER, auction
        terms.spread = Spread([Leg(leg.symbol, leg.side, leg.ratio) for leg in book.legs])
        desk.send(terms)

    def hear(self, notice: SpreadExposed) -> None:
        market = self._desk.market
        market.schedule((market.now + notice.ends) // 2, partial(self._answer, notice))

    def _answer(self, notice: SpreadExposed) -> None:
        """A third of the way from the value to the legs' quotes, so that a bot can better it."""
        desk, book = self._desk, self._books.get(f"{notice.venue.name} {notice.instrument.symbol}")
        auction = None if book is None else book.episode
        if (
            desk.paused
            or book is None
            or auction is None
            or auction.auction_id != notice.auction_id
        ):
            return
        self._makers.update([leg.listing for leg in book.legs])
        side = auction.auction_side
        value = signed(side, self._value(book, desk.market.now))
        asked = -(-(value + self._half_width(book) // 3) // CENT) * CENT
        if notice.price != MARKET and value <= notice.price:
            asked = min(asked, notice.price)
        if notice.price == MARKET or asked <= notice.price:
            self._send(book, -side, notice.size, signed(side, asked), notice.auction_id)

    def plan_skip(self) -> None:
        """In a skip, a book is visited only when its value may have reached one of its orders."""
        self._plan += 1
        self._desk.market.schedule(self._desk.market.now + TICK, partial(self._set_out, self._plan))

    def _set_out(self, plan: int) -> None:
        for book in list(self._books.values()) if plan == self._plan else []:
            self._call_in(book, plan, TICK)

    def _call_in(self, book: SpreadBook, plan: int, retry: int) -> None:
        desk, now = self._desk, self._desk.market.now
        # Whatever makes it trade again also makes a new plan.
        shut = any(leg.listing.phase is not Phase.OPEN for leg in book.legs)
        if plan != self._plan or desk.paused or not desk.skipping or shut or book.is_idle():
            return
        due = self._next_chance(book)
        if due > now:
            retry = TICK
        else:
            self._makers.update([leg.listing for leg in book.legs])
            retry = TICK if self._visit(book) else min(2 * retry, _LONGEST_RETRY)
            due = now + retry
        desk.market.schedule(due, partial(self._call_in, book, plan, retry))

    def _margin(self, book: SpreadBook, time: int, stock_price: int = 0) -> int:
        """How far the value is from the nearest real order; zero if it has reached one."""
        value = self._value(book, time, stock_price)
        margins: list[int] = []
        for side in (BUY, SELL):
            order = self._desk.first_real(book.side(side))
            if order is not None:
                margins.append(max(signed(side, value - order.ranked), 0))
        return min(margins, default=0)

    def _next_chance(self, book: SpreadBook) -> int:
        """Legs offset each other, so each may go as far as a harmless stock move takes it."""
        values, now = self._desk.values, self._desk.market.now
        margin = self._margin(book, now)
        if margin == 0:
            return now
        stock = values.stock_price(book.combination.underlying, now)
        move = stock // _FURTHEST
        while move and not self._is_harmless(book, now, stock, move, margin // 2):
            move //= 2
        spare = margin // (2 * sum([leg.weight for leg in book.legs])) + 1
        until = now + _LONGEST_RETRY
        for leg in book.legs:
            named = leg.listing.instrument
            ends = [self._leg_value(named, now, price) for price in (stock - move, stock + move)]
            until = min(until, values.quiet_until(named, now, min(ends) - spare, max(ends) + spare))
        while until > now + SECOND and not self._is_harmless(book, until, stock, move, 0):
            until = (now + until) // 2  # time alone would bring it there
        return max(until, now + SECOND)

    def _is_harmless(self, book: SpreadBook, time: int, stock: int, move: int, least: int) -> bool:
        """A strike is tried too, since a butterfly's value turns there."""
        strikes = [part.strike for part in book.combination.parts if isinstance(part, Series)]
        prices = [stock - move, stock + move, *[k for k in strikes if abs(k - stock) < move]]
        return all(self._margin(book, time, price) > least for price in prices)
