"""Puts orders where their reports leave them. No rule runs here, and nothing trades."""

from exchange.book import Book, MakerQuote
from exchange.commands import MARKET, Command, NewOrder
from exchange.contingencies import arm, stop_ahead
from exchange.dissemination import changed_quote
from exchange.engine import Exchange
from exchange.events import Cancelled, Event
from exchange.orders import Order
from exchange.prices import BUY, reaches
from exchange.rules.good_till import Expiry
from exchange.rules.one_sided import OneSided
from exchange.rules.pip import Pip
from exchange.rules.routing import Wave
from exchange.rules.sliding import locks
from exchange.rules.waiting import Waiting
from exchange.terms import TimeInForce
from exchange.venues import Action
from firmquote.journal.carry.register import Register
from firmquote.journal.second_look import SecondLook

Price = tuple[int, int]  # ranked and shown
_NEVER_REST = (TimeInForce.AT_CLOSE, TimeInForce.AT_OPEN)


class Draft:
    """What an order is to become."""

    def __init__(self, order: Order) -> None:
        self.order = order
        self.terms: NewOrder = order.terms
        self.quantity, self.filled, self.notional = order.quantity, order.filled, order.notional
        self.ended = order.ended
        self.price: Price | None = None  # where its member knows it to be

    def leaves(self) -> int:
        return 0 if self.ended is not None else self.quantity - self.filled

    def differs(self) -> bool:
        order = self.order
        moved = self.leaves() > 0 and self.price not in (None, (order.ranked, order.shown))
        return moved or (self.terms, self.quantity, self.filled, self.notional, self.ended) != (
            order.terms, order.quantity, order.filled, order.notional, order.ended,
        )  # fmt: skip


