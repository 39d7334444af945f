"""The market of a snapshot is put into an empty exchange. No rule runs, so none can differ."""

from librt.strings import read_i64_le
from mypy_extensions import i64

from exchange.book import Book, BookSide, MakerQuote
from exchange.commands import Admit, CancelOrders, CancelQuotes, MassQuote, Retain, Withdraw
from exchange.engine import Exchange
from exchange.errands import Cancelling, Errand, Quoting
from exchange.events import Quoted, Traded
from exchange.instruments import Instrument, Stock
from exchange.listing import Listing, Trade
from exchange.orders import Member, Order
from exchange.rules.routing import Wave
from exchange.tally import Tally
from exchange.timers import Timer
from exchange.used_ids import Fingerprints
from exchange.venues import Venue
from firmquote.journal import snapshot_format as stored
from firmquote.journal.clearing import load_clearing, load_position
from firmquote.journal.commands import Classes, load_command, load_series
from firmquote.journal.orders import OrderLoader, Orders, pick
from firmquote.journal.pages import read_pages
from firmquote.journal.rule_state import load_episode, load_timer, upgrade_episode
from firmquote.journal.second_look import SecondLook
from firmquote.journal.spreads import SpreadRestore


class Restore:
    def __init__(self, exchange: Exchange) -> None:
        self._exchange = exchange
        self._matcher = exchange.matcher
        self._directory = exchange.directory
        self._classes: Classes = {}
        self._books: list[Book] = []
        self._orders: Orders = {}
        self._loader = OrderLoader(exchange.directory.members, self._books)
        self._spreads = SpreadRestore(exchange, self._books, self._orders, self._loader)

    def market(self, saved: stored.Market) -> None:
        directory, matcher = self._directory, self._matcher
        for name, settings in saved.venues.items():
            _set_venue(directory.venues[name], settings)
        for root in saved.roots:
            directory.roots[root] = []
        listing_records = list(read_pages(saved.listings, stored.Listing))
        book_records = list(read_pages(saved.books, stored.Book))
        listings = [self._listing(record) for record in listing_records]
        for record in book_records:
            book = Book(listings[record.listing], directory.venues[record.venue])
            book.listing.add_book(book)
            self._books.append(book)
        members = [self._admit(member) for member in saved.members]
        for order in read_pages(saved.orders, stored.Order):
            self._add(self._loader.load(order))
        if saved.spreads is not None:
            self._spreads.load(saved.spreads)
        for at, member in enumerate(members):
            self._fill_member(member, saved.members[at])
        for at, listing in enumerate(listings):
            listing.pegged = pick(listing_records[at].pegged, self._orders)
        for at, book in enumerate(self._books):
            self._fill_book(book, book_records[at])
            if not saved.last_turn:
                upgrade_episode(book.episode)
        for trade in read_pages(saved.trades, stored.Trade):
            matcher.trades[trade.id] = self._trade(trade)
        for sums in saved.tallies:
            tally = matcher.tallies[sums.symbol, sums.venue] = Tally()
            tally.volume, tally.open, tally.last = sums.volume, sums.open, sums.last
            tally.high, tally.low = sums.high, sums.low
        for timer in saved.timers:
            matcher.timers.set(self._timer(timer), timer.due)
        for errand in saved.errands:
            self._exchange.errands[errand.request.member] = self._errand(errand)
        self._exchange.accounts.marks.given = saved.marks or {}
        if saved.clearing is not None:
            load_clearing(self._exchange, saved.clearing)
        self._set_counters(saved)

    def _set_counters(self, saved: stored.Market) -> None:
        exchange, matcher = self._exchange, self._matcher
        matcher.now, exchange.day.phase = saved.now, saved.phase
        self._directory.today = saved.day
        matcher.last_order_id, matcher.last_trade_id = saved.last_order_id, saved.last_trade_id
        matcher.last_auction_id = saved.last_auction_id
        matcher.last_turn = saved.last_turn or saved.last_order_id
        limits = load_command(saved.retain)
        assert isinstance(limits, Retain)
        exchange.retention.limits, exchange.retention.commands = limits, saved.commands_since_look

    def _listing(self, record: stored.Listing) -> Listing:
        instrument: Instrument
        if record.stock is not None:
            instrument = Stock(record.stock.symbol, record.stock.primary)
        else:
            assert record.series is not None
            instrument = load_series(record.series, self._classes)
        listing = Listing(instrument, record.phase)
        listing.halted, listing.last_price = record.halted, record.last_price
        listing.open_interest, listing.midpoint_seen = record.open_interest, record.midpoint_seen
        listing.previous_close, listing.opening_price = record.previous_close, record.opening_price
        if listing.is_stock:
            self._directory.stocks[instrument.symbol] = listing
        elif record.listed:
            self._directory.listings[instrument.symbol] = listing
            self._directory.roots[instrument.root].append(listing)
        return listing

    def _admit(self, record: stored.Member) -> Member:
        settings = load_command(record.settings)
        assert isinstance(settings, Admit)
        member = self._exchange.accounts.admit(settings)
        account, saved = member.account, record.account
        if account is not None and saved is not None:
            account.opening, account.last_equity = int(saved.opening), int(saved.last_equity)
            account.in_deficit = saved.in_deficit
        return member

    def _add(self, order: Order) -> None:
        self._orders[order.id] = order
        if order.open + order.away:
            member = order.member
            if order.is_quote:
                member.quote_sides[order] = None
            else:
                member.orders[order.terms.client_id] = order

    def _fill_member(self, member: Member, record: stored.Member) -> None:
        member.past.ids = record.past_ids
        member.past.orders = [self._orders[order_id] for order_id in record.past_orders]
        member.used.latest = _fingerprints(record.latest_ids)
        member.used.earlier = _fingerprints(record.earlier_ids)
        member.positions = {
            symbol: load_position(each) for symbol, each in record.positions.items()
        }
        member.expired = load_position(record.expired)

    def _fill_book(self, book: Book, record: stored.Book) -> None:
        orders = self._orders
        self._fill_side(book.bids, record.bids)
        self._fill_side(book.offers, record.offers)
        for maker, bid, offer in record.quotes:
            quote = book.quotes[maker] = MakerQuote()
            quote.bid, quote.offer = orders.get(bid), orders.get(offer)
        if book.bids.watching or book.offers.watching:
            book.listing.watched = True
        book.on_close = pick(record.on_close, orders)
        if record.episode is not None:
            book.episode = load_episode(record.episode, self._matcher, book, orders)
        if record.published is not None:
            book.published = Quoted(book.listing.instrument, book.venue, *record.published)
        book.previous_close, book.reopening = record.previous_close, record.reopening
        book.refresh()

    def _fill_side(self, side: BookSide, record: stored.Side) -> None:
        for order_id in record.orders:
            side.add(self._orders[order_id])
        side.watching, side.away_seen = pick(record.watching, self._orders), record.away_seen

    def _trade(self, record: stored.Trade) -> Trade:
        buyer, venue = self._orders[record.buyer], self._directory.venues[record.venue]
        instrument = buyer.book.listing.instrument
        sale = Traded(record.id, instrument, venue, record.price, record.size, record.sale)
        trade = Trade(sale, record.time, buyer, self._orders[record.seller])
        trade.buyer_fee, trade.seller_fee = record.buyer_fee, record.seller_fee
        trade.reference, trade.corrections = record.reference, record.corrections
        trade.busted = record.busted
        if record.limits is not None:
            trade.buyer_limit, trade.seller_limit = record.limits
        return trade

    def _errand(self, record: stored.AnyErrand) -> Errand:
        request = load_command(record.request)
        if isinstance(record, stored.Quoting):
            assert isinstance(request, MassQuote)
            return Quoting(request, record.places)
        assert isinstance(request, (CancelOrders, CancelQuotes, Withdraw))
        errand = Cancelling(request)
        errand.unseen = [self._orders[order_id] for order_id in record.unseen]
        errand.chosen = [self._orders[order_id] for order_id in record.chosen]
        errand.choosing = record.choosing
        return errand

    def _timer(self, record: stored.AnyTimer) -> Timer:
        if isinstance(record, stored.SpreadTimer):
            return self._spreads.timer(record)
        if isinstance(record, stored.EpisodeTimer):
            episode = self._books[record.book].episode
            assert episode is not None
            return episode
        if isinstance(record, stored.SecondLook):
            return SecondLook(self._matcher, [self._orders[each] for each in record.orders])
        if isinstance(record, stored.Wave):
            return self._wave(record)
        return load_timer(record, self._matcher, self._orders)

    def _wave(self, record: stored.Wave) -> Wave:
        wave = Wave(self._matcher, [])
        for saved in record.pieces:
            piece = self._loader.load(saved.order)
            piece.parent, piece.immediate = self._orders[saved.parent], True
            piece.terms = piece.parent.terms
            wave.pieces.append(piece)
        return wave


def _fingerprints(data: bytes) -> Fingerprints:
    table = Fingerprints(len(data) // 8)
    for slot in range(i64(len(data) // 8)):
        table.slots[slot] = read_i64_le(data, 8 * slot)
        table.count += table.slots[slot] != 0
    return table


def _set_venue(venue: Venue, record: stored.Venue) -> None:
    venue.firm, venue.down, venue.exhausted_side = record.firm, record.down, record.exhausted_side
    if venue.routing is not None:
        venue.routing.table = record.table
        for name, table in record.strategy_tables.items():
            venue.routing.stepped[name].table = table
    if venue.price_improvement is not None:
        venue.price_improvement.lists = record.directed
