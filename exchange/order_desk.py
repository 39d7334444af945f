"""Members' requests about orders: enter, cancel, replace, ask."""

from exchange.book import Book
from exchange.checks import (
    PENNIES,
    check_capacity,
    check_order,
    check_price,
    check_quantity,
    check_up,
)
from exchange.clearing.accounts import Accounts
from exchange.clearing.buying_power import Request
from exchange.commands import (
    AskStatus,
    CancelOrder,
    CancelOrders,
    Command,
    NewOrder,
    Refuse,
    ReplaceOrder,
    StartPip,
)
from exchange.contingencies import arm, same_contingency, stop_ahead
from exchange.directory import Directory
from exchange.events import (
    Accepted,
    ChangeRejected,
    Noted,
    OrdersCancelled,
    Pending,
    Rejected,
    Replaced,
    StatusGiven,
    StatusUnknown,
)
from exchange.handling import Handling
from exchange.matcher import Matcher
from exchange.orders import Member, Order
from exchange.prices import any_price
from exchange.reasons import Reason, RefusalError
from exchange.rules.good_till import check_not_past
from exchange.rules.pip import Pip, check_start
from exchange.rules.pip_allocation import Primary
from exchange.rules.reserve import give_up_hidden
from exchange.spreads.book import SpreadBook, SpreadOrder
from exchange.spreads.checks import check_replacement, sign_warning
from exchange.spreads.registry import Spreads


