"""The market that a strategy's legs make together, and why it may be shut."""

from exchange.book import Book, Level
from exchange.prices import BUY, SELL, beyond, format_price
from exchange.spreads.book import BookLeg, SpreadBook, signed
from exchange.terms import Phase


def is_firm(book: Book, side: int) -> bool:
    """Whether a spread may trade with that side of a leg's book."""
    episode = book.episode
    if episode is not None and (episode.auction_id or not episode.is_firm(side)):
        return False
    return book.venue.is_firm()


def obstacle(book: SpreadBook, side: int) -> str:
    """Why an order on this side cannot reach the legs now. Nothing, if it can."""
    if not book.venue.is_firm():
        return f"{book.venue.name} is {'down' if book.venue.down else 'not firm'}"
    for leg in book.legs:
        phase, needed = leg.listing.phase, -signed(side, leg.side)
        if phase is not Phase.OPEN:
            return f"{leg.symbol} is {phase.name.lower().replace('_', '-')}"
        home = leg.book
        if leg.listing.is_stock:
            primary = leg.listing.primary()
            if primary is not None and not primary.is_trading() and not primary.venue.down:
                return f"{leg.symbol} is opening"
        elif home.episode is not None and not is_firm(home, needed):
            return f"{leg.symbol} is held up on {home.venue.name}: {home.episode.name}"
    return ""


class Ladder:
    """One side of one leg, as it will be once the planned contracts have been taken from it."""

    def __init__(self, leg: BookLeg, side: int) -> None:
        self.side = side
        self._books = [book for book in leg.books() if is_firm(book, side)]
        self._depths = [0] * len(self._books)
        self._at = 0
        self.book = leg.book
        self.level: Level | None = None
        self.left = 0
        self._find()

    def _find(self) -> None:
        best: Level | None = None
        for at, book in enumerate(self._books):
            level = book.side(self.side).level_at(self._depths[at])
            if level is not None and (
                best is None
                or beyond(self.side, level.price, best.price)
                or (level.price == best.price and level.size > best.size)
            ):
                best, self._at, self.book = level, at, book
        self.level, self.left = best, 0 if best is None else best.size

    def take(self, size: int) -> bool:
        """True if that uses up a level with a quote, where that calls for a Quote Exhaust."""
        self.left -= size
        level = self.level
        if self.left or level is None:
            return False
        exhausts = level.quotes > 0 and self.book.venue.quote_exhaust is not None
        self._depths[self._at] += 1
        self._find()
        return exhausts

    def has_customer(self) -> bool:
        for at, book in enumerate(self._books):
            level, best = book.side(self.side).level_at(self._depths[at]), self.level
            if level and best and level.price == best.price and level.customers:
                return True
        return False


def ladders(book: SpreadBook, side: int) -> list[Ladder]:
    """What an order on this side would take."""
    return [Ladder(leg, -signed(side, leg.side)) for leg in book.legs]


def top_of(legs: list[BookLeg], facing: list[Ladder]) -> tuple[int, int]:
    """The net, and the whole units to be had at it. Minus one unit if a leg has no price."""
    net, units = 0, -1
    for at, leg in enumerate(legs):
        level = facing[at].level
        if level is None:
            return 0, -1
        net += signed(leg.side, leg.weight * level.price)
        most = facing[at].left // leg.ratio
        units = most if at == 0 else min(units, most)
    return net, units


def synthetic(book: SpreadBook, side: int) -> tuple[int | None, int]:
    """The net and units that the venue's own books offer to an order on this side."""
    net, units = top_of(book.legs, ladders(book, side))
    return (None, 0) if units < 0 else (net, units)


def national(legs: list[BookLeg], side: int) -> int | None:
    """The same net from the legs' NBBOs. A leg with no bid is taken to fetch nothing."""
    net = 0
    for leg in legs:
        buys = leg.side == side
        price = leg.listing.best(SELL if buys else BUY)
        if buys and not price:
            return None
        net += signed(leg.side, leg.weight * price)
    return net


def market_in_words(book: SpreadBook, way: int) -> str:
    """For one who buys the book's legs, or with `way` SELL their opposites."""
    bid, offer = synthetic(book, -way)[0], synthetic(book, way)[0]
    bidding = "no bid" if bid is None else f"{format_price(signed(way, bid))} bid"
    offering = "no offer" if offer is None else f"{format_price(signed(way, offer))} offered"
    return f"the synthetic market on {book.venue.name} is {bidding}, {offering}"
