"""The last stage: an order that can do no more for now rests, or is cancelled."""

from exchange.arrival import Arrival
from exchange.commands import MARKET
from exchange.prices import any_price
from exchange.reasons import Reason
from exchange.rules.routing import ROUTES_AGAIN
from exchange.rules.sliding import locks, post_or_slide


def rest(arrival: Arrival) -> bool:
    matcher, order, away = arrival.matcher, arrival.order, arrival.away
    blocked = locks(order.side, order.limit, away)
    # Only a venue with a range to protect it lets a market order wait for the away price. A stop
    # waits anywhere, because its sender could not choose the moment and relies on it to trade.
    asked = order.terms.contingency
    was_stop = asked is not None and asked.stop > 0
    waits = blocked and (was_stop or order.book.venue.quote_exhaust is not None)
    if order.immediate or (order.limit == any_price(order.side) and not waits):
        matcher.cancel(order, Reason.BETTER_AWAY if blocked else Reason.NO_LIQUIDITY)
        return True
    order.sweep = False
    post_or_slide(matcher, order, order.limit, away)
    if order.route is not None:
        order.route.stop_waiting()
        if order.terms.routing != ROUTES_AGAIN:
            order.end_route()
        elif order.terms.price != MARKET:
            matcher.watch(order, away)
    return True