class Placing:
    """An open order that cannot rest, as it would trade, stands `aside` for its later reports."""

    def __init__(self, exchange: Exchange, register: Register) -> None:
        self._exchange = exchange
        self._matcher = exchange.matcher
        self._register = register
        self.aside: dict[Order, tuple[NewOrder, Price | None]] = {}
        self._placed: dict[Order, tuple[int, int]] = {}  # its turn then, and the time
        # The cancels and replaces that members know to be waiting for routed pieces.
        self.pending: dict[Order, Command] = {
            order: order.pending for order in register.before if order.pending is not None
        }

    def reshape(self, draft: Draft) -> None:
        order, matcher, leaves = draft.order, self._matcher, draft.leaves()
        was_open, renewed = order.open + order.away > 0, draft.terms is not order.terms
        stays = draft.price in (None, (order.ranked, order.shown)) and not (renewed or order.pieces)
        # Whether a contingency was met goes by the fills that stand.
        stays = stays and (draft.terms.contingency is None or not self._turns_on(draft))
        if was_open and leaves and stays:
            matcher.reduce(order, order.open - leaves)
        else:
            self._recall(order)
            if was_open:
                matcher.retire(order)
            order.terms, order.open = draft.terms, leaves
            if leaves:
                self._revive(order, draft.price)
            elif renewed and not order.is_quote:
                order.member.past.add(order.terms.client_id, order)
        order.quantity, order.filled, order.notional = draft.quantity, draft.filled, draft.notional
        order.ended = draft.ended
        order.traded = order.traded or order.filled > 0
        if leaves and not (was_open and stays) and order.terms.contingency is not None:
            arm(matcher, order, self._stop_left(order))

    def _turns_on(self, draft: Draft) -> bool:
        order, before = draft.order, self._register.before.get(draft.order)
        waited = order.trigger is not None or before is None or not before.resting
        return waited and draft.filled != order.filled

    def _stop_left(self, order: Order) -> int:
        """No report tells of an election, so a stop waits until one tells of a fill."""
        stop, before = stop_ahead(order.terms, None), self._register.before.get(order)
        if order.filled > (0 if before is None else before.filled):
            return 0
        return stop if before is None or stop != stop_ahead(before.terms, None) else before.stop

    def _recall(self, order: Order) -> None:
        for wave in self._matcher.timers.running() if order.pieces else []:
            if isinstance(wave, Wave):
                wave.pieces = [piece for piece in wave.pieces if piece.parent is not order]
                if not wave.pieces:
                    wave.stop()
        order.pieces = order.away = 0
        order.pending = order.doomed = None

    def _revive(self, order: Order, price: Price | None) -> None:
        member, book = order.member, order.book
        if order.is_quote:
            member.quote_sides[order] = None
            quote = book.quotes.setdefault(member.name, MakerQuote())
            if order.side == BUY:
                quote.bid = order
            else:
                quote.offer = order
        else:
            member.orders[order.terms.client_id] = order
        order.renew()
        order.book, order.ended, order.fresh, order.committed = book, None, False, False
        if (last := _last_stop(order)) is not None:
            order.book = last
            order.end_route()
        self._set_aside(order, price)

    def _set_aside(self, order: Order, price: Price | None) -> None:
        before = self._register.before.get(order)
        terms = order.terms
        if before and before.terms.price == terms.price and order.quantity <= before.quantity:
            # A price that an episode gave it ends with the episode.
            lasts = before.slid or before.episode in (None, order.book.episode)
            if price is None and before.resting and (lasts or before.ranked == terms.price):
                price = before.ranked, before.shown
            if price is None or price[0] == before.ranked:
                order.turn = before.turn
        if price is not None:
            order.ranked, order.shown = price
        order.shelved = False
        self.aside[order] = terms, price

    def settle(self, knows_price: set[str]) -> None:
        """Ends the episodes that have lost their orders, and rests all that can rest."""
        matcher = self._matcher
        matcher.refresh()
        for book in matcher.touched.all():
            episode = book.episode
            if isinstance(episode, OneSided):
                episode.review()
            elif isinstance(episode, Pip) and not (
                episode.customer.committed
                and episode.customer.open
                and episode.primary.order.committed
            ):
                episode.abandon()
        for order in [*matcher.restoring, *matcher.waiting]:
            if order.is_workable():
                told = order.member.name in knows_price and order.ranked and not order.is_quote
                self._set_aside(order, (order.ranked, order.shown) if told else None)
        for event in matcher.events:
            # An auction's responses end with it, but their members have yet to hear of that.
            if isinstance(event, Cancelled) and (response := self._register.of(event)):
                response.open = response.quantity - response.filled
                self._revive(response, None)
        for order in sorted(self.aside, key=lambda each: each.turn):
            terms, price = self.aside[order]
            if not self._is_aside(order, terms) or self._rest(order, price):
                del self.aside[order]
        matcher.refresh()
        matcher.events, matcher.restoring = [], []
        matcher.waiting.clear()
        matcher.firm_again.clear()
        self._leave_unseen()
        matcher.unreviewed.size = 0

    def _leave_unseen(self) -> None:
        for listing in self._matcher.stirred:
            if listing.unseen is not None:
                listing.unseen.forget_sales()
        self._matcher.stirred.clear()

    def _is_aside(self, order: Order, terms: NewOrder) -> bool:
        held = order.id in getattr(order.book.episode, "orders", ())
        same = order.terms is terms or not order.fresh
        return order.is_workable() and same and not (held or order.pieces)

    def _rest(self, order: Order, price: Price | None) -> bool:
        matcher, book, side, terms = self._matcher, order.book, order.side, order.terms
        in_auction = terms.auction or order in self._register.in_pips
        if order.immediate or order.committed or in_auction or order in self.pending:
            return False
        if order.trigger is not None:
            if terms.price == MARKET and not order.trigger.stop:
                return False
            matcher.park(order)
            self._register.remember(order)
            return True
        if terms.spread is not None:  # its second look rests it
            return False
        if isinstance(book.episode, Waiting):
            order.shelved = price is not None and not order.pegged
            return book.episode.admit(order)
        if terms.time_in_force in _NEVER_REST:
            return False
        matcher.refresh()
        away = book.away(side)
        if price is not None:
            ranked = price[0]
            slid = not order.pegged and price[1] != book.ticks.round_back(side, ranked)
        elif terms.price == MARKET or order.pegged:
            return False
        else:
            slid = locks(side, terms.price, away)
            ranked = away if slid else terms.price
        contra = book.side(-side).best
        if ranked <= 0 or (contra is not None and reaches(side, ranked, contra.price)):
            return False
        turn = order.turn
        matcher.post(order, ranked, slid)
        self._requeue_behind(order, turn)
        if slid:
            matcher.watch(order, away)
        if order.pegged:
            order.limit, book.listing.pegged[order.id] = ranked, order
        order.sweep = False
        self._placed[order] = order.turn, matcher.now
        self._register.remember(order)
        return True

    def _requeue_behind(self, order: Order, turn: int) -> None:
        """Gives the order back its turn: those that came after it go behind it again."""
        level, side = order.level, order.book.side(order.side)
        assert level is not None
        order.turn = turn
        for other in level.orders():
            if other.turn > turn:
                watching = other.id in side.watching
                side.remove(other, level)
                side.add(other)
                if watching:
                    side.watching[other.id] = other

    def publish(self) -> list[Event]:
        """The quotes of the whole step, in place of the trial's."""
        matcher, changed = self._matcher, self._exchange.changed
        books = dict.fromkeys(changed.all() + matcher.touched.all())
        matcher.touched.size = changed.size = 0
        quotes: list[Event] = []
        for book in books:
            book.touched, book.published = False, self._register.published.get(book)
            changed.push(book)
            if (quoted := changed_quote(book)) is not None:
                quotes.append(quoted)
        return quotes

    def hand_over(self, now: int) -> list[Order]:
        """Leaves to the present rules the orders that the journal ends in the middle of."""
        matcher = self._matcher
        unfinished = [
            each for each, (terms, _) in self.aside.items() if self._is_aside(each, terms)
        ]
        for order, (turn, time) in self._placed.items():
            if order.level is None or order.turn != turn or order.pegged:
                continue
            on_its_way = order.route is not None if order.slid else order.ranked != order.limit
            # No timer holds an order for longer than the hold.
            if on_its_way and (now - time <= order.book.venue.hold or order.terms.price == MARKET):
                unfinished.append(order)
            elif not order.slid:
                order.limit = order.ranked
        waiting = [each for each in self.pending if each.open and not each.pieces]
        for order in waiting:
            piece = Order(0, order.terms, order.member, order.book)
            piece.parent, piece.quantity, piece.open = order, 0, 0
            matcher.withdraw(order)
            order.pending, order.pieces = self.pending[order], 1
            matcher.timers.set(Wave(matcher, [piece]), now + 1)
        unfinished = [order for order in unfinished if order.pending is None]
        for order in unfinished:
            order.committed = False
        if unfinished:
            matcher.timers.set(SecondLook(matcher, unfinished), now + 1)
        for member in self._exchange.directory.members.values():
            for order in member.orders.values():
                asked = order.terms.contingency
                if asked is not None and asked.expire_time and order.expiry is None:
                    matcher.timers.set(Expiry(matcher, order), max(asked.expire_time, now + 1))
        matcher.refresh()
        self._leave_unseen()
        matcher.unreviewed.size = 0
        self.publish()
        return unfinished + waiting


def _last_stop(order: Order) -> Book | None:
    """Where a stock order's strategy posts what is left, which no report says."""
    rule, listing = order.home.venue.routing, order.home.listing
    strategy = None if rule is None else rule.stepped.get(order.terms.routing)
    if strategy is None or strategy.steps[-1].action not in (Action.POST, Action.SEND):
        return None
    if not order.home.is_trading():  # it has yet to set out
        return None
    name = strategy.steps[-1].venues[0]
    return next((book for book in listing.books if book.venue.name == name), None)
