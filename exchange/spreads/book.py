"""A strategy, its book on one venue, and the orders in it.

A book has its legs in the order of their symbols, and buys the first. An order whose legs were
written the other way round stands on the other side of it, at the opposite price.
"""

from datetime import date
from typing import Final

from exchange.book import Book, BookSide
from exchange.commands import MARKET, NewOrder
from exchange.instruments import SHARES_PER_CONTRACT, Instrument, Series
from exchange.listing import Listing
from exchange.orders import Member, Order
from exchange.prices import CENT, Ticks
from exchange.spreads.terms import Leg
from exchange.terms import Capacity, Phase, Sale
from exchange.venues import Venue

ANY_NET: Final = 10**15  # the limit of a market order, since a net may have either sign


def signed(sign: int, amount: int) -> int:
    return amount if sign > 0 else -amount


class BookLeg:
    """`side` is what a buyer of the strategy does. A stock's `book` is only where crosses print."""

    def __init__(self, book: Book, side: int, ratio: int) -> None:
        self.book = book
        self.listing = book.listing
        self.symbol = book.listing.instrument.symbol
        self.side = side
        self.ratio = ratio
        # How often its price counts in the net.
        self.weight = ratio // SHARES_PER_CONTRACT if book.listing.is_stock else ratio

    def books(self) -> list[Book]:
        """An options venue has no stock of its own, so every lit stock venue counts."""
        if not self.listing.is_stock:
            return [self.book]
        return [book for book in self.listing.books if not book.venue.dark]


def name_of(legs: list[BookLeg]) -> str:
    return ",".join([f"{leg.side * leg.ratio}*{leg.symbol}" for leg in legs])


class Combination(Instrument):
    """A strategy as an instrument. It expires with its first leg to do so."""

    def __init__(self, legs: list[BookLeg]) -> None:
        self.parts = [leg.listing.instrument for leg in legs]
        options = [part for part in self.parts if isinstance(part, Series)]
        super().__init__(name_of(legs), options[0].root, options[0].underlying, Ticks(CENT, CENT))
        self.expiry: date = min([series.expiry for series in options])
        self.has_stock = len(options) < len(legs)


class SpreadBook(Book):
    def __init__(self, legs: list[BookLeg], venue: Venue) -> None:
        combination = Combination(legs)
        super().__init__(Listing(combination, Phase.OPEN), venue)
        self.listing.add_book(self)
        self.combination = combination
        self.legs = legs
        self.key = f"{venue.name} {combination.symbol}"
        self.exhausted_by: list[int] = []  # the sides that wait out a Quote Exhaust
        self.touched = True  # for good, which keeps it out of what is published

    def refresh(self) -> None:
        self.stale = False

    def is_idle(self) -> bool:
        empty = self.bids.best is None and self.offers.best is None
        return empty and self.episode is None and not self.exhausted_by

    def first_on(self, side: BookSide) -> "SpreadOrder | None":
        """The order whose turn it is: at the best price, a customer's where those go first."""
        level = side.best
        order = None if level is None else level.first
        if level is not None and level.customers and self.venue.pro_rata is not None:
            while order is not None and order.terms.capacity is not Capacity.CUSTOMER:
                order = order.behind
        return order if isinstance(order, SpreadOrder) else None


class SpreadOrder(Order):
    """Its quantities are units. Its side and limit are the book's, its notional the member's."""

    def __init__(self, order_id: int, terms: NewOrder, member: Member, book: SpreadBook) -> None:
        self.spread_book = book
        self.flip = written_leg(terms, book.legs[0].symbol).side
        self.leg_notionals = [0] * len(book.legs)
        super().__init__(order_id, terms, member, book)

    def renew(self) -> None:
        self.side = signed(self.flip, self.terms.side)
        super().renew()
        self.ranked = self.shown = 0 if self.terms.price == MARKET else self.limit

    def own_limit(self) -> int:
        price = self.terms.price
        return signed(self.side, ANY_NET) if price == MARKET else signed(self.flip, price)


class LegOrder(Order):
    """One leg of one execution, and the party to its trades. It has its spread's ID.

    All those of one execution have one `turn`.
    """

    def __init__(
        self, whole: SpreadOrder, terms: NewOrder, book: Book, units: int, sale: Sale
    ) -> None:
        super().__init__(whole.id, terms, whole.member, book)
        self.whole = whole
        self.units = units
        self.sale = sale


def written_leg(terms: NewOrder, symbol: str) -> Leg:
    assert terms.spread is not None
    for leg in terms.spread.legs:
        if leg.symbol == symbol:
            return leg
    raise KeyError(symbol)


def whole_of(order: Order) -> Order:
    """The order that a member knows."""
    return order.whole if isinstance(order, LegOrder) else order


def parts_of(instrument: Instrument) -> list[Instrument]:
    return instrument.parts if isinstance(instrument, Combination) else [instrument]
