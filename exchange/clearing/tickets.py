"""An order as an account sees it: what it would add to the positions, and cost at worst."""

from exchange.book import Book
from exchange.clearing.account import multiplier
from exchange.clearing.margin.model import MarginModel
from exchange.clearing.marks import Marks
from exchange.commands import DO_NOT_ROUTE, MARKET, MIDPOINT, NewOrder, ReplaceOrder
from exchange.contingencies import stop_ahead
from exchange.instruments import SHARES_PER_CONTRACT, Instrument, Series
from exchange.listing import Listing
from exchange.orders import Order
from exchange.prices import BUY, beyond, times
from exchange.spreads.book import SpreadBook, signed, written_leg
from exchange.terms import Improvement
from exchange.venues import Venue


class Part:
    def __init__(self, instrument: Instrument, size: int) -> None:
        self.instrument = instrument
        self.size = size  # below zero for a sale


class Ticket:
    """`cost` has fees in it, and is below zero for a credit. A `floating` one follows the books."""

    def __init__(self, parts: list[Part], units: int, cost: int, floating: bool) -> None:
        self.underlying = parts[0].instrument.underlying
        self.parts = parts
        self.units = units
        self.cost = cost
        self.floating = floating

    def only_buys_options(self) -> bool:
        return all(part.size > 0 and isinstance(part.instrument, Series) for part in self.parts)

    def is_within(self, old: "Ticket") -> bool:
        """No larger than the order that it replaces, and at no worse a price."""
        return self.units <= old.units and self.cost * old.units <= old.cost * self.units


class Pricer:
    def __init__(self, venues: list[Venue], marks: Marks) -> None:
        self._marks = marks
        self._stock_fee = max([0, *[_fee(each) for each in venues if each.trades_stocks]])
        self._option_fee = max([0, *[_fee(each) for each in venues if not each.trades_stocks]])

    def working(self, order: Order) -> list[Ticket]:
        """While a replace waits for other venues, either terms may be the ones that trade."""
        found = [self.standing(order)]
        pending = order.pending
        if isinstance(pending, ReplaceOrder) and pending.terms.quantity > order.filled:
            units = pending.terms.quantity - order.filled
            found.append(
                self.ticket(pending.terms, order.home, units, stop_ahead(pending.terms, order))
            )
        return found

    def standing(self, order: Order) -> Ticket:
        return self.ticket(order.terms, order.home, order.open + order.away, order.waiting_stop())

    def ticket(self, terms: NewOrder, book: Book, units: int, stop: int) -> Ticket:
        """`stop` is the price that it has yet to wait for."""
        if isinstance(book, SpreadBook):
            return self._of_spread(terms, book, units)
        listing, side, price = book.listing, terms.side, terms.price
        routes = terms.routing != DO_NOT_ROUTE
        # A maker's hidden price is better than its limit.
        improves = terms.improvement is Improvement.MAKER
        floating = price == MARKET or (improves and terms.hidden == MIDPOINT)
        if floating:
            price = self._reach(listing, listing.books if routes else [book], side, units, stop)
        elif terms.hidden > 0 and beyond(side, terms.hidden, price):
            price = terms.hidden
        fee = _fee(book.venue)
        if routes:
            fee = self._stock_fee if listing.is_stock else self._option_fee
            fee += max(book.venue.fees.routing, 0)
        size = units if side == BUY else -units
        cost = times(size, price * multiplier(listing.instrument)) + fee * units
        return Ticket([Part(listing.instrument, size)], units, cost, floating)

    def _of_spread(self, terms: NewOrder, book: SpreadBook, units: int) -> Ticket:
        floating = terms.price == MARKET
        net = 0 if floating else signed(terms.side, terms.price)
        parts: list[Part] = []
        fees = 0
        for leg in book.legs:
            side, size = signed(terms.side, written_leg(terms, leg.symbol).side), units * leg.ratio
            parts.append(Part(leg.listing.instrument, signed(side, size)))
            fees += size * (self._stock_fee if leg.listing.is_stock else _fee(book.venue))
            if floating:
                price = self._reach(leg.listing, leg.books(), side, size, 0)
                net += signed(side, leg.weight * price)
        return Ticket(parts, units, times(net, units * SHARES_PER_CONTRACT) + fees, floating)

    def _reach(self, listing: Listing, books: list[Book], side: int, size: int, stop: int) -> int:
        """The last price that a market order would come to in the books as they stand."""
        levels: list[tuple[int, int]] = []
        for book in books:
            depth = found = 0
            while found < size and (level := book.side(-side).level_at(depth)) is not None:
                levels.append((times(side, level.price), level.size))
                depth, found = depth + 1, found + level.size
        price = listing.best(-side)
        for rank, there in sorted(levels):
            if size > 0:
                price, size = abs(rank), size - there
        if stop:
            return price if price and beyond(side, price, stop) else stop
        return price or self._unquoted(listing, side)

    def _unquoted(self, listing: Listing, side: int) -> int:
        """An option with no offer and no price may cost all that it could be worth."""
        instrument, marks = listing.instrument, self._marks
        if not isinstance(instrument, Series):
            return marks.of(instrument)
        if side != BUY:
            return 0
        if listing.last_price or instrument.symbol in marks.given:
            return marks.of(instrument)
        return marks.stock(instrument.underlying) if instrument.call else instrument.strike


def without_gain(ticket: Ticket, model: MarginModel, marks: Marks) -> Ticket:
    """A limit better than the mark is no profit to spend: the mark would come to it first."""
    shares = sum([each.size for each in ticket.parts if not isinstance(each.instrument, Series)])
    if not ((shares != 0 and model.lends) or (model.reads_premiums and _is_net_short(ticket))):
        return ticket
    worth = 0
    for part in ticket.parts:
        worth += times(part.size, marks.of(part.instrument) * multiplier(part.instrument))
    gain = worth - ticket.cost
    if gain <= 0:
        return ticket
    # Shares count for half of their mark, and would count for half of the limit.
    cost = ticket.cost + (gain // 2 if shares > 0 and len(ticket.parts) == 1 else gain)
    return Ticket(ticket.parts, ticket.units, cost, ticket.floating)


def _is_net_short(ticket: Ticket) -> bool:
    calls = puts = 0
    for part in ticket.parts:
        series = part.instrument
        if isinstance(series, Series):
            calls += part.size if series.call else 0
            puts += 0 if series.call else part.size
    return calls < 0 or puts < 0


def _fee(venue: Venue) -> int:
    return max(venue.fees.maker, venue.fees.taker, venue.fees.auction, 0)
