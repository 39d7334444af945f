"""A spell in which a rule, not continuous trading, is in charge of a book."""

from exchange.book import Book
from exchange.commands import NewOrder
from exchange.matcher import Matcher
from exchange.orders import Order
from exchange.terms import Condition
from exchange.timers import Timer


class Episode(Timer):
    """A book has at most one episode at a time."""

    def __init__(self, name: str, matcher: Matcher, book: Book) -> None:
        super().__init__()
        self.name = name
        self.matcher = matcher
        self.book = book
        self.auction_id = ""
        self.auction_side = 0
        # The side that is exhausted, or the condition that covers the whole quote.
        self.exhausted = 0
        self.condition: Condition | None = None

    def take_charge(self) -> None:
        self.book.episode = self
        self.matcher.touch(self.book)

    def step_down(self) -> None:
        self.stop()
        self.book.episode = None
        self.matcher.touch(self.book)

    def is_firm(self, side: int) -> bool:
        return self.condition is None and side != self.exhausted

    def check(self, terms: NewOrder, old: Order | None) -> None:
        """May refuse an order, or the replacement of `old`."""

    def admit(self, order: Order) -> bool:
        """Takes charge of an arriving order, or returns False to have it trade as usual."""
        raise NotImplementedError

    def forget(self, order: Order) -> None:
        """The order has ended, or is about to arrive again."""
        raise NotImplementedError

    def is_spent(self) -> bool:
        """Its last order has just gone, and `review` is yet to end it."""
        return False

    def review(self) -> None:
        """The book has changed and come to rest."""

    def conclude(self) -> None:
        """Trading is about to stop, so what was promised must trade now."""

    def abandon(self) -> list[Order]:
        """Ends at once, and gives up the orders in its charge, off the book, for `hand_back`."""
        raise NotImplementedError
