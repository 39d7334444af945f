"""BOX's Price Improvement Period, Chapter V, Section 18.

A customer's order, which its initiator guarantees, is auctioned while the book trades on.
"""

from typing import Final

from exchange.book import Book
from exchange.commands import NewOrder, StartPip
from exchange.episode import Episode
from exchange.events import AuctionAnnounced
from exchange.matcher import Matcher
from exchange.orders import Order
from exchange.prices import BUY, CENT, any_price, beyond, format_price, reaches, tighter
from exchange.reasons import Reason, RefusalError
from exchange.rules.pip_allocation import Primary, Rival, allocate_pip
from exchange.rules.reserve import hidden_parts, shown_then_hidden
from exchange.rules.sliding import give_way
from exchange.terms import Capacity, Sale, TimeInForce
from exchange.venues import PipRule

PIP: Final = "PIP"


def check_start(request: StartPip, book: Book) -> PipRule:
    rule, customer = book.venue.pip, request.customer
    if rule is None:
        raise RefusalError(Reason.UNSUPPORTED, f"{book.venue.name} runs no PIP auctions")
    if book.episode is not None:
        text = f"a PIP cannot start in {customer.symbol} now: {book.episode.name}"
        text += "" if book.episode.condition is not None else " is running"
        raise RefusalError(Reason.TOO_LATE if book.is_trading() else Reason.NOT_OPEN, text)
    if customer.capacity is not Capacity.CUSTOMER:
        raise RefusalError(Reason.UNSUPPORTED, "the side named in 550 must be a customer's")
    if request.initiator.quantity != customer.quantity:
        raise RefusalError(Reason.BAD_QUANTITY, "both sides of a PIP must have the same quantity")
    if request.surrender > customer.quantity:
        text = f"the surrender quantity is over the order's; use 0 to {customer.quantity}"
        raise RefusalError(Reason.BAD_QUANTITY, text)
    side, price, limit = customer.side, customer.price, request.auto_match_limit
    if limit and (limit % CENT or beyond(side, limit, price)):
        text = "the auto-match limit must be in whole cents, and at or better than the start price"
        raise RefusalError(Reason.BAD_PRICE, text)
    best = book.listing.best(-side)
    worst = best - side * CENT if book in book.listing.books_showing(-side, best) else best
    if best and beyond(side, price, worst):
        why = "" if worst == best else f", where {book.venue.name} quotes and a PIP must better it"
        text = f"the NBBO gives the customer {format_price(best)}{why}"
        raise RefusalError(Reason.BAD_PRICE, f"{text}; start at {format_price(worst)} or better")
    _check_not_through(book, side, price)
    return rule


def _check_not_through(book: Book, side: int, price: int) -> None:
    """`side` is the customer's."""
    best = book.listing.best(side)
    if best and beyond(side, best, price):
        name = "bid" if side == BUY else "offer"
        text = f"{format_price(price)} is through the national best {name}, {format_price(best)}"
        raise RefusalError(Reason.BAD_PRICE, text)


def _only_price_differs(new: NewOrder, old: NewOrder) -> bool:
    same = new.time_in_force is old.time_in_force and new.capacity is old.capacity
    return same and new.price != old.price


