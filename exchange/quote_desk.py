"""Market makers' two-sided quotes. A maker has one quote per series and venue."""

from exchange.book import Book, MakerQuote
from exchange.checks import check_maker, check_not_closed, check_price, check_quantity, check_up
from exchange.clearing.account import Account
from exchange.clearing.accounts import Accounts
from exchange.clearing.buying_power import Request
from exchange.commands import CancelQuotes, MassQuote, NewOrder, QuoteEntry
from exchange.directory import Directory
from exchange.errands import Quoting
from exchange.events import EntryFault, QuotesAnswered, QuotesCancelled
from exchange.matcher import Matcher
from exchange.orders import Member, Order
from exchange.prices import BUY, SELL, format_price
from exchange.reasons import Reason, RefusalError
from exchange.terms import Capacity, TimeInForce


class QuoteDesk:
    def __init__(self, matcher: Matcher, directory: Directory, accounts: Accounts) -> None:
        self.matcher = matcher
        self.directory = directory
        self._accounts = accounts

    def answer(self, request: MassQuote) -> tuple[list[tuple[QuoteEntry, Book]], Quoting | None]:
        """Acknowledges a mass quote, ahead of any fill.

        Of the entries that stand, returns those to enter now, and an errand for any others.
        """
        member = self.directory.members[request.member]
        accepted: list[tuple[QuoteEntry, Book]] = []
        later: list[int] = []
        faults: list[EntryFault] = []
        so_far = None if member.account is None else Request()
        for place, entry in enumerate(request.entries):
            book = self._check(request, entry, member, faults, so_far)
            if book is not None and 0 < request.most <= len(accepted):
                later.append(place)
            elif book is not None:
                accepted.append((entry, book))
        self.matcher.events.append(QuotesAnswered(request, faults))
        return accepted, Quoting(request, later) if later else None

    def next_slice(self, errand: Quoting) -> list[tuple[QuoteEntry, Book]]:
        """Entries that a close, an outage or new ticks have overtaken get a further answer."""
        request = errand.request
        member = self.directory.members[request.member]
        accepted: list[tuple[QuoteEntry, Book]] = []
        faults: list[EntryFault] = []
        so_far = None if member.account is None else Request()
        for place in errand.places[: request.most]:
            book = self._check(request, request.entries[place], member, faults, so_far)
            if book is not None:
                accepted.append((request.entries[place], book))
        del errand.places[: request.most]
        if faults:
            self.matcher.events.append(QuotesAnswered(request, faults))
        return accepted

    def _check(
        self,
        request: MassQuote,
        entry: QuoteEntry,
        member: Member,
        faults: list[EntryFault],
        so_far: Request | None,
    ) -> Book | None:
        try:
            check_maker(member)
            if entry.fault is not None:
                raise entry.fault
            listing = self.directory.listing(entry.symbol)
            book = self.directory.book_for(listing, entry.venue or request.venue)
            _check_entry(entry, member, book)
            if so_far is not None and member.account is not None:
                self._check_account(member.account, entry, book, so_far)
        except RefusalError as refusal:
            faults.append(EntryFault(entry, refusal.reason, refusal.text))
            return None
        return book

    def _check_account(
        self, account: Account, entry: QuoteEntry, book: Book, so_far: Request
    ) -> None:
        """Both sides stand or neither does."""
        member, count = account.member, len(so_far.accepted)
        quote = book.quotes.get(member.name) or MakerQuote()
        # A side that an earlier entry has replaced no longer stands for this one to shrink.
        old = [None if side in so_far.replaced else side for side in (quote.bid, quote.offer)]
        so_far.replaced.update({side: None for side in old if side is not None})
        bid = _terms(member, entry, book, BUY, entry.bid, entry.bid_size)
        offer = _terms(member, entry, book, SELL, entry.offer, entry.offer_size)
        try:
            self._accounts.check(account, bid, book, old[0], so_far)
            self._accounts.check(account, offer, book, old[1], so_far)
        except RefusalError:
            del so_far.accepted[count:]
            for side in old:
                if side is not None:
                    del so_far.replaced[side]
            raise

    def enter(self, member: Member, entry: QuoteEntry, book: Book) -> None:
        """Both old sides leave before a new one arrives, so a quote never meets itself."""
        quote = book.quotes.get(member.name)
        old_bid = None if quote is None else quote.bid
        old_offer = None if quote is None else quote.offer
        bid = _terms(member, entry, book, BUY, entry.bid, entry.bid_size)
        offer = _terms(member, entry, book, SELL, entry.offer, entry.offer_size)
        new_bid = self._change(old_bid, bid, member, book)
        new_offer = self._change(old_offer, offer, member, book)
        if new_bid is not None:
            self._add(new_bid)
        if new_offer is not None:
            self._add(new_offer)

    def _change(
        self, old: Order | None, terms: NewOrder, member: Member, book: Book
    ) -> Order | None:
        """Returns the side that is to arrive, unless the old one stays or none is wanted.

        A side keeps its place if its price stands and its size does not grow.
        """
        if old is not None:
            if terms.price == old.terms.price and 0 < terms.quantity <= old.open:
                self.matcher.reduce(old, old.open - terms.quantity)
                old.terms = terms
                old.quantity = old.filled + terms.quantity
                return None
            if terms.quantity and not old.traded:  # no trade refers to it, so it can serve again
                self.matcher.withdraw(old)
                old.terms = terms
                old.quantity = old.open = terms.quantity
                old.renew()
                return old
            self.matcher.pull(old)
        return Order(0, terms, member, book) if terms.quantity else None

    def _add(self, order: Order) -> None:
        member, book = order.member, order.book
        order.id = self.matcher.next_order_id()
        order.is_quote = True
        self.matcher.stamp(order)
        member.quote_sides[order] = None
        quote = book.quotes.get(member.name)
        if quote is None:
            quote = book.quotes[member.name] = MakerQuote()
        if order.side == BUY:
            quote.bid = order
        else:
            quote.offer = order
        self.matcher.waiting.append(order)

    def may_cancel(self, request: CancelQuotes) -> bool:
        try:
            check_maker(self.directory.members[request.member])
            self.directory.check_names(request.scopes, request.venue)
        except RefusalError as refusal:
            self.matcher.events.append(QuotesCancelled(request, refusal.reason, refusal.text))
            return False
        return True


def _terms(
    member: Member, entry: QuoteEntry, book: Book, side: int, price: int, size: int
) -> NewOrder:
    return NewOrder(
        member.name,
        entry.entry_id,
        entry.symbol,
        side,
        size,
        price,
        book.venue.name,
        TimeInForce.DAY,
        Capacity.MARKET_MAKER,
        memo=entry.memo,
    )


def _check_entry(entry: QuoteEntry, member: Member, book: Book) -> None:
    check_not_closed(book)
    check_up(book)
    if entry.bid_size:
        check_quantity(entry.bid_size, member)
        check_price(entry.bid, book.ticks)
    if entry.offer_size:
        check_quantity(entry.offer_size, member)
        check_price(entry.offer, book.ticks)
        if entry.bid_size and entry.bid >= entry.offer:
            text = f"bid {format_price(entry.bid)} must be below offer {format_price(entry.offer)}"
            raise RefusalError(Reason.CROSSED_QUOTE, text)
