"""A broker who starts PIPs and directs orders, and the makers' part in both."""

from functools import partial
from typing import Final

from exchange.book import Book
from exchange.commands import Admit, CancelOrder, NewOrder, SetDirectedList, StartPip
from exchange.events import Accepted, AuctionAnnounced, Event
from exchange.orders import Order
from exchange.prices import BUY, CENT, SELL, beyond
from exchange.rules.pip import PIP
from exchange.terms import Capacity, Improvement, TimeInForce
from exchange.venues import Venue
from firmquote.scenario import Traders
from firmquote.simulation.traders.desk import Desk
from firmquote.simulation.traders.makers import Makers
from firmquote.simulation.traders.picking import Picker

BROKER: Final = "SIM-BROKER"
RETAIL: Final = "RETAIL-SIM"  # on MM1's list, so that a bot of that name gets directed orders
NAMES: Final = (BROKER, RETAIL)
_TRIES: Final = 20
_WATCHED: Final = 200


class Improvers:
    def __init__(self, desk: Desk, makers: Makers, picker: Picker) -> None:
        self._desk = desk
        self._makers = makers
        self._picker = picker
        venues = desk.directory.venues.values()
        self._auctioning = [venue for venue in venues if venue.pip is not None]
        self._directing = [venue for venue in venues if venue.price_improvement is not None]
        # The latest market maker price improving orders, as member and client ID.
        self._advertised: list[tuple[str, str]] = []

    def begin(self, settings: Traders) -> None:
        desk = self._desk
        for name in NAMES:
            desk.send(Admit(name, name))
        desk.market.listeners.append(self._hear)
        if self._auctioning:
            desk.now_and_then(settings.pip_interval, self._start_pip)
        for venue in self._directing:
            maker = self._makers.on(venue)[0].name
            desk.now_and_then(settings.directed_interval, partial(self._advertise, venue, maker))
        if self._directing:
            desk.now_and_then(settings.directed_interval / 2, self._direct)

    def set_lists(self) -> None:
        for venue in self._directing:
            self._desk.send(SetDirectedList(venue.name, self._makers.on(venue)[0].name, [RETAIL]))

    def _find(self, venue: Venue) -> tuple[Book, int] | None:
        """A quiet book whose NBBO leaves room to improve, and a side."""
        for _ in range(_TRIES):
            listing = self._picker.popular()
            book = listing.book_at(venue)
            roomy = listing.midpoint() > 0 and listing.best(SELL) - listing.best(BUY) >= 3 * CENT
            if roomy and book is not None and book.episode is None and venue.is_firm():
                return book, BUY if self._desk.between(0, 1) else SELL
        return None

    def _order(self, member: str, book: Book, side: int, size: int, price: int) -> NewOrder:
        symbol = book.listing.instrument.symbol
        return NewOrder(member, self._desk.next_id(), symbol, side, size, price, book.venue.name)

    def _start_pip(self) -> None:
        desk = self._desk
        if found := self._find(desk.random.choice(self._auctioning)):
            book, side = found
            price, size = book.listing.best(-side) - side * CENT, 10 * desk.between(1, 10)
            customer = self._order(BROKER, book, side, size, price)
            initiator = self._order(BROKER, book, -side, size, price)
            initiator.capacity = Capacity.FIRM
            surrender = size * 7 // 10 if desk.between(0, 3) == 0 else 0
            desk.send(StartPip(customer, initiator, surrender, desk.between(0, 3) == 0))

    def _hear(self, events: list[Event], now: int) -> None:
        for event in events:
            if isinstance(event, Accepted) and event.terms.improvement is Improvement.MAKER:
                self._advertised.append((event.terms.member, event.terms.client_id))
                del self._advertised[:-_WATCHED]
            elif isinstance(event, AuctionAnnounced) and event.kind == PIP and not event.update:
                self._desk.later(100, 600, partial(self._answer, event))

    def _answer(self, notice: AuctionAnnounced) -> None:
        """For a part of the size, so that a bot can win the rest."""
        desk, side = self._desk, -notice.side
        listing = desk.directory.listings.get(notice.instrument.symbol)
        book = None if listing is None else listing.book_at(notice.venue)
        if book is None or book.episode is None or book.episode.auction_id != notice.auction_id:
            return
        price = notice.price + side * CENT * desk.between(0, 1)
        if beyond(side, book.listing.best(-side), price):
            maker = self._makers.on(notice.venue)[0].name
            response = self._order(maker, book, side, max(notice.size // 4, 1), price)
            response.capacity, response.auction = Capacity.MARKET_MAKER, notice.auction_id
            desk.send(response)

    def _advertise(self, venue: Venue, maker: str) -> None:
        if found := self._find(venue):
            book, side = found
            order = self._order(maker, book, side, 10, book.listing.best(side))
            order.capacity, order.improvement = Capacity.MARKET_MAKER, Improvement.MAKER
            order.hidden = order.price + side * CENT * self._desk.between(1, 2)
            self._desk.send(order)
            self._desk.later(10_000, 20_000, partial(self._withdraw, maker, order.client_id))

    def _withdraw(self, maker: str, client_id: str) -> None:
        order = self._desk.directory.members[maker].orders.get(client_id)
        if order is not None:
            self._desk.send(CancelOrder(maker, self._desk.next_id(), client_id))

    def _direct(self) -> None:
        """To a maker that shows the best price. The broker does not know its hidden one."""
        desk = self._desk
        found: list[Order] = []
        for name, client_id in self._advertised:
            order = desk.directory.members[name].orders.get(client_id)
            if order is not None and order.shown == order.book.listing.best(order.side):
                found.append(order)
        if found:
            target = desk.random.choice(found)
            terms = self._order(RETAIL, target.book, -target.side, desk.between(1, 5), target.shown)
            terms.time_in_force, terms.directed_to = TimeInForce.IOC, target.member.name
            desk.send(terms)