class OrderDesk:
    def __init__(
        self,
        matcher: Matcher,
        directory: Directory,
        handling: Handling,
        spreads: Spreads,
        accounts: Accounts,
    ) -> None:
        self.matcher = matcher
        self.directory = directory
        self._handling = handling
        self._spreads = spreads
        self._accounts = accounts

    def enter(self, terms: NewOrder) -> None:
        member = self.directory.members[terms.member]
        try:
            _claim(member, terms.client_id)
            if terms.spread is None:
                book = self._book_for(terms)
                check_order(terms, member, book)
            else:
                book = self._spreads.book_for(terms, member)
            if terms.contingency is not None:
                check_not_past(terms, self.matcher.now, self.directory.today)
            _check_room(member)
            if member.account is not None:
                self._accounts.check(member.account, terms, book)
        except RefusalError as refusal:
            self.matcher.events.append(Rejected(terms, refusal.reason, refusal.text))
            return
        self._handling.work(self._accept(terms, member, book))

    def _accept(self, terms: NewOrder, member: Member, book: Book) -> Order:
        order: Order
        if isinstance(book, SpreadBook):
            self._spreads.keep(book)
            order = SpreadOrder(self.matcher.next_order_id(), terms, member, book)
        else:
            order = Order(self.matcher.next_order_id(), terms, member, book)
        member.orders[terms.client_id] = order
        if terms.contingency is not None:
            arm(self.matcher, order, terms.contingency.stop)
        self.matcher.stamp(order)
        self.matcher.events.append(Accepted(order))
        if terms.spread is not None:
            self._note_sign(order)
        return order

    def _note_sign(self, order: Order) -> None:
        if text := sign_warning(order):
            self.matcher.events.append(Noted(order, "multi-leg", text))

    def start_pip(self, request: StartPip) -> None:
        terms, directory = request.customer, self.directory
        member = directory.members[terms.member]
        try:
            _claim(member, terms.client_id)
            _claim(member, request.initiator.client_id)
            running = [venue.name for venue in directory.venues.values() if venue.pip is not None]
            venue = terms.venue or (running[0] if running else "")
            book = directory.book_for(directory.listing(terms.symbol), venue)
            check_up(book)
            _check_room(member)
            check_quantity(terms.quantity, member)
            check_price(terms.price, PENNIES)
            check_capacity(request.initiator, member)
            rule = check_start(request, book)
            if member.account is not None:
                both = Request()
                self._accounts.check(member.account, terms, book, None, both)
                self._accounts.check(member.account, request.initiator, book, None, both)
        except RefusalError as refusal:
            self._reject(request, refusal.reason, refusal.text)
            return
        customer = self._accept(terms, member, book)
        initiator = self._accept(request.initiator, member, book)
        limit = request.auto_match_limit or any_price(initiator.side)
        auto_match = limit if request.auto_match else None
        primary = Primary(initiator, rule.guarantee_percent, request.surrender, auto_match)
        Pip(self.matcher, customer, primary).begin(rule)

    def _book_for(self, terms: NewOrder) -> Book:
        listing = self.directory.listing(terms.symbol)
        if terms.auction and not terms.venue:
            for book in listing.books:
                if book.episode is not None and book.episode.auction_id == terms.auction:
                    return book
        return self.directory.book_for(listing, terms.venue)

    def cancel(self, request: CancelOrder) -> None:
        member = self.directory.members[request.member]
        try:
            _claim(member, request.client_id)
            order = _changeable(member, request.original_id, request.symbol, request.side)
            if order.committed:
                raise RefusalError(Reason.UNSUPPORTED, "neither side of a PIP can be cancelled")
        except RefusalError as refusal:
            self._reject(request, refusal.reason, refusal.text)
            return
        member.past.add(request.client_id, order)
        if order.pieces:
            self._defer(order, request, request.client_id)
        else:
            self.matcher.cancel(order, Reason.REQUESTED, request.client_id)

    def replace(self, request: ReplaceOrder) -> None:
        terms = request.terms
        member = self.directory.members[terms.member]
        try:
            _claim(member, terms.client_id)
            order = _changeable(member, request.original_id, terms.symbol, terms.side)
            _check_replacement(order, request)
            check_not_past(terms, self.matcher.now, self.directory.today)
            if member.account is not None:
                self._accounts.check(member.account, terms, order.home, order)
        except RefusalError as refusal:
            self._reject(request, refusal.reason, refusal.text)
            return
        if order.pieces:
            member.past.add(terms.client_id, order)  # its member may already call it that
            self._defer(order, request, terms.client_id)
        else:
            self._rewrite(order, terms)

    def _rewrite(self, order: Order, terms: NewOrder) -> None:
        """Less size keeps the order's place. Any other change makes it a newcomer."""
        old = order.terms
        del order.member.orders[old.client_id]
        order.member.orders[terms.client_id] = order
        order.member.past.add(old.client_id, order)
        plain = old.contingency is None and terms.contingency is None
        same = _same_handling(old, terms) and (plain or same_contingency(order, terms))
        if terms.quantity <= order.quantity and same:
            give_up_hidden(order, order.quantity - terms.quantity)
            self.matcher.reduce(order, order.quantity - terms.quantity)
            order.terms = terms
            order.quantity = terms.quantity
            if order.open == 0:
                self.matcher.retire(order)
        else:
            stop = 0 if plain else stop_ahead(terms, order)
            self.matcher.withdraw(order)
            order.terms = terms
            order.quantity = terms.quantity
            order.open = terms.quantity - order.filled
            order.renew()
            if not plain:
                arm(self.matcher, order, stop)
            self.matcher.stamp(order)
            if order.open == 0:
                self.matcher.retire(order)
            self.matcher.waiting.append(order)
        self.matcher.events.append(Replaced(order, old.client_id))
        if terms.spread is not None:
            self._note_sign(order)

    def _defer(self, order: Order, request: Command, request_id: str) -> None:
        self.matcher.withdraw(order)
        order.pending = request
        self.matcher.events.append(Pending(order, request_id))

    def resume(self, order: Order) -> None:
        """All of the order's pieces are back from other venues."""
        request, doomed = order.pending, order.doomed
        order.pending = order.doomed = None
        if doomed is not None and order.open:
            self.matcher.cancel(order, doomed)
        if request is not None and order.open == 0:
            self._reject(request, Reason.TOO_LATE, _too_late(order))
        elif isinstance(request, CancelOrder):
            self.matcher.cancel(order, Reason.REQUESTED, request.client_id)
        elif isinstance(request, ReplaceOrder):
            try:
                _check_replacement(order, request)
                check_not_past(request.terms, self.matcher.now, self.directory.today)
                if request.terms.client_id in order.member.orders:  # a new day began meanwhile
                    raise RefusalError(Reason.DUPLICATE_ID)
            except RefusalError as refusal:
                self._reject(request, refusal.reason, refusal.text)
            else:
                self._rewrite(order, request.terms)
        self.matcher.waiting.appendleft(order)

    def refuse(self, command: Refuse) -> None:
        request = command.request
        terms = request.terms if isinstance(request, ReplaceOrder) else request
        reason, text = command.reason, command.text
        try:
            for part in (
                [terms.customer, terms.initiator] if isinstance(terms, StartPip) else [terms]
            ):
                assert isinstance(part, (NewOrder, CancelOrder))
                _claim(self.directory.members[part.member], part.client_id)
        except RefusalError as refusal:
            reason, text = refusal.reason, refusal.text
        self._reject(request, reason, text)

    def _reject(self, request: Command, reason: Reason, text: str) -> None:
        if isinstance(request, NewOrder):
            self.matcher.events.append(Rejected(request, reason, text))
            return
        if isinstance(request, StartPip):
            self._reject(request.customer, reason, text)
            self._reject(request.initiator, reason, text)
            return
        assert isinstance(request, (CancelOrder, ReplaceOrder))
        sender = request.terms if isinstance(request, ReplaceOrder) else request
        order = self.directory.members[sender.member].find(request.original_id)
        self.matcher.events.append(
            ChangeRejected(
                sender.member,
                sender.client_id,
                request.original_id,
                isinstance(request, ReplaceOrder),
                0 if order is None else order.id,
                None if order is None else order.status(),
                reason,
                text,
            )
        )

    def may_cancel_many(self, request: CancelOrders) -> bool:
        try:
            _claim(self.directory.members[request.member], request.client_id)
            self.directory.check_names([request.scope] if request.scope else [], request.venue)
        except RefusalError as refusal:
            self.matcher.events.append(OrdersCancelled(request, 0, refusal.reason, refusal.text))
            return False
        return True

    def give_status(self, request: AskStatus) -> None:
        member = self.directory.members[request.member]
        if request.client_id:
            order = member.find(request.client_id)
            orders = [] if order is None else [order]
        else:
            orders = [] if request.only == [] else list(member.orders.values())
            if request.only is not None:
                only = set(request.only)
                orders = [order for order in orders if order.id in only]
            orders.sort(key=lambda order: order.id)
        for order in orders:
            self.matcher.events.append(StatusGiven(order, request, order is orders[-1]))
        if not orders:
            self.matcher.events.append(StatusUnknown(request))


