"""Works out all that a spread can trade now, and changes nothing. So no leg ever trades alone."""

from typing import Final

from exchange.book import Book, Level
from exchange.orders import Order
from exchange.prices import BUY, CENT, beyond, reaches
from exchange.rules.allocation import allocate, allocate_level
from exchange.rules.continuous import would_self_trade
from exchange.rules.exposure import too_soon
from exchange.spreads.book import SpreadBook, SpreadOrder, signed
from exchange.spreads.splitting import Room, Splitter
from exchange.spreads.synthetic import is_firm, ladders, obstacle, top_of
from exchange.terms import SelfTrade

_NETS_TRIED: Final = 10


class Match:
    """Units at a net, with another spread or else with the legs' own books.

    One of no units is a meeting with the firm's own order, which self-trade prevention settles.
    """

    def __init__(
        self, units: int, net: int, prices: list[int], books: list[Book], other: SpreadOrder | None
    ) -> None:
        self.units = units
        self.net = net
        self.prices = prices
        self.books = books
        self.other = other


def is_near(book: SpreadBook, side: int, limit: int) -> bool:
    """A cheap test that most resting spreads fail: do prices alone allow a trade?"""
    best = book.side(-side).best
    if best is not None and reaches(side, limit, best.price):
        return True
    net = 0
    for leg in book.legs:
        level = leg.book.side(-signed(side, leg.side)).best
        if leg.listing.is_stock:
            level = ladders(book, side)[book.legs.index(leg)].level
        if level is None:
            return False
        net += signed(leg.side, leg.weight * level.price)
    return reaches(side, limit, net)


def waits_for_timer(book: SpreadBook, side: int) -> bool:
    """Whether a strategy that needs the same side of one of its legs waits out a Quote Exhaust."""
    for leg in book.legs if book.venue.quote_exhaust is not None else []:
        needed = signed(side, leg.side)
        for other in [] if leg.listing.is_stock else leg.listing.spreads.values():
            if isinstance(other, SpreadBook) and other.exhausted_by:
                theirs = [each.side for each in other.legs if each.book is leg.book]
                if theirs and signed(theirs[0], needed) in other.exhausted_by:
                    return True
    return side in book.exhausted_by


class Plan:
    """The better net goes first, and at one net the legs' books do."""

    def __init__(self, order: SpreadOrder, now: int) -> None:
        self._order = order
        self._book = book = order.spread_book
        self._now = now
        self._facing = ladders(book, order.side)
        self._guarded = order.member.settings.self_trade is not SelfTrade.ALLOW
        self._depth = 0
        self.matches: list[Match] = []
        self.left = order.open
        self.exhausted = False  # it must wait before it goes further into the legs
        self.edge = 0  # the net that the Acceptable Range then allows

    def make(self) -> None:
        book, side = self._book, self._order.side
        if obstacle(book, side):
            return
        legging = not waits_for_timer(book, side)
        while self.left:
            legs = self._with_legs() if legging else None
            level = book.side(-side).level_at(self._depth)
            if level is not None and (legs is None or beyond(side, legs.net, level.price)):
                cross = self._price_cross(level)
                if cross is not None and (legs is None or beyond(side, legs.net, cross.net)):
                    if not self._share(level, cross):
                        return
                    continue
            if legs is None:
                return
            self.matches.append(legs)
            self.left -= legs.units
            self.edge = legs.net
            for at, leg in enumerate(book.legs):
                if self._facing[at].take(legs.units * leg.ratio):
                    legging = False
                    self.exhausted = self.left > 0 and legs.net != self._order.limit
                    rule = book.venue.quote_exhaust
                    room = 0 if rule is None else rule.acceptable_range.at(legs.prices[at])
                    self.edge += signed(side, leg.weight * room)

    def _with_legs(self) -> Match | None:
        order = self._order
        net, units = top_of(self._book.legs, self._facing)
        if units < 1 or not reaches(order.side, order.limit, net):
            return None
        match = Match(min(units, self.left), net, [], [], None)
        for ladder in self._facing:
            level = ladder.level
            if level is None or self._is_barred(level, ladder.book):
                return None
            match.prices.append(level.price)
            match.books.append(ladder.book)
        return match

    def _is_barred(self, level: Level, book: Book) -> bool:
        """A leg cannot give way half done, so it stays out of a level that could stop it."""
        order = self._order
        for resting in level.orders() if self._guarded or book.venue.exposure else []:
            if would_self_trade(order, resting) or too_soon(order, resting, self._now):
                return True
        return False

    def _price_cross(self, level: Level) -> Match | None:
        """At the resting spreads' net, or else the nearest that both limits and the legs allow."""
        book, side, limit = self._book, self._order.side, self._order.limit
        if not reaches(side, limit, level.price) or obstacle(book, -side):
            return None
        rooms: list[Room] = []
        books: list[Book] = []
        for at, behind in enumerate(ladders(book, -side)):
            leg, facing = book.legs[at], self._facing[at]
            bids, offers = (facing, behind) if facing.side == BUY else (behind, facing)
            rooms.append(Room(at, leg, bids, offers))
            open_books = [each for each in [leg.book, *leg.books()] if _can_print(each)]
            if not open_books:
                return None
            books.append(open_books[0])
        splitter = Splitter(rooms)
        net = max(level.price, splitter.least) if side == BUY else min(level.price, splitter.most)
        for _ in range(_NETS_TRIED):
            if not reaches(side, limit, net):
                break
            prices = splitter.split(net)
            if prices is not None:
                return Match(0, net, prices, books, None)
            net += signed(side, CENT)
        return None

    def _share(self, level: Level, cross: Match) -> bool:
        """By the venue's own allocation. False if the order goes no further."""
        order, venue = self._order, self._book.venue
        clears_own = order.member.settings.self_trade is SelfTrade.CANCEL_OLDEST
        others = level.orders() if clears_own or venue.exposure else []
        own = [each for each in others if clears_own and would_self_trade(order, each)]
        for resting in own:
            self._meet(resting, 0, cross)
        allowed = [o for o in others if not (o in own or too_soon(order, o, self._now))]
        if others:
            shares = allocate(allowed, self.left, venue)
        else:
            shares = allocate_level(level, self.left, venue)
        for resting, units in shares:
            if self._guarded and would_self_trade(order, resting):
                self._meet(resting, 0, cross)
                return False
            self._meet(resting, units, cross)
        self._depth += 1
        return len(allowed) + len(own) == len(others)

    def _meet(self, resting: Order, units: int, cross: Match) -> None:
        assert isinstance(resting, SpreadOrder)
        self.matches.append(Match(units, cross.net, cross.prices, cross.books, resting))
        self.left -= units


def _can_print(book: Book) -> bool:
    return is_firm(book, BUY) and is_firm(book, -BUY)