class Pip(Episode):
    def __init__(self, matcher: Matcher, customer: Order, primary: Primary) -> None:
        super().__init__(PIP, matcher, customer.book)
        self.side = self.auction_side = customer.side
        self.customer = customer
        self.primary = primary
        self.responses: dict[int, Order] = {}
        self.arrivals: dict[int, int] = {}
        self.arrived = 0
        self.announced = customer.terms.price
        self.announced_size = 0

    def begin(self, rule: PipRule) -> None:
        matcher, customer = self.matcher, self.customer
        customer.committed = self.primary.order.committed = True
        self.take_charge()
        # Not as an ordinary order, which self-trade prevention could cancel.
        for resting, size in shown_then_hidden(self._on_book()):
            if customer.open:
                matcher.trade(customer, resting, resting.ranked, min(customer.open, size))
        if customer.open:
            self.auction_id = matcher.next_auction_id()
            matcher.start(self, rule.timer)
            matcher.note(customer, PIP, f"auction {self.auction_id} starts")
            self._announce(False)

    def _announce(self, again: bool) -> None:
        book, size = self.book, self.customer.open
        self.announced, self.announced_size = self._best_price(), size
        notice = AuctionAnnounced(
            self.auction_id, PIP, book.listing.instrument, book.venue, self.side, size, self.due
        )
        notice.price, notice.update = self.announced, again
        self.matcher.events.append(notice)

    def check(self, terms: NewOrder, old: Order | None) -> None:
        side, price = self.side, terms.price
        if old is self.customer:
            raise RefusalError(Reason.UNSUPPORTED, "the customer's order in a PIP cannot change")
        if old is not self.primary.order and not terms.auction:
            return
        if old is None:
            if beyond(side, price, self.customer.limit):
                text = f"a response must be at {format_price(self.customer.limit)} or better"
                raise RefusalError(Reason.BAD_PRICE, text)
        elif price < 1 or beyond(side, price, old.terms.price):
            raise RefusalError(Reason.BAD_PRICE, "a price in a PIP can only get better")
        elif old is self.primary.order and terms.quantity != old.quantity:
            raise RefusalError(Reason.BAD_QUANTITY, "the initiator's quantity cannot change")
        elif old is self.primary.order and not _only_price_differs(terms, old.terms):
            raise RefusalError(Reason.UNSUPPORTED, "the initiator can only better its price")
        elif terms.quantity < old.quantity and price == old.terms.price:
            raise RefusalError(Reason.BAD_QUANTITY, "a response can shrink only at a better price")
        _check_not_through(self.book, side, price)

    def admit(self, order: Order) -> bool:
        self.arrived += 1
        if order is self.primary.order:
            self.primary.arrival = self.arrived
        elif order.side == self.side:
            if self._ends_early(order):
                self.matcher.note(self.customer, PIP, "an unrelated order ends it early")
                self.conclude()
            return False
        else:
            self.arrivals[order.id] = self.arrived
            if not order.terms.auction:
                self._trade_if_marketable(order)
                return order.open == 0
            self.responses[order.id] = order
        self.matcher.touch(self.book)
        return True

    def _on_book(self) -> list[Order]:
        """The resting orders at the start price or better, in priority."""
        give_way(self.matcher, self.book, -self.side)
        return self.book.side(-self.side).orders_within(self.customer.limit)

    def _best_price(self) -> int:
        best = self.primary.order.terms.price
        for response in self.responses.values():
            best = tighter(self.side, best, response.limit)
        return best

    def _ends_early(self, order: Order) -> bool:
        side, listing = self.side, self.book.listing
        national, best = listing.best(-side), self._best_price()
        if not national or not reaches(side, order.limit, national):
            return reaches(side, order.limit, best)
        quoting = self.book in listing.books_showing(-side, national)
        return reaches(side, national, best) or (quoting and order.limit != any_price(side))

    def _trade_if_marketable(self, order: Order) -> None:
        """At the national best price, or a cent better if this venue's book would come first."""
        side, customer, listing = self.side, self.customer, self.book.listing
        price = listing.best(side)
        all_or_none = order.terms.time_in_force is TimeInForce.FOK and order.open > customer.open
        if not price or not reaches(-side, order.limit, price):
            return
        if self.book in listing.books_showing(side, price):
            price += side * CENT
        ranked = self.book.side(side).best
        if ranked is not None and beyond(side, ranked.price, price):
            return  # a slid order gives it more
        fair = price > 0 and reaches(side, self._best_price(), price)
        if fair and customer.open and not (all_or_none or order.terms.post_only):
            self.matcher.cross(customer, order, price, min(order.open, customer.open), Sale.AUCTION)

    def forget(self, order: Order) -> None:
        self.responses.pop(order.id, None)
        self.arrivals.pop(order.id, None)

    def review(self) -> None:
        if self.customer.open == 0:
            self.conclude()
        elif self.announced != self._best_price() or self.announced_size != self.customer.open:
            self._announce(True)

    def fire(self) -> None:
        self.conclude()

    def conclude(self) -> None:
        rivals = [Rival(o, o.limit, self.arrivals[o.id]) for o in self.responses.values()]
        resting = self._on_book()
        rivals += [Rival(o, o.ranked, self.arrivals.get(o.id, 0)) for o in resting]
        rivals += [Rival(o, o.ranked, 0, hidden) for o, hidden in hidden_parts(resting)]
        for order, price, size in allocate_pip(self.customer.open, self.primary, rivals):
            self.matcher.cross(self.customer, order, price, size, Sale.AUCTION)
        self.abandon()

    def abandon(self) -> list[Order]:
        self.step_down()
        for order in [self.primary.order, *self.responses.values()]:
            if order.open:
                self.matcher.cancel(order, Reason.AUCTION_ENDED)
        return []
