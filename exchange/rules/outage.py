"""A venue that is down trades nothing: its orders wait off the book until it is back."""

from typing import Final

from exchange.book import Book
from exchange.matcher import Matcher
from exchange.rules.opening import DELAYED, delay_opening, open_books
from exchange.rules.rotation import Rotation
from exchange.rules.waiting import Waiting
from exchange.terms import Condition, Phase

OUTAGE: Final = "outage"


def go_down(matcher: Matcher, book: Book) -> None:
    episode = book.episode
    if isinstance(episode, Rotation):
        delay_opening(matcher, book)
    elif book.listing.phase is Phase.OPEN:
        if episode is not None:
            episode.conclude()
        Waiting(OUTAGE, matcher, book, Condition.NOT_FIRM).begin()


def come_back(matcher: Matcher, book: Book) -> None:
    episode = book.episode
    if episode is not None and episode.name == OUTAGE:
        matcher.hand_back(episode.abandon())
    elif episode is not None and episode.name == DELAYED:
        open_books(matcher, book.listing, [book])
