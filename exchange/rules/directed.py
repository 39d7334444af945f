"""Directed orders, BATS Rule 21.1(d)(14) (SR-BATS-2011-009).

A maker's hidden price is never on the book. It exists only for an order directed to that maker.
"""

from fnmatch import fnmatchcase

from exchange.arrival import Arrival
from exchange.commands import MIDPOINT
from exchange.events import Directed
from exchange.matcher import Matcher
from exchange.orders import Order
from exchange.prices import beyond, reaches, tighter
from exchange.reasons import Reason
from exchange.rules.allocation import total_open
from exchange.rules.continuous import can_fill, take, would_self_trade
from exchange.rules.exposure import too_soon
from exchange.terms import Improvement, TimeInForce

Offers = list[tuple[Order, int]]


def meet_hidden_prices(arrival: Arrival) -> bool:
    matcher, order = arrival.matcher, arrival.order
    offers = _hidden_offers(matcher, order) if arrival.first and order.terms.directed_to else None
    if not offers:
        return False
    if order.terms.time_in_force is TimeInForce.FOK:
        arrival.assured = _can_fill(order, offers, arrival.bound, matcher.now)
        if not arrival.assured:
            matcher.cancel(order, Reason.CANNOT_FILL)
            return True
    _take_hidden(matcher, order, offers)
    return not order.is_workable()


def _hidden_offers(matcher: Matcher, order: Order) -> Offers:
    """The maker's orders that meet every condition now, each with its price, best first."""
    side, listing = order.side, order.book.listing
    best, opposite = listing.best(-side), listing.best(side)
    at_best = _makers_orders(order, best)
    offers: Offers = []
    for resting in at_best:
        hidden = resting.terms.hidden
        price = listing.midpoint() if hidden == MIDPOINT else hidden
        if price and opposite:
            price = tighter(-side, price, opposite)  # the maker may not trade through either
        allowed = not would_self_trade(order, resting) and not too_soon(order, resting, matcher.now)
        improves = price > 0 and beyond(side, resting.ranked, price)
        if allowed and improves and reaches(side, order.limit, price):
            offers.append((resting, price))

    listed = _on_list(order)
    if not listed:
        outcome = f"{order.member.name} is not on the maker's list"
    elif not at_best:
        outcome = "the maker has no price improving order shown at the NBBO"
    else:
        outcome = "it meets the maker's hidden price" if offers else "it reaches no hidden price"
    matcher.events.append(Directed(order, outcome, best, [each.id for each in at_best]))
    return sorted(offers, key=lambda offer: offer[1] * side) if listed else []


def _on_list(order: Order) -> bool:
    rule = order.book.venue.price_improvement
    patterns = [] if rule is None else rule.lists.get(order.terms.directed_to, [])
    return any(fnmatchcase(order.member.name, pattern) for pattern in patterns)


def _makers_orders(order: Order, best: int) -> list[Order]:
    return [
        resting
        for resting in order.book.side(-order.side).orders_within(best)
        if resting.terms.improvement is Improvement.MAKER
        and resting.member.name == order.terms.directed_to
        and resting.shown == best
    ]


def _can_fill(order: Order, offers: Offers, bound: int, now: int) -> bool:
    """Whether the book and the hidden prices together fill a fill or kill order."""
    price = offers[-1][1]
    ahead = total_open(order.book.side(-order.side).orders_within(price))
    if not can_fill(order, min(ahead, order.open), price, False, now):
        return False  # one of its firm's orders would stop it on the way
    only_hidden = sum(each.open for each, _ in offers if beyond(order.side, each.ranked, bound))
    return can_fill(order, order.open - only_hidden, bound, False, now)


def _take_hidden(matcher: Matcher, order: Order, offers: Offers) -> None:
    """All other interest at the hidden price or better goes first."""
    for resting, price in offers:
        take(matcher, order, price)
        size = min(order.open, resting.open)
        if size and order.doomed is None:
            matcher.trade(order, resting, price, size)
