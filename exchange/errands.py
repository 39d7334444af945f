"""Requests about many orders or quotes. A large one goes in slices, with other commands between.

A slice is so many orders, never so much time, and each further one is a `CarryOn` command.
"""

from typing import Final

from exchange.commands import CancelOrders, CancelQuotes, MassQuote, Withdraw
from exchange.events import OrdersCancelled, QuotesCancelled
from exchange.matcher import Matcher
from exchange.orders import Member, Order
from exchange.reasons import Reason
from exchange.spreads.book import Combination

_LOOKS_PER_CANCEL: Final = 20  # a look at an order is that much cheaper than its cancel
_ALL: Final = 1 << 40

MassCancel = CancelOrders | CancelQuotes | Withdraw


class Errand:
    """What is left to do of a member's request. A member has at most one."""


class Quoting(Errand):
    def __init__(self, request: MassQuote, places: list[int]) -> None:
        self.request = request
        self.places = places  # of the entries that were acknowledged, and are not yet entered


class Cancelling(Errand):
    """First chooses among the orders that were live when it came, and then cancels them."""

    def __init__(self, request: MassCancel) -> None:
        self.request = request
        # The next of each is last.
        self.unseen: list[Order] = []
        self.chosen: list[Order] = []
        self.choosing = True
        self._scopes: set[str] = set()
        self._venue = ""
        self._side = 0
        self._only: set[int] | None = None
        if isinstance(request, CancelOrders):
            self._scopes = {request.scope} if request.scope else set()
            self._venue, self._side = request.venue, request.side
            self._only = None if request.only is None else set(request.only)
        elif isinstance(request, CancelQuotes):
            self._scopes, self._venue = set(request.scopes), request.venue
            self._only = None if request.only is None else set(request.only)

    def begin(self, member: Member) -> None:
        if not isinstance(self.request, CancelOrders):
            self.unseen.extend(member.quote_sides)
        if not isinstance(self.request, CancelQuotes):
            self.unseen.extend(member.orders.values())
        self.unseen.reverse()

    def step(self, matcher: Matcher) -> bool:
        """True once it is done."""
        request = self.request
        most = request.most or _ALL
        if self.choosing and not self._choose(matcher, most):
            return False
        for _ in range(min(most, len(self.chosen))):
            order = self.chosen.pop()
            if order.open + order.away == 0:
                continue
            if isinstance(request, CancelQuotes):
                matcher.pull(order)
            elif isinstance(request, CancelOrders):
                matcher.cancel(order, Reason.REQUESTED)
            else:
                matcher.cancel(order, Reason.DISCONNECTED)
        if not self.chosen and isinstance(request, CancelQuotes):
            matcher.events.append(QuotesCancelled(request))
        return not self.chosen

    def _choose(self, matcher: Matcher, most: int) -> bool:
        for _ in range(min(most * _LOOKS_PER_CANCEL, len(self.unseen))):
            order = self.unseen.pop()
            if self._covers(order):
                self.chosen.append(order)
        if self.unseen:
            return False
        self.choosing = False
        if len(self.chosen) <= most:  # to sort more would take longer than a slice
            self.chosen.sort(key=lambda order: order.id)
        self.chosen.reverse()
        if isinstance(self.request, CancelOrders):
            matcher.events.append(OrdersCancelled(self.request, len(self.chosen)))
        return True

    def _covers(self, order: Order) -> bool:
        if order.committed or order.open + order.away == 0 or self._side == -order.terms.side:
            return False
        if self._only is not None and order.id not in self._only:
            return False
        venue, scopes = self._venue, self._scopes
        if venue and venue != order.book.venue.name and venue != order.home.venue.name:
            return False
        if not scopes:
            return True
        named = order.book.listing.instrument
        if isinstance(named, Combination) and any(part.symbol in scopes for part in named.parts):
            return True
        return named.root in scopes or named.symbol in scopes or named.underlying in scopes
