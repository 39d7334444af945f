"""Where an order goes, so that it meets the best price."""

from typing import Final

from exchange.commands import NewOrder
from exchange.directory import Directory
from exchange.listing import Listing
from exchange.spreads.terms import Leg
from exchange.terms import TimeInForce
from exchange.venues import Venue

# SRCH routes again while it rests. ROUX leaves out dark venues, so that fills are at the NBBO.
_STRATEGIES: Final = ("SRCH", "SEEK", "ROUX", "ROUT")


def direct_spread(terms: NewOrder, legs: list[tuple[Leg, Listing]], directory: Directory) -> None:
    """A spread does not route, so it goes where its legs cost least. Look first."""

    def cost(venue: Venue) -> tuple[int, int]:
        unquoted = net = 0
        for leg, listing in legs:
            book = listing.book_at(venue)
            top = None if book is None else book.side(-leg.side)
            if top is not None and top.firm and top.size:
                net += leg.side * leg.ratio * top.price
            else:
                unquoted += 1
        return unquoted, net

    venues = [it for it in directory.venues.values() if it.complex is not None and not it.down]
    if venues:
        terms.venue = min(venues, key=cost).name


def direct(terms: NewOrder, listing: Listing, directory: Directory) -> None:
    """Sets its venue and routing. Look first."""
    primary = listing.primary()
    if terms.time_in_force in (TimeInForce.AT_OPEN, TimeInForce.AT_CLOSE) and primary is not None:
        terms.venue = primary.venue.name
        return
    venues = [each for each in directory.venues_for(listing) if not (each.down or each.dark)]
    venues.sort(key=lambda venue: not venue.firm)
    for name in _STRATEGIES if terms.time_in_force is not TimeInForce.FOK else ():
        for venue in venues:
            rule = venue.routing
            if rule is not None and not rule.timer and name in (*rule.strategies, *rule.stepped):
                terms.venue, terms.routing = venue.name, name
                return
    side = -terms.side
    best = listing.books_showing(side, listing.best(side))
    if best:
        terms.venue = max(best, key=lambda book: book.side(side).size).venue.name
