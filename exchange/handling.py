"""The path of an arriving order: the stages that its venue has, in turn."""

from collections.abc import Callable
from typing import Final

from exchange.arrival import Arrival
from exchange.matcher import Matcher
from exchange.orders import Order
from exchange.rules import (
    closing,
    continuous,
    directed,
    market_exhaust,
    midpoint,
    minimum,
    price_protection,
    quote_exhaust,
    resting,
    routing,
    stops,
    strategies,
)
from exchange.spreads import auction
from exchange.spreads.book import SpreadOrder
from exchange.venues import Venue

# True if the order goes no further for now.
Stage = Callable[[Arrival], bool]


def stages_of(venue: Venue, unseen: bool) -> list[Stage]:
    """`unseen` adds those for an order that may wait off the book, or meet one that does."""
    stocks, improves = venue.trades_stocks, venue.price_improvement is not None
    has_ranges = bool(venue.quote_exhaust or venue.market_exhaust or venue.opening)
    stages: list[tuple[Stage, bool]] = [
        (stops.wait_for_election, unseen),
        (strategies.follow_strategy, stocks and venue.routing is not None),
        (closing.wait_for_close, stocks),
        (minimum.sit_out_episode, unseen),
        (_meet_episode, True),
        (midpoint.peg, stocks or improves),
        (continuous.face_book, True),
        (directed.meet_hidden_prices, improves),
        (minimum.require_size, unseen),
        (continuous.trade, True),
        (quote_exhaust.exhaust, venue.quote_exhaust is not None),
        (minimum.meet_unseen, unseen),
        (market_exhaust.auction, venue.market_exhaust is not None),
        (routing.route, not stocks and venue.routing is not None),
        (price_protection.keep_within_range, has_ranges),
        (resting.rest, True),
    ]
    return [stage for stage, present in stages if present]


def _meet_episode(arrival: Arrival) -> bool:
    episode = arrival.order.book.episode
    return episode is not None and episode.admit(arrival.order)


class Handling:
    def __init__(self, matcher: Matcher, venues: list[Venue]) -> None:
        self._arrival: Final = Arrival(matcher)
        self._stages: Final = [stages_of(venue, False) for venue in venues]
        self._all_stages: Final = [stages_of(venue, True) for venue in venues]

    def work(self, order: Order) -> None:
        """Trades, routes, posts or cancels an order that is not on the book."""
        if isinstance(order, SpreadOrder):
            if order.is_workable():
                auction.work(self._arrival.matcher, order)
        elif order.is_workable():
            arrival = self._arrival
            arrival.order = order
            plain = order.trigger is None and order.book.listing.unseen is None
            for stage in (self._stages if plain else self._all_stages)[order.home.venue.rank]:
                if stage(arrival):
                    return
