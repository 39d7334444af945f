"""Makers who show exact quotes as they are, and put back nothing until the next one."""

from functools import partial
from typing import Final

from exchange.commands import MARKET, MarkStock, NewOrder
from exchange.events import AuctionAnnounced
from exchange.listing import Listing
from exchange.prices import BUY, MAX_PRICE, SELL, reaches
from exchange.spreads.book import SpreadBook
from exchange.spreads.events import SpreadExposed
from exchange.spreads.synthetic import national
from exchange.terms import Phase
from exchange.venues import Venue
from firmquote.simulation.history.display import Display
from firmquote.simulation.history.fills import Fills
from firmquote.simulation.model.values import as_sale
from firmquote.simulation.traders.cast import STAGE_MAKERS
from firmquote.simulation.traders.desk import Desk
from firmquote.simulation.traders.makers import Makers, with_other_legs
from firmquote.simulation.traders.spread_makers import SpreadMakers

_SERIES_AT_ONCE: Final = 100


class Seen:
    """When a series or stock was last brought up to date, and until when that holds."""

    def __init__(self, time: int) -> None:
        self.time = time
        self.until = 0
        self.epoch = -1


class Mirror(Makers):
    def __init__(self, desk: Desk) -> None:
        super().__init__(desk, [])
        first = [maker for maker in self.by_name.values() if maker.layer == 0]
        self.fills = Fills(desk, first)
        self._display = Display(desk, first, self.fills, self._absent)
        self._seen: dict[str, Seen] = {}

    def take_over(self, listings: list[Listing]) -> None:
        """The values know what has been used up, so a restart has nothing to protect."""

    def start_day(self) -> None:
        super().start_day()
        self.doubt_everything()

    def resume(self) -> None:
        super().resume()
        self._seen.clear()  # what traded meanwhile fills nothing

    def _is_working(self) -> bool:
        return self.at_work and self._desk.phase() is not Phase.CLOSED

    def update(self, listings: list[Listing]) -> None:
        if not self._is_working():
            return
        values, now = self._desk.values, self._desk.moment()
        moved: list[Listing] = []
        since: list[int] = []
        for listing in with_other_legs(listings):
            symbol = listing.instrument.symbol
            seen = self._seen.get(symbol)
            if seen is None:
                seen = self._seen[symbol] = Seen(now)
            if now >= seen.until or seen.epoch != self._epoch:
                moved.append(listing)
                since.append(seen.time)
                seen.time, seen.until, seen.epoch = (
                    now,
                    values.next_change(symbol, now),
                    self._epoch,
                )
                self._prepare(listing, now)
        legs = [listing for listing in moved if listing.spreads]
        others = [listing for listing in moved if not listing.spreads]
        self._display.show(legs, True)
        for first in range(0, len(others), _SERIES_AT_ONCE):
            self._display.show(others[first : first + _SERIES_AT_ONCE], True)
        for at, listing in enumerate(moved):
            self._meet_orders(listing, since[at])
        self._meet_spreads(legs)

    def _prepare(self, listing: Listing, now: int) -> None:
        desk, symbol = self._desk, listing.instrument.symbol
        if listing.is_stock:
            price = as_sale(desk.values.stock_price(symbol, now))
            if price != listing.last_price:
                desk.send(MarkStock(symbol, price))
        elif STAGE_MAKERS[0] in self._directory.members:
            bids, offers = desk.values.shown(symbol, BUY, now), desk.values.shown(symbol, SELL, now)
            bid, offer = bids[0].price if bids else 0, offers[0].price if offers else MAX_PRICE
            self._strike_stage(listing, bid, offer)

    def visit(self, listing: Listing) -> None:
        """Also for orders that have come to rest across a quote that has not changed."""
        self.update([listing])
        if self._is_working():
            self._meet_orders(listing, self._desk.market.now)
            self._meet_spreads([listing])

    def _meet_orders(self, listing: Listing, since: int) -> None:
        desk, fills = self._desk, self.fills
        if listing.phase is not Phase.OPEN or desk.paused:
            return
        if listing.unseen is None and not (
            fills.orders(listing, BUY) or fills.orders(listing, SELL)
        ):
            return
        symbol = listing.instrument.symbol
        sales = desk.values.prints(symbol, since, desk.market.now)
        for sale in sales:
            fills.by_print(listing, sale)
        self._meet_quotes(listing)
        for sale in sales:
            fills.elect(listing, sale)
        self._meet_quotes(listing)  # for a stop just elected, or an order that slid after a quote

    def _meet_quotes(self, listing: Listing) -> None:
        symbol = listing.instrument.symbol
        if not any((book.venue.name, symbol) in self._absent for book in listing.books):
            self.fills.by_quotes(listing)
        self._display.show([listing])

    def _meet_spreads(self, legs: list[Listing]) -> None:
        for book in {book: None for leg in legs for book in leg.spreads.values()}:
            if isinstance(book, SpreadBook) and self._is_reached(book) and not self._desk.paused:
                self.lend([leg.listing for leg in book.legs], book.venue, self._desk.market.now)

    def _is_reached(self, book: SpreadBook) -> bool:
        for side in (BUY, SELL):
            order, net = self._desk.first_real(book.side(side)), national(book.legs, side)
            if order is not None and net is not None and reaches(side, order.ranked, net):
                return True
        return False

    def expect(self, terms: NewOrder) -> None:
        spread = terms.spread
        if spread is None:
            venue = self._directory.venues.get(terms.venue)
            if (
                venue is not None
                and venue.quote_exhaust is not None
                and self._takes_unplaced(terms)
            ):
                self.lend(self.series([terms.symbol]), venue, 0)  # where bots expect the best price
            return
        venues = self._desk.market.exchange.spreads.venues
        venue = next((each for each in venues if terms.venue in ("", each.name)), None)
        if venue is not None:
            self.lend(self.series([leg.symbol for leg in spread.legs]), venue, 0)

    def _takes_unplaced(self, terms: NewOrder) -> bool:
        """Whether it reaches a quote whose venue the record does not name."""
        shown = self._desk.values.shown(terms.symbol, -terms.side, self._desk.moment())
        if not shown or shown[0].venue or self._desk.phase() is not Phase.OPEN:
            return False
        return terms.price == MARKET or reaches(terms.side, terms.price, shown[0].price)

    def series(self, symbols: list[str]) -> list[Listing]:
        listed = self._directory.listings
        return [listed[symbol] for symbol in symbols if symbol in listed]

    def lend(self, listings: list[Listing], venue: Venue, until: int) -> None:
        """Moves their quotes to a venue for a while: its spreads and auctions meet no other."""
        market, lent = self._desk.market, self._display.lent
        series = [listing for listing in listings if not listing.is_stock]
        until = max(until, market.now)
        for listing in series:
            symbol = listing.instrument.symbol
            lent[symbol] = (venue, max(until, lent.get(symbol, (venue, 0))[1]))
        self._show(series)
        market.schedule(until, partial(self._take_back, [e.instrument.symbol for e in series]))

    def _take_back(self, symbols: list[str]) -> None:
        lent, now = self._display.lent, self._desk.market.now
        due = [symbol for symbol in symbols if symbol in lent and lent[symbol][1] <= now]
        for symbol in due:
            del lent[symbol]
        self._show(self.series(due))

    def _show(self, listings: list[Listing]) -> None:
        if self._is_working():
            self.update(listings)
            self._display.show(listings, True)

    def refill(self, venue: Venue, symbol: str) -> None:
        """Only what a halt or a situation took away comes back."""
        listing = self._desk.find(symbol)
        if listing is not None and self._is_working():
            self._prepare(listing, self._desk.moment())
            self._show([listing])

    def leave(self, venue: Venue) -> None:
        super().leave(venue)
        self.doubt_everything()  # its quotes go to another

    def answer(self, notice: AuctionAnnounced) -> None:
        symbol = notice.instrument.symbol
        self._absent.pop((notice.venue.name, symbol), 0)
        if self._desk.market.now < notice.ends:
            self.lend(self.series([symbol]), notice.venue, notice.ends)


class LegLenders(SpreadMakers):
    """A spread trades with its legs' quotes alone, which the mirror brings to its venue."""

    def __init__(self, desk: Desk, mirror: Mirror) -> None:
        super().__init__(desk, mirror)
        self._mirror = mirror

    def keep_up(self) -> None:
        pass

    def plan_skip(self) -> None:
        pass

    def hear(self, notice: SpreadExposed) -> None:
        legs = self._mirror.series([leg.symbol for leg in notice.spread.legs])
        self._desk.market.schedule(0, partial(self._mirror.lend, legs, notice.venue, notice.ends))
