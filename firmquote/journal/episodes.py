"""Running auctions, exhausts and openings to their stored form and back."""

from exchange.book import Book
from exchange.episode import Episode
from exchange.matcher import Matcher
from exchange.orders import Order
from exchange.rules.market_exhaust import MarketExhaust
from exchange.rules.opening_imbalance import ImbalanceOpening
from exchange.rules.pip import Pip
from exchange.rules.pip_allocation import Primary
from exchange.rules.price_protection import Hold, bind
from exchange.rules.quote_exhaust import QuoteExhaust
from exchange.rules.waiting import Waiting
from firmquote.journal import snapshot_format as stored

Orders = dict[int, Order]


def pick(ids: list[int], orders: Orders) -> Orders:
    return {order_id: orders[order_id] for order_id in ids}


def parties(episode: Episode) -> list[Order]:
    """The orders that an episode may hold on to after they have ended."""
    if isinstance(episode, Pip):
        return [episode.customer, episode.primary.order]
    return [episode.initiating] if isinstance(episode, MarketExhaust) else []


def store_episode(it: Episode) -> stored.AnyEpisode:
    if isinstance(it, QuoteExhaust):
        return stored.QuoteExhaust(list(it.orders), it.side, it.price, it.acceptable_range_price)
    if isinstance(it, Hold):
        return stored.Hold(list(it.orders), it.side, it.price)
    if isinstance(it, MarketExhaust):
        return stored.MarketExhaust(
            list(it.orders), it.price, it.auction_id, it.initiating.id, it.reference_price,
            it.repeats_left, list(it.arrivals),
        )  # fmt: skip
    if isinstance(it, ImbalanceOpening):
        return stored.ImbalanceOpening(
            list(it.orders), list(it.pegged), it.auction_id, it.auction_side, it.quotes_due,
            it.awaiting_quotes, it.notices, it.routing,
        )  # fmt: skip
    if isinstance(it, Waiting):  # a plain rotation is over within its command
        assert it.condition is not None
        return stored.Waiting(list(it.orders), list(it.pegged), it.name, it.condition)
    assert isinstance(it, Pip)
    primary = it.primary
    return stored.Pip(
        it.auction_id, it.customer.id, primary.order.id, primary.arrival, primary.percent,
        primary.auto_match, primary.allowance, list(it.responses), it.arrivals, it.arrived,
        it.announced, it.announced_size,
    )  # fmt: skip


def load_episode(it: stored.AnyEpisode, matcher: Matcher, book: Book, orders: Orders) -> Episode:
    if isinstance(it, stored.Pip):
        return _load_pip(it, matcher, orders)
    held, venue = pick(it.orders, orders), book.venue
    if isinstance(it, stored.Waiting):
        waiting = Waiting(it.name, matcher, book, it.condition)
        waiting.orders, waiting.pegged = held, pick(it.pegged, orders)
        return waiting
    if isinstance(it, stored.ImbalanceOpening):
        assert venue.opening is not None
        opening = ImbalanceOpening(matcher, book, venue.opening)
        opening.orders, opening.pegged = held, pick(it.pegged, orders)
        opening.auction_id, opening.auction_side = it.auction_id, it.auction_side
        opening.quotes_due, opening.awaiting_quotes = it.quotes_due, it.awaiting_quotes
        opening.notices, opening.routing = it.notices, it.routing
        return opening
    if isinstance(it, stored.MarketExhaust):
        assert venue.market_exhaust is not None
        auction = MarketExhaust(
            matcher, orders[it.initiating], it.reference_price, venue.market_exhaust
        )
        auction.orders, auction.price, auction.auction_id = held, it.price, it.auction_id
        auction.repeats_left, auction.arrivals = it.repeats_left, pick(it.arrivals, orders)
        return auction
    first = orders[it.orders[0]]  # both end when their last order does
    if isinstance(it, stored.Hold):
        hold = Hold(matcher, first)
        hold.orders, hold.price = held, it.price
        return hold
    assert venue.quote_exhaust is not None
    exhaust = QuoteExhaust(matcher, first, it.price, venue.quote_exhaust)
    exhaust.orders, exhaust.acceptable_range_price = held, it.acceptable_range_price
    return exhaust


def _load_pip(it: stored.Pip, matcher: Matcher, orders: Orders) -> Pip:
    primary = Primary(orders[it.initiator], it.percent, 0, it.auto_match)
    primary.arrival, primary.allowance = it.initiator_arrival, it.allowance
    pip = Pip(matcher, orders[it.customer], primary)
    pip.auction_id, pip.responses = it.auction_id, pick(it.responses, orders)
    pip.arrivals, pip.arrived, pip.announced = it.arrivals, it.arrived, it.announced
    pip.announced_size = it.announced_size
    return pip


def upgrade_episode(episode: Episode | None) -> None:
    """Fills in what a snapshot without turns lacks: who was resting, and whom a hold binds."""
    if isinstance(episode, Waiting):
        for order in episode.orders.values():
            order.shelved = order.since > 0 and order.ranked == order.limit and not order.pieces
    elif isinstance(episode, Hold):
        for order in episode.orders.values():
            bind(order, episode.price)
