"""An exchange at rest becomes the market of a snapshot."""

from typing import Final

from exchange.book import Book, BookSide
from exchange.engine import Exchange
from exchange.episode import Episode
from exchange.errands import Cancelling, Errand, Quoting
from exchange.instruments import Stock
from exchange.listing import Listing, Trade
from exchange.orders import Member, Order
from exchange.rules.routing import Wave
from exchange.spreads.auction import Exposure
from exchange.spreads.book import LegOrder, SpreadOrder
from exchange.spreads.trading import LeggingPause
from exchange.timers import Timer
from exchange.venues import Venue
from firmquote.journal import journal_format
from firmquote.journal import snapshot_format as stored
from firmquote.journal.clearing import store_clearing, store_position
from firmquote.journal.commands import store_command, store_series
from firmquote.journal.orders import store_order
from firmquote.journal.pages import Pages
from firmquote.journal.rule_state import store_state
from firmquote.journal.second_look import SecondLook
from firmquote.journal.spreads import SpreadCapture

# Bound once, because compiled code would otherwise look each up in its module per record.
_TRADE: Final = stored.Trade
_SIDE: Final = stored.Side


class Capture:
    def __init__(self, exchange: Exchange) -> None:
        self._exchange = exchange
        self._listings = Pages()
        self._books = Pages()
        self._places: dict[Book, int] = {}
        self._episodes: dict[Episode, int] = {}
        self._orders = Pages()
        self._held: list[Order] = []  # by episodes and timers
        self._finished: set[Order] = set()
        self._spreads = SpreadCapture(exchange, self._place_of)

    def market(self) -> stored.Market:
        exchange = self._exchange
        matcher, directory = exchange.matcher, exchange.directory
        for listing in directory.everything():
            self._add_listing(listing, True)
        self._spreads.add_books()
        self._name_held()
        members = [self._member(member) for member in directory.members.values()]
        trades = Pages()
        for trade in matcher.trades.values():
            trades.add(self._trade(trade))
        errands = tuple([self._errand(errand) for errand in exchange.errands.values()])
        timers = [self._timer(timer) for timer in matcher.timers.running()]
        self._name_held()
        return stored.Market(
            now=matcher.now,
            day=exchange.day.day,
            phase=exchange.day.phase,
            last_order_id=matcher.last_order_id,
            last_trade_id=matcher.last_trade_id,
            clearing=store_clearing(exchange),
            last_auction_id=matcher.last_auction_id,
            retain=store_command(exchange.retention.limits),
            commands_since_look=exchange.retention.commands,
            venues={name: _venue(venue) for name, venue in directory.venues.items()},
            roots=list(directory.roots),
            listings=self._listings.finish(),
            books=self._books.finish(),
            members=members,
            orders=self._orders.finish(),
            trades=trades.finish(),
            tallies=[
                stored.Tally(key[0], key[1], sum_.volume, sum_.open, sum_.high, sum_.low, sum_.last)
                for key, sum_ in matcher.tallies.items()
            ],
            timers=timers,
            last_turn=matcher.last_turn,
            errands=errands,
            spreads=self._spreads.finish(),
            marks=exchange.accounts.marks.given,
        )

    def _place_of(self, book: Book) -> int:
        if book not in self._places:
            self._add_listing(book.listing, False)
        return self._places[book]

    def _name(self, order: Order) -> int:
        """Stores an order that has ended, once. Those that live are stored with their members."""
        if isinstance(order, (SpreadOrder, LegOrder)):
            return self._spreads.name(order)
        if order.open + order.away == 0 and order not in self._finished:
            self._finished.add(order)
            self._place_of(order.book)
            self._orders.add(store_order(order, self._places))
        return order.id

    def _name_held(self) -> None:
        held, self._held = self._held, []
        for order in held:
            self._name(order)

    def _add_listing(self, listing: Listing, listed: bool) -> None:
        for book in listing.books:
            self._places[book] = self._books.count
            self._books.add(self._book(book))
        it = listing.instrument
        stock = journal_format.Stock(it.symbol, it.primary) if isinstance(it, Stock) else None
        record = stored.Listing(
            None if listing.is_stock else store_series(listing.series()), stock, listed,
            listing.phase, listing.halted, listing.last_price, listing.open_interest,
            listing.previous_close, listing.opening_price, list(listing.pegged),
            listing.midpoint_seen,
        )  # fmt: skip
        self._listings.add(record)

    def _book(self, book: Book) -> stored.Book:
        episode, last = book.episode, book.published
        state: stored.AnyEpisode | None = None
        if episode is not None:
            state = store_state(episode, self._held)
            self._episodes[episode] = self._books.count
        quotes = [
            (name, 0 if q.bid is None else q.bid.id, 0 if q.offer is None else q.offer.id)
            for name, q in book.quotes.items()
        ]
        record = stored.Book(
            self._listings.count, book.venue.name, _side(book.bids), _side(book.offers), quotes,
            list(book.on_close), state, None, book.previous_close, book.reopening,
        )  # fmt: skip
        if last is not None:
            record.published = last.bid, last.bid_size, last.offer, last.offer_size, last.condition
        return record

    def _member(self, member: Member) -> stored.Member:
        for live in [*member.orders.values(), *member.quote_sides]:
            if isinstance(live, SpreadOrder):
                self._spreads.name(live)
            else:
                self._orders.add(store_order(live, self._places))
        return stored.Member(
            store_command(member.settings),
            member.past.ids,
            [self._name(order) for order in member.past.orders],
            bytes(memoryview(member.used.latest.slots)),
            bytes(memoryview(member.used.earlier.slots)),
            {symbol: store_position(position) for symbol, position in member.positions.items()},
            store_position(member.expired),
            account=_account(member),
        )

    def _trade(self, trade: Trade) -> stored.Trade:
        sale = trade.sale
        return _TRADE(
            sale.trade_id, trade.time, sale.venue.name, sale.price, sale.size, sale.sale,
            self._name(trade.buyer), self._name(trade.seller), trade.buyer_fee, trade.seller_fee,
            trade.reference, trade.corrections, trade.busted,
            (trade.buyer_limit, trade.seller_limit),
        )  # fmt: skip

    def _errand(self, errand: Errand) -> stored.AnyErrand:
        if isinstance(errand, Quoting):
            return stored.Quoting(store_command(errand.request), errand.places)
        assert isinstance(errand, Cancelling)
        unseen = [self._name(order) for order in errand.unseen]
        chosen = [self._name(order) for order in errand.chosen]
        return stored.Cancelling(store_command(errand.request), unseen, chosen, errand.choosing)

    def _timer(self, timer: Timer) -> stored.AnyTimer:
        if isinstance(timer, (Exposure, LeggingPause)):
            return self._spreads.timer(timer)
        if isinstance(timer, Episode):
            return stored.EpisodeTimer(timer.due, self._episodes[timer])
        if isinstance(timer, SecondLook):
            return stored.SecondLook(timer.due, [order.id for order in timer.open_orders()])
        if isinstance(timer, Wave):
            return self._wave(timer)
        record: stored.AnyTimer = store_state(timer, self._held)
        return record

    def _wave(self, wave: Wave) -> stored.Wave:
        pieces: list[stored.Piece] = []
        for piece in wave.pieces:
            assert piece.parent is not None
            pieces.append(stored.Piece(piece.parent.id, store_order(piece, self._places)))
        return stored.Wave(wave.due, pieces)


def _side(side: BookSide) -> stored.Side:
    return _SIDE([order.id for order in side.orders()], list(side.watching), side.away_seen)


def _account(member: Member) -> stored.Account | None:
    account = member.account
    if account is None:
        return None
    return stored.Account(str(account.opening), str(account.last_equity), account.in_deficit)


def _venue(venue: Venue) -> stored.Venue:
    routing, improvement = venue.routing, venue.price_improvement
    return stored.Venue(
        venue.firm,
        venue.down,
        venue.exhausted_side,
        [] if routing is None else routing.table,
        {} if routing is None else {name: each.table for name, each in routing.stepped.items()},
        {} if improvement is None else improvement.lists,
    )
