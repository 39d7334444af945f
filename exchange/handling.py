"""The path of an arriving order through its venue's rules."""

from exchange.commands import MARKET
from exchange.matcher import Matcher
from exchange.orders import UNPEGGED, Order
from exchange.prices import any_price, beyond, tighter
from exchange.reasons import Reason
from exchange.rules.closing import await_close
from exchange.rules.continuous import can_fill, take, would_take
from exchange.rules.directed import can_fill_directed, hidden_offers, take_hidden
from exchange.rules.hold import Hold
from exchange.rules.market_exhaust import MarketExhaust
from exchange.rules.midpoint import peg, rest_pegged
from exchange.rules.quote_exhaust import QuoteExhaust
from exchange.rules.routing import ROUTES_AGAIN, await_pieces, route
from exchange.rules.sliding import away_price, locks, post_or_slide
from exchange.rules.strategies import plan, travel
from exchange.terms import TimeInForce


def work(matcher: Matcher, order: Order) -> None:
    """Trades, routes, posts or cancels an order that is not on the book."""
    if not _workable(order):
        return
    if order.home.listing.is_stock and _detour(matcher, order):
        return
    book = order.book
    if book.episode is not None and book.episode.admit(order):
        return
    fresh = order.fresh
    order.fresh = False
    terms = order.terms
    if order.limit == UNPEGGED:
        peg(order)
        if order.limit == UNPEGGED:
            if order.immediate:
                matcher.cancel(order, Reason.NO_MIDPOINT)
            return
    away = away_price(order)
    bound = tighter(order.side, order.limit, away)
    quote_exhaust = None if order.paused else book.venue.quote_exhaust

    if terms.post_only and would_take(order, bound):
        matcher.cancel(order, Reason.WOULD_TAKE)
        return
    hidden = hidden_offers(matcher, order) if fresh and terms.directed_to else None
    if terms.time_in_force is TimeInForce.FOK:
        if hidden:
            fills = can_fill_directed(order, hidden, bound, matcher.now)
        else:
            fills = can_fill(order, order.open, bound, quote_exhaust is not None, matcher.now)
        if not fills:
            matcher.cancel(order, Reason.CANNOT_FILL)
            return
    if hidden:
        take_hidden(matcher, order, hidden)

    market_exhaust = None if book.quotes else book.venue.market_exhaust
    last, exhausted = take(matcher, order, bound, quote_exhaust is not None)
    if not _workable(order):
        return
    if last:
        order.routed_at = 0

    if exhausted and quote_exhaust is not None and last != order.limit:
        if order.immediate:
            matcher.cancel(order, Reason.SIDE_NOT_FIRM)
        else:
            QuoteExhaust(matcher, order, last, quote_exhaust).begin(order, quote_exhaust.timer)
    elif fresh and market_exhaust is not None and book.episode is None and not order.immediate:
        auction = MarketExhaust(matcher, order, last, market_exhaust)
        auction.begin(order, market_exhaust.timer)
        auction.announce()
    elif order.pieces:
        await_pieces(matcher, order, away)
    elif not (order.routable and route(matcher, order, away)):
        _rest(matcher, order, away)


def _detour(matcher: Matcher, order: Order) -> bool:
    """True while a stock order is on its strategy's way, or waits for the closing cross."""
    rule = order.book.venue.routing
    if order.routable and rule is not None:
        plan(order, rule.stepped[order.terms.routing])
    if order.itinerary is not None:
        return travel(matcher, order)
    if order.terms.time_in_force is TimeInForce.AT_CLOSE and order.parent is None:
        await_close(matcher, order)
        return True
    return False


def _workable(order: Order) -> bool:
    return order.open > 0 and order.level is None and order.pending is None and order.doomed is None


def _rest(matcher: Matcher, order: Order, away: int) -> None:
    """The order can do no more for now."""
    side, venue = order.side, order.book.venue
    if order.holds and not _posts_where_routed(order, away):
        if not beyond(side, order.limit, away):
            Hold(matcher, order).begin(order, venue.hold)
            return
        order.limit = order.own_limit()  # paragraph (g)(v): it may not route, so it slides
    blocked = locks(side, order.limit, away)
    if order.paused and order.routed_at and not blocked:
        order.limit = order.routed_at  # Best Price table: post at the price routed to

    # Only a venue with a range to protect it lets a market order wait for the away price.
    waits = blocked and venue.quote_exhaust is not None
    if order.immediate or (order.limit == any_price(side) and not waits):
        matcher.cancel(order, Reason.BETTER_AWAY if blocked else Reason.NO_LIQUIDITY)
        return
    if order.pegged:
        rest_pegged(matcher, order, away)
        return
    order.settle()
    order.sweep = False
    order.routable = order.routable and order.terms.routing == ROUTES_AGAIN
    post_or_slide(matcher, order, order.limit, away)
    if order.routable and order.terms.price != MARKET:
        matcher.watch(order, away)


def _posts_where_routed(order: Order, away: int) -> bool:
    """Rows (A)(2) and (B)(1): it routed short of the range's edge and is marketable no more."""
    limit = order.own_limit()
    if order.routed_at in (0, order.limit) or order.terms.price == MARKET:
        return False
    return not (would_take(order, limit) or locks(order.side, limit, away))
