"""Market makers: they quote every series on every venue, and answer auctions."""

from functools import partial
from random import Random
from typing import Final

from exchange.commands import Admit, CancelQuotes, MassQuote, NewOrder, QuoteEntry
from exchange.events import AuctionAnnounced, Cancelled, DayStarted, Event, Filled
from exchange.listing import Listing
from exchange.prices import BUY, CENT, MAX_PRICE, SECOND, SELL
from exchange.terms import Capacity, Phase
from exchange.venues import Venue
from firmquote.market import Market
from firmquote.traders.pricing import Pricing

_ROUND: Final = SECOND // 4
_SERIES_PER_ROUND: Final = 12
_MILLISECOND: Final = SECOND // 1000
_WIDEST_HALF_SPREAD: Final = 10 * CENT  # keeps quotes within the valid widths of an auction


class Maker:
    """`layer` is how many ticks behind the best it likes to quote."""

    def __init__(self, name: str, venue: Venue, layer: int) -> None:
        self.name = name
        self.venue = venue
        self.layer = layer


class Makers:
    def __init__(self, market: Market, pricing: Pricing, random: Random) -> None:
        self._market = market
        self._directory = market.exchange.directory
        self._pricing = pricing
        self._random = random
        self.makers: dict[str, Maker] = {}
        for venue in self._directory.venues.values():
            # An exhaust needs a next price to show, and an opening needs two quotes.
            layers = 2 if venue.quote_exhaust or venue.opening else 1
            for layer in range(layers):
                name = f"SIM-{venue.name}-{layer + 1}"
                self.makers[name] = Maker(name, venue, layer)
        self._marks: dict[str, int] = {}
        self._absent: set[tuple[str, str]] = set()
        self._queue: list[Listing] = []
        self._requests = 0

    def begin(self) -> None:
        for name in self.makers:
            self._market.submit(Admit(name, name, maker=True))
        self._market.listeners.append(self._hear)
        self._quote_everything()
        self._market.schedule(self._market.now + _ROUND, self._round)

    def _round(self) -> None:
        """Visits the series in turn, and quotes again those whose value has moved."""
        self._market.schedule(self._market.now + _ROUND, self._round)
        if self._market.exchange.day.phase is Phase.CLOSED:
            return
        self._pricing.move_stocks(_ROUND, self._random)
        if not self._queue:
            self._queue = list(self._directory.listings.values())
            self._random.shuffle(self._queue)
        visited, self._queue = self._queue[:_SERIES_PER_ROUND], self._queue[_SERIES_PER_ROUND:]
        self._quote([each for each in visited if self._mark(each)], list(self.makers.values()))

    def _quote_everything(self) -> None:
        self._marks.clear()
        self._queue = []
        listings = [each for each in self._directory.listings.values() if self._mark(each)]
        self._quote(listings, list(self.makers.values()))

    def _mark(self, listing: Listing) -> bool:
        """Sets the value that all makers quote around. False if it has moved less than a tick."""
        series = listing.series
        value = self._pricing.value(series, self._market.now)
        mark = self._marks.get(series.symbol)
        if mark is not None and abs(value - mark) < series.option_class.ticks.at(value):
            return False
        self._marks[series.symbol] = value
        return True

    def _quote(self, listings: list[Listing], makers: list[Maker]) -> None:
        for maker in makers:
            entries = [
                self._entry(maker, listing)
                for listing in listings
                if (maker.venue.name, listing.series.symbol) not in self._absent
            ]
            if entries:
                self._market.submit(MassQuote(maker.name, "Q", maker.venue.name, entries))

    def _entry(self, maker: Maker, listing: Listing) -> QuoteEntry:
        symbol = listing.series.symbol
        mark = self._marks[symbol]
        bid, offer = self._price(maker, listing, BUY), self._price(maker, listing, SELL)
        bid_size = self._size() if 0 < bid < mark else 0
        return QuoteEntry(symbol, symbol, bid, bid_size, offer, self._size())

    def _price(self, maker: Maker, listing: Listing, side: int) -> int:
        ticks, mark = listing.series.option_class.ticks, self._marks[listing.series.symbol]
        half_spread = min(CENT + mark // 150, _WIDEST_HALF_SPREAD)
        price = ticks.round_back(side, mark - side * half_spread)
        for _ in range(maker.layer + int(self._random.random() < 0.3)):
            price = ticks.back(side, price)
        return min(max(price, 0), MAX_PRICE)

    def _size(self) -> int:
        return 5 * (2 + int(self._random.random() * 12))

    def step_away(self, venue: Venue, symbol: str) -> None:
        """Pulls a series' quotes on one venue until an auction calls the makers back."""
        self._absent.add((venue.name, symbol))
        for maker in self._on(venue):
            self._market.submit(CancelQuotes(maker.name, "Z", [symbol], venue.name))
        self._later(5000, 5001, partial(self._refresh, venue, symbol))

    def _on(self, venue: Venue) -> list[Maker]:
        return [maker for maker in self.makers.values() if maker.venue is venue]

    def _hear(self, events: list[Event], now: int) -> None:
        for event in events:
            if isinstance(event, (Filled, Cancelled)):
                maker = self.makers.get(event.terms.member)
                if maker is not None:
                    self._later(200, 1200, partial(self._refresh, maker.venue, event.terms.symbol))
            elif isinstance(event, AuctionAnnounced):
                self._later(100, 600, partial(self._answer, event))
            elif isinstance(event, DayStarted):
                self._market.schedule(now, self._quote_everything)

    def _later(self, least_ms: int, most_ms: int, action: "partial[None]") -> None:
        delay = self._random.randrange(least_ms, most_ms) * _MILLISECOND
        self._market.schedule(self._market.now + delay, action)

    def _refresh(self, venue: Venue, symbol: str) -> None:
        self._absent.discard((venue.name, symbol))
        listing = self._directory.listings.get(symbol)
        if listing is not None and symbol in self._marks:
            self._quote([listing], self._on(venue))

    def _answer(self, notice: AuctionAnnounced) -> None:
        """Quotes again, and takes a part of the auction, so that a bot can win the rest."""
        symbol = notice.series.symbol
        self._refresh(notice.venue, symbol)
        listing = self._directory.listings.get(symbol)
        if listing is None or symbol not in self._marks:
            return
        maker = self._on(notice.venue)[0]
        self._requests += 1
        response = NewOrder(
            maker.name,
            str(self._requests),
            symbol,
            -notice.side,
            min(max(notice.size // 4, 1), 100),
            self._price(maker, listing, -notice.side),
            notice.venue.name,
            capacity=Capacity.MARKET_MAKER,
            auction=notice.auction_id,
        )
        self._market.submit(response)
