"""The venues of one series or stock that start trading in the same instant.

They cross in turn, each inside what the others are about to show. Then all their orders come back
together, so that no venue trades through one that merely comes later in the list.
"""

from typing import Final

from exchange.book import Book
from exchange.events import OfficialPrice
from exchange.instruments import Stock
from exchange.listing import Listing
from exchange.matcher import Matcher
from exchange.orders import Order
from exchange.prices import BUY, SELL, any_price, reaches, tighter
from exchange.rules.opening_imbalance import ImbalanceOpening
from exchange.rules.rotation import Rotation
from exchange.rules.waiting import Waiting
from exchange.terms import Condition
from exchange.timers import Timer

DELAYED: Final = "delayed opening"


def open_books(matcher: Matcher, listing: Listing, books: list[Book]) -> None:
    rotations: list[Rotation] = []
    for book in books:
        if book.venue.down:
            delay_opening(matcher, book)
        else:
            plain = book.venue.opening is None
            it = Rotation(matcher, book) if plain else ImbalanceOpening(matcher, book)
            it.begin()
            rotations.insert(0 if book is listing.primary() else len(rotations), it)
    if rotations:
        # A timer, so that what the command itself set off comes to rest first.
        matcher.start(Crosses(matcher, listing, rotations), 0)


def delay_opening(matcher: Matcher, book: Book) -> None:
    """Until the venue, which is down, comes back."""
    Waiting(DELAYED, matcher, book, Condition.ROTATION).begin()


def set_opening_price(matcher: Matcher, listing: Listing, price: int) -> None:
    """Once a day. With no price, it is the reference price."""
    stock = listing.instrument
    if isinstance(stock, Stock) and not listing.opening_price:
        listing.opening_price = price or listing.reference_price()
        matcher.events.append(OfficialPrice(stock, listing.opening_price, False))


class Crosses(Timer):
    def __init__(self, matcher: Matcher, listing: Listing, rotations: list[Rotation]) -> None:
        super().__init__()
        self.matcher = matcher
        self.listing = listing
        self.rotations = rotations
        self.primary = rotations[0] if rotations[0].book is listing.primary() else None
        # At the day's open the primary market sets the price, whatever rested elsewhere overnight.
        self.led = self.primary is not None and not self.primary.book.reopening

    def fire(self) -> None:
        matcher, primary = self.matcher, self.primary
        plain = [each for each in self.rotations if each.opens_plainly()]
        for at, rotation in enumerate(plain):
            floor, cap = any_price(SELL), any_price(BUY)
            if rotation.would_trade() and not (self.led and rotation is primary):
                floor, cap = self._bounds(rotation, plain[:at])
            price = rotation.cross(floor, cap)
            if rotation is primary and (price := price or _midpoint(rotation)):
                set_opening_price(matcher, self.listing, price)
        for rotation in self.rotations:
            if rotation not in plain:
                matcher.start(rotation, 0)
        takers = self._hand_back_passive([each.abandon() for each in plain])
        if takers or primary is not None:
            matcher.start(Takers(matcher, self.listing, takers, primary is not None), 0)

    def _bounds(self, rotation: Rotation, crossed: list[Rotation]) -> tuple[int, int]:
        """The best bid and offer that the other venues are about to show."""
        rested: list[Order] = []
        new: list[Order] = []
        for other in self.rotations:
            venue = other.book.venue
            if other is not rotation and venue.firm and not venue.dark and other.opens_now():
                rested += [order for order in other.orders.values() if order.shelved]
                # After a halt, a primary market still leads all but what was resting.
                if rotation is not self.primary:
                    left = other.left_to_show(0 if other in crossed else other.would_trade())
                    new += [order for order in left if not order.shelved]
        bid = max([o.shown for o in rested if o.side == BUY], default=any_price(SELL))
        offer = min([o.shown for o in rested if o.side == SELL], default=any_price(BUY))
        # A new order that reaches those will slide behind them.
        floor = max(bid, min(_best_limit(new, BUY), offer))
        return floor, min(offer, max(_best_limit(new, SELL), bid))

    def _hand_back_passive(self, by_venue: list[list[Order]]) -> list[Order]:
        """Hands back what only posts or slides. Returns what may trade or route."""
        everyone = [order for orders in by_venue for order in orders]
        anywhere = {side: self._best_anywhere(everyone, side) for side in (BUY, SELL)}
        takers: set[Order] = set()
        for orders in by_venue:
            priced = [order for order in orders if not order.pegged]
            at_home = {side: _best_limit(priced, side) for side in (BUY, SELL)}
            for order in priced:
                contra = (at_home if order.route is None else anywhere)[-order.side]
                if reaches(order.side, order.limit, contra) and (order.slid or not order.shelved):
                    takers.add(order)
        shown = [order for order in everyone if order not in takers and _sets_away_price(order)]
        takers -= {order for order in takers if order.shelved and _still_slides(order, shown)}
        passive = [order for order in everyone if order not in takers]
        if self.led:
            first = [order for order in by_venue[0] if not (order in takers or order.pegged)]
            self.matcher.hand_back(first)
            passive = [o for o in passive if o.pegged or o.book is not self.rotations[0].book]
        for order in [*takers, *passive] if self.led else takers:
            order.shelved = False
        self.matcher.hand_back(passive)
        return [order for order in everyone if order in takers]

    def _best_anywhere(self, orders: list[Order], side: int) -> int:
        standing = self.listing.best(side) or any_price(-side)
        return tighter(-side, _best_limit(orders, side), standing)


def _sets_away_price(order: Order) -> bool:
    venue = order.book.venue
    return venue.firm and not (venue.dark or order.pegged or order.slid)


def _still_slides(order: Order, shown: list[Order]) -> bool:
    elsewhere = [other for other in shown if other.book is not order.book]
    return reaches(order.side, order.ranked, _best_limit(elsewhere, -order.side))


def _best_limit(orders: list[Order], side: int) -> int:
    """With no order, a price that only a market order on the other side reaches."""
    best = any_price(-side)
    for order in orders:
        if order.side == side:
            best = tighter(-side, best, order.own_limit())
    return best


def _midpoint(rotation: Rotation) -> int:
    """Of the NBBO as it will be once the venue shows its quote; zero if that has none."""
    listing, left = rotation.book.listing, rotation.left_to_show(0)
    bid = max(_best_limit(left, BUY), listing.best(BUY))
    offer = min(_best_limit(left, SELL), listing.best(SELL) or any_price(BUY))
    return (bid + offer) // 2 if 0 < bid < offer < any_price(BUY) else 0


class Takers(Timer):
    """The end of an opening, once every venue that opens in this instant shows its quote."""

    def __init__(
        self, matcher: Matcher, listing: Listing, orders: list[Order], sets_price: bool
    ) -> None:
        super().__init__()
        self.matcher = matcher
        self.listing = listing
        self.orders = orders
        self.sets_price = sets_price

    def fire(self) -> None:
        if self.sets_price:
            set_opening_price(self.matcher, self.listing, 0)
        self.matcher.hand_back(self.orders)
