"""The exchange: every venue in one deterministic state machine."""

from exchange.book import Book, Books
from exchange.clearing.accounts import Accounts
from exchange.commands import (
    Admit,
    AskStatus,
    Assign,
    BustTrade,
    CancelOrder,
    CancelOrders,
    CancelQuotes,
    CarryOn,
    ChangeTicks,
    ChangeVenue,
    Command,
    CorrectTrade,
    EndDay,
    Exercise,
    Halt,
    ListSeries,
    ListStock,
    MarkAccounts,
    MarkStock,
    MassQuote,
    NewOrder,
    NoteSale,
    OpenMarket,
    PayDividend,
    Pin,
    QuoteEntry,
    Refuse,
    ReplaceOrder,
    Resume,
    Retain,
    SetAccount,
    SetDirectedList,
    SetRoutingTable,
    StartDay,
    StartPip,
    Withdraw,
)
from exchange.contingencies import wake
from exchange.directory import Directory
from exchange.dissemination import changed_quote
from exchange.errands import Cancelling, Errand, MassCancel, Quoting
from exchange.events import Event
from exchange.handling import Handling
from exchange.listing import Listing
from exchange.matcher import Matcher
from exchange.order_desk import OrderDesk
from exchange.quote_desk import QuoteDesk
from exchange.restoring import restore
from exchange.retention import Retention
from exchange.rules.busts import correct
from exchange.rules.midpoint import follow_midpoint
from exchange.rules.routing import receive
from exchange.rules.sliding import follow_away_prices, slide_back
from exchange.rules.stops import note_sale
from exchange.settings import change_ticks, change_venue, set_directed_list, set_routing_table
from exchange.spreads import trading
from exchange.spreads.busts import bust_with_legs, check_correctable
from exchange.spreads.registry import Spreads
from exchange.terms import Phase
from exchange.trading_day import TradingDay
from exchange.venues import Venue


