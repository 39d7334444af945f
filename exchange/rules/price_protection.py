"""The range that an exhaust or an opening sets, and the hold at its edge (SR-Phlx-2010-134).

A range binds an order for as long as the order wants more than the range gives: while it trades,
routes, slides behind an away price, or waits out an outage. Only a halt, the close, a new price
or re-entry frees it.
"""

from exchange.arrival import Arrival
from exchange.events import Reentered
from exchange.matcher import Matcher
from exchange.orders import Order, PriceProtection
from exchange.prices import any_price, beyond
from exchange.reasons import Reason
from exchange.rules.continuous import would_take
from exchange.rules.one_sided import OneSided
from exchange.rules.sliding import locks


def bind(order: Order, edge: int) -> PriceProtection:
    """Of two ranges, the tighter binds."""
    protection = order.protection
    if protection is None:
        protection = order.protection = PriceProtection()
    if beyond(order.side, order.limit, edge):
        order.limit = edge
        protection.holds = True
    return protection


def is_held_at_edge(order: Order) -> bool:
    return order.protection is not None and order.protection.holds


def keep_within_range(arrival: Arrival) -> bool:
    """The Best Price table, paragraph (g)(iv), for an order that can trade and route no more.

    The Best Price is the best of the next price here, the away price and the range's edge. The
    earlier stages take the first two in turn, so what remains is to hold or book the rest.
    """
    order, away = arrival.order, arrival.away
    protection = order.protection
    if protection is None:
        return False
    routed_at, protection.routed_at = protection.routed_at, 0
    if protection.holds and not _posts_where_routed(order, routed_at, away):
        return _hold(arrival.matcher, order, away)
    if routed_at and not locks(order.side, order.limit, away):
        order.limit = routed_at
    order.protection = None
    return False


def _posts_where_routed(order: Order, routed_at: int, away: int) -> bool:
    """Rows (A)(2) and (B)(1): it routed short of the range's edge and is marketable no more."""
    limit = order.own_limit()
    if routed_at in (0, order.limit) or limit == any_price(order.side):
        return False
    return not (would_take(order, limit) or locks(order.side, limit, away))


def _hold(matcher: Matcher, order: Order, away: int) -> bool:
    episode = order.book.episode
    if isinstance(episode, Hold) and episode.side == order.side:
        episode.join(order)
    elif beyond(order.side, order.limit, away):
        return False  # paragraph (g)(v): it may not route, so it slides, and the range goes along
    elif episode is None or episode.is_spent():
        Hold(matcher, order).begin(order, order.book.venue.hold)
    else:  # the book has another episode, and the filing sets no least time for a hold
        matcher.hand_back(_end_hold(matcher, [order]))
    return True


def _end_hold(matcher: Matcher, orders: list[Order]) -> list[Order]:
    """Cancels the held orders, or enters them again if they or their members asked for that."""
    for order in orders:
        if not is_held_at_edge(order):
            continue
        if order.terms.reenter or order.member.settings.reenter:
            order.renew()
            order.sweep = False  # the away quotes that it swept are long out of date
            matcher.stamp(order)
            matcher.events.append(Reentered(order))
        else:
            matcher.cancel(order, Reason.HOLD_ENDED)
    return orders


class Hold(OneSided):
    """Up to ten seconds at the range's edge."""

    def __init__(self, matcher: Matcher, order: Order) -> None:
        super().__init__("hold", matcher, order.book, order.side, order.limit)

    def admit(self, order: Order) -> bool:
        """The range binds a later order too. That may trade and route inside it before it joins."""
        if not self.concerns(order):
            return False
        if order.immediate:
            self.matcher.cancel(order, Reason.SIDE_NOT_FIRM)
            return True
        bind(order, self.price)
        return False

    def is_spent(self) -> bool:
        return not any(is_held_at_edge(order) for order in self.orders.values())

    def fire(self) -> None:
        self.matcher.hand_back(_end_hold(self.matcher, self.abandon()))
