"""Market makers: they quote every series on every venue, and answer auctions."""

from functools import partial
from typing import Final

from exchange.commands import Admit, CancelQuotes, MassQuote, NewOrder, QuoteEntry
from exchange.events import AuctionAnnounced, Cancelled, DayStarted, Event, Filled, Listed
from exchange.instruments import Series
from exchange.listing import Listing
from exchange.prices import BUY, CENT, MAX_PRICE, SECOND, SELL
from exchange.rules.pip import PIP
from exchange.terms import Capacity
from exchange.venues import Venue
from firmquote.simulation.traders.desk import Desk
from firmquote.simulation.traders.pricing import Pricing

_ROUND: Final = SECOND // 4
_SERIES_PER_ROUND: Final = 12
_WIDEST_HALF_SPREAD: Final = 10 * CENT  # keeps quotes within the valid widths of an auction


class Maker:
    """`layer` is how many ticks behind the best it likes to quote."""

    def __init__(self, name: str, venue: Venue, layer: int) -> None:
        self.name = name
        self.venue = venue
        self.layer = layer


class Makers:
    def __init__(self, desk: Desk, pricing: Pricing) -> None:
        self._desk = desk
        self._directory = desk.directory
        self._pricing = pricing
        self.makers: dict[str, Maker] = {}
        for venue in [each for each in self._directory.venues.values() if not each.trades_stocks]:
            # An exhaust needs a next price to show, and an opening needs two quotes.
            layers = 2 if venue.quote_exhaust or venue.opening else 1
            for layer in range(layers):
                name = f"SIM-{venue.name}-{layer + 1}"
                self.makers[name] = Maker(name, venue, layer)
        self._marks: dict[str, int] = {}
        self._absent: set[tuple[str, str]] = set()
        self._queue: list[Listing] = []

    def begin(self) -> None:
        for name in self.makers:
            self._desk.send(Admit(name, name, maker=True))
        self._desk.market.listeners.append(self._hear)
        for listing in self._directory.listings.values():
            self._mark(listing)
        self._desk.each_round(_ROUND, self._round)

    def _round(self) -> None:
        """Visits the series in turn, and quotes again those whose value has moved."""
        if not self._queue:
            self._queue = list(self._directory.listings.values())
            self._desk.random.shuffle(self._queue)
        visited, self._queue = self._queue[:_SERIES_PER_ROUND], self._queue[_SERIES_PER_ROUND:]
        self._quote([each for each in visited if self._mark(each)], list(self.makers.values()))

    def quote_everything(self) -> None:
        self._marks.clear()
        self._queue = []
        listings = [each for each in self._directory.listings.values() if self._mark(each)]
        self._quote(listings, list(self.makers.values()))

    def _quote_new(self, series: list[Series]) -> None:
        listed = self._directory.listings
        new = [listed[each.symbol] for each in series if each.symbol in listed]
        self._quote([each for each in new if self._mark(each)], list(self.makers.values()))

    def jump(self, stock: str) -> None:
        """All pull their quotes first, or the first new quote would trade with the rest."""
        for name in self.makers:
            self._desk.send(CancelQuotes(name, "Z", [stock]))
        series = [listing.series() for listing in self._directory.series_in(stock)]
        for each in series:
            self._marks.pop(each.symbol, 0)
        self._quote_new(series)

    def pick(self, farthest: bool = False) -> Listing:
        """Any series. Disruptions go to the last expiry, away from most bots."""
        choose = self._desk.random.choice
        listings = choose([each for each in self._directory.roots.values() if each])
        if farthest:
            last = max(listing.series().expiry for listing in listings)
            listings = [listing for listing in listings if listing.series().expiry == last]
        return choose(listings)

    def _mark(self, listing: Listing) -> bool:
        """Sets the value that all makers quote around. False if it has moved less than a tick."""
        series = listing.series()
        value = self._pricing.value(series, self._desk.market.now)
        mark = self._marks.get(series.symbol)
        if mark is not None and abs(value - mark) < series.ticks.at(value):
            return False
        self._marks[series.symbol] = value
        return True

    def _quote(self, listings: list[Listing], makers: list[Maker]) -> None:
        for maker in makers:
            entries = [
                self._entry(maker, listing)
                for listing in listings
                if (maker.venue.name, listing.instrument.symbol) not in self._absent
            ]
            if entries and not maker.venue.down:
                self._desk.send(MassQuote(maker.name, "Q", maker.venue.name, entries))

    def _entry(self, maker: Maker, listing: Listing) -> QuoteEntry:
        symbol = listing.instrument.symbol
        mark = self._marks[symbol]
        bid, offer = self._price(maker, listing, BUY), self._price(maker, listing, SELL)
        bid_size = self._size() if 0 < bid < mark else 0
        return QuoteEntry(symbol, symbol, bid, bid_size, offer, self._size())

    def _price(self, maker: Maker, listing: Listing, side: int) -> int:
        ticks, mark = listing.instrument.ticks, self._marks[listing.instrument.symbol]
        half_spread = min(CENT + mark // 150, _WIDEST_HALF_SPREAD)
        price = ticks.round_back(side, mark - side * half_spread)
        for _ in range(maker.layer + int(self._desk.random.random() < 0.3)):
            price = ticks.back(side, price)
        return min(max(price, 0), MAX_PRICE)

    def _size(self) -> int:
        return 5 * (2 + int(self._desk.random.random() * 12))

    def step_away(self, venue: Venue, symbol: str) -> None:
        """Pulls a series' quotes on one venue until an auction calls the makers back."""
        self._absent.add((venue.name, symbol))
        for maker in self.on(venue):
            self._desk.send(CancelQuotes(maker.name, "Z", [symbol], venue.name))
        self._desk.later(5000, 5001, partial(self._refresh, venue, symbol))

    def come_back_to(self, symbol: str) -> None:
        for name in dict.fromkeys([maker.venue.name for maker in self.makers.values()]):
            self._desk.later(
                5000, 5001, partial(self._refresh, self._directory.venue(name), symbol)
            )

    def on(self, venue: Venue) -> list[Maker]:
        return [maker for maker in self.makers.values() if maker.venue is venue]

    def _hear(self, events: list[Event], now: int) -> None:
        for event in events:
            if isinstance(event, (Filled, Cancelled)):
                maker = self.makers.get(event.terms.member)
                if maker is not None and not event.terms.auction:
                    self._desk.later(
                        200, 1200, partial(self._refresh, maker.venue, event.terms.symbol)
                    )
            elif isinstance(event, AuctionAnnounced) and event.kind != PIP:
                self._desk.later(100, 600, partial(self._answer, event))
            elif isinstance(event, DayStarted):
                self._desk.later(0, 0, self.quote_everything)
            elif isinstance(event, Listed):
                self._desk.later(0, 0, partial(self._quote_new, event.series))

    def _refresh(self, venue: Venue, symbol: str) -> None:
        self._absent.discard((venue.name, symbol))
        listing = self._directory.listings.get(symbol)
        if listing is not None and symbol in self._marks:
            self._quote([listing], self.on(venue))

    def _answer(self, notice: AuctionAnnounced) -> None:
        """Quotes again, and takes a part of the auction, so that a bot can win the rest."""
        symbol = notice.instrument.symbol
        self._refresh(notice.venue, symbol)
        listing = self._directory.listings.get(symbol)
        if listing is None or symbol not in self._marks:
            return
        maker = self.on(notice.venue)[0]
        response = NewOrder(
            maker.name,
            self._desk.next_id(),
            symbol,
            -notice.side,
            min(max(notice.size // 4, 1), 100),
            self._price(maker, listing, -notice.side),
            notice.venue.name,
            capacity=Capacity.MARKET_MAKER,
            auction=notice.auction_id,
        )
        self._desk.send(response)