def _claim(member: Member, client_id: str) -> None:
    if not member.use(client_id):
        text = f"ClOrdID {client_id} was already used today; each request needs a new one"
        raise RefusalError(Reason.DUPLICATE_ID, text)


def _check_room(member: Member) -> None:
    most = member.settings.open_orders
    if len(member.orders) >= most:
        text = f"too many open orders; the member's open_orders allows {most}, so cancel some"
        raise RefusalError(Reason.TOO_MANY_ORDERS, text)


def _changeable(member: Member, original_id: str, symbol: str, side: int) -> Order:
    order = member.find(original_id)
    if order is None:
        raise RefusalError(Reason.UNKNOWN_ORDER, f"unknown order {original_id}")
    if order.open + order.away == 0:
        raise RefusalError(Reason.TOO_LATE, _too_late(order))
    if order.pending is not None or order.doomed is not None:
        raise RefusalError(Reason.ALREADY_PENDING)
    if original_id != order.terms.client_id:
        text = f"the order that was {original_id} has the ClOrdID {order.terms.client_id} now"
        raise RefusalError(Reason.TOO_LATE, text)
    # A root alone is enough to confirm an order that its ID has already named.
    named = order.book.listing.instrument
    if (symbol and symbol != named.symbol and symbol != named.root) or side == -order.terms.side:
        text = f"order {original_id} is for another series or side, and neither can change"
        raise RefusalError(Reason.UNSUPPORTED, text)
    return order


def _too_late(order: Order) -> str:
    return f"too late: the order is {order.status().name.lower()}"


def _check_replacement(order: Order, request: ReplaceOrder) -> None:
    terms, venue = request.terms, order.home.venue.name
    if terms.venue not in ("", venue, order.book.venue.name):
        text = f"the order is on {venue}; to move it, cancel it and send a new one"
        raise RefusalError(Reason.UNSUPPORTED, text)
    if terms.auction != order.terms.auction:
        raise RefusalError(Reason.UNSUPPORTED, "a replace cannot change the auction answered")
    if 0 < terms.quantity < order.filled:
        text = f"quantity {terms.quantity} is less than the {order.filled} already filled"
        raise RefusalError(Reason.TOO_LATE, text)
    if terms.spread is None and order.terms.spread is None:
        check_order(terms, order.member, order.home, order)
    else:
        check_replacement(order, terms)


def _same_handling(old: NewOrder, new: NewOrder) -> bool:
    return (
        old.price == new.price
        and old.time_in_force is new.time_in_force
        and old.capacity is new.capacity
        and old.routing == new.routing
        and (old.sweep or not new.sweep)
        and old.improvement is new.improvement
        and old.hidden == new.hidden
        and old.directed_to == new.directed_to
    )