class Exchange:
    """The same commands at the same times give the same events.

    The caller fires the timers that are due (`next_timer`, `fire_timer`) before it applies a
    command at a later time, so that all events of one call share one time.
    """

    def __init__(self, venues: list[Venue], defaults: list[str], now: int) -> None:
        self.matcher = Matcher(now)
        self.directory = Directory(self.matcher, venues, defaults)
        self.accounts = Accounts(self.directory)
        self.day = TradingDay(self.matcher, self.directory)
        self.clearing = self.day.clearing
        self.retention = Retention(self.matcher, self.directory.members)
        self._handling = Handling(self.matcher, venues)
        self.spreads = Spreads(self.directory)
        self._orders = OrderDesk(
            self.matcher, self.directory, self._handling, self.spreads, self.accounts
        )
        self._quotes = QuoteDesk(self.matcher, self.directory, self.accounts)
        self.errands: dict[str, Errand] = {}  # by member
        # The books that the last call may have changed, at any depth.
        self.changed = Books()

    def next_timer(self) -> int:
        return self.matcher.timers.next_due()

    def fire_timer(self) -> list[Event]:
        self._begin(self.next_timer())
        return self._finish()

    def apply(self, command: Command, now: int) -> list[Event]:
        """A member's mistake becomes an event; an operator's raises RefusalError."""
        self._begin(now)
        if isinstance(command, NewOrder):
            self._orders.enter(command)
        elif isinstance(command, CancelOrder):
            self._orders.cancel(command)
        elif isinstance(command, ReplaceOrder):
            self._orders.replace(command)
        elif isinstance(command, MassQuote):
            self._finish_errand(command.member)
            entries, rest = self._quotes.answer(command)
            self._enter_quotes(command.member, entries)
            if rest is not None:
                self.errands[command.member] = rest
        else:
            self._apply_rare(command)
        return self._finish()

    def _apply_rare(self, command: Command) -> None:
        if isinstance(command, Refuse):
            self._orders.refuse(command)
        elif isinstance(command, StartPip):
            self._orders.start_pip(command)
        elif isinstance(command, CancelOrders):
            if self._orders.may_cancel_many(command):
                self._cancel_many(command)
        elif isinstance(command, AskStatus):
            self._orders.give_status(command)
        elif isinstance(command, CancelQuotes):
            if self._quotes.may_cancel(command):
                self._cancel_many(command)
        elif isinstance(command, CarryOn):
            self._carry_on(command.member)
        elif isinstance(command, Admit):
            self.accounts.admit(command)
        elif isinstance(command, MarkAccounts):
            self.accounts.mark(command)
        elif isinstance(command, SetAccount):
            self.accounts.set(command)
        elif isinstance(command, Withdraw):
            self.errands.pop(command.member, None)  # this ends all that it would enter or cancel
            self._cancel_many(command)
        else:
            self._operate(command)
            self.accounts.marks.doubt()

    def _enter_quotes(self, name: str, entries: list[tuple[QuoteEntry, Book]]) -> None:
        member = self.directory.members[name]
        for entry, book in entries:
            self._quotes.enter(member, entry, book)
            self._settle()

    def _cancel_many(self, request: MassCancel) -> None:
        self._finish_errand(request.member)
        errand = Cancelling(request)
        errand.begin(self.directory.members[request.member])
        if not errand.step(self.matcher):
            self.errands[request.member] = errand

    def _carry_on(self, name: str) -> None:
        errand, done = self.errands.get(name), False
        if isinstance(errand, Cancelling):
            done = errand.step(self.matcher)
        elif isinstance(errand, Quoting):
            self._enter_quotes(name, self._quotes.next_slice(errand))
            done = not errand.places
        if done:
            del self.errands[name]
        self.retention.look_next_time()

    def _finish_errand(self, name: str) -> None:
        """For a sender that has not waited for it."""
        while self.errands and name in self.errands:
            self._carry_on(name)
            self._settle()

    def _operate(self, command: Command) -> None:
        if isinstance(command, ChangeVenue):
            change_venue(self.directory, command)
        elif isinstance(command, SetDirectedList):
            set_directed_list(self.directory, command)
        elif isinstance(command, SetRoutingTable):
            set_routing_table(self.directory, command)
        elif isinstance(command, ListSeries):
            self.day.list_series(command.series)
        elif isinstance(command, ListStock):
            self.day.list_stock(command)
        elif isinstance(command, MarkStock):
            self.day.mark(command)
        elif isinstance(command, NoteSale):
            note_sale(self.matcher, self.directory.listing(command.symbol), command.price)
        elif isinstance(command, ChangeTicks):
            change_ticks(self.directory, command)
        elif isinstance(command, StartDay):
            self.day.start(command.day, command.tidy)
        elif isinstance(command, OpenMarket):
            self.day.enter(Phase.OPEN)
        elif isinstance(command, EndDay):
            ended = self.day.end(command.stay_open, command.next_day)
            self._settle_with_spreads()
            while self.matcher.stirred:
                wake(self.matcher)
                self._settle_with_spreads()
            self._publish()
            self.accounts.close_day()
            self.matcher.events.append(ended)
        elif isinstance(command, (Exercise, Assign, PayDividend, Pin)):
            self.clearing.apply(command)
        elif isinstance(command, (Halt, Resume)):
            self.day.halt(command.scope, isinstance(command, Halt))
        elif isinstance(command, Retain):
            self.retention.limits = command
        elif isinstance(command, BustTrade):
            bust_with_legs(self.matcher, command.trade_id)
        elif isinstance(command, CorrectTrade):
            check_correctable(self.matcher, command.trade_id)
            correct(self.matcher, command.trade_id, command.price, command.size, command.force)
        else:
            raise TypeError(f"not a command that the exchange knows: {command!r}")

    def _begin(self, now: int) -> None:
        self.matcher.now = now
        self.changed.size = 0
        self.retention.look()

    def _finish(self) -> list[Event]:
        matcher = self.matcher
        self._settle_with_spreads()
        while True:
            if matcher.timers.next_due() <= matcher.now:
                matcher.timers.fire_next()
            elif matcher.stirred:  # last, so that no step on the way elects a stop
                wake(matcher)
            else:
                break
            self._settle_with_spreads()
        self._publish()
        if self.accounts.by_name:
            self.accounts.follow(self.changed)
        self.retention.count_command()
        events = matcher.events
        matcher.events = []
        return events

    def _settle_with_spreads(self) -> None:
        """Spreads wait for the end of a command, so that none meets half of a mass quote."""
        self._settle()
        while self.spreads.stirred:
            for order in self.spreads.take_stirred():
                if order is order.spread_book.first_on(order.book.side(order.side)):
                    trading.trade(self.matcher, order)
                    self._settle()

    def _settle(self) -> None:
        """Works every waiting order, and all that this sets off, until the market is at rest."""
        matcher = self.matcher
        while True:
            if matcher.restoring:
                restore(matcher)
            matcher.refresh()
            if matcher.firm_again:
                slide_back(matcher)
            elif matcher.waiting:
                order = matcher.waiting.popleft()
                self._handling.work(order)
                parent = order.parent
                if parent is not None and receive(matcher, order, parent):
                    self._orders.resume(parent)
            elif matcher.unreviewed.size:
                book = matcher.unreviewed.pop()
                if book.listing.spreads:
                    self.spreads.stir(book)
                if book.episode is not None:
                    book.episode.review()
                if not (matcher.stale.size or matcher.restoring) and _follow(matcher, book.listing):
                    matcher.unreviewed.push(book)
            else:
                return

    def _publish(self) -> None:
        """Quotes go out once, so a subscriber never sees a step on the way."""
        matcher = self.matcher
        for place in range(matcher.touched.size):
            book = matcher.touched.at(place)
            book.touched = False
            self.changed.push(book)
            quoted = changed_quote(book)
            if quoted is not None:
                matcher.events.append(quoted)
        matcher.touched.size = 0


def _follow(matcher: Matcher, listing: Listing) -> bool:
    """Requeues some of the orders whose price depends on other quotes. True if there were any."""
    if follow_away_prices(matcher, listing):
        return True
    return len(listing.pegged) > 0 and follow_midpoint(matcher, listing)
