"""The prices at which accounts are valued."""

from exchange.directory import Directory
from exchange.instruments import Instrument
from exchange.listing import Listing
from exchange.prices import BUY, SELL


class Marks:
    """Simulated makers quote only where someone looks, so they give their prices by a command.

    Any other mark is read from the books, and remembered until they change.
    """

    def __init__(self, directory: Directory) -> None:
        self._directory = directory
        self.given: dict[str, int] = {}
        self._read: dict[str, int] = {}
        self.revision = 0  # rises with each change
        self.revisions: dict[str, int] = {}  # of each underlying's last change

    def stock(self, symbol: str) -> int:
        listing = self._directory.stocks.get(symbol)
        return 0 if listing is None else self.of(listing.instrument)

    def of(self, instrument: Instrument) -> int:
        symbol = instrument.symbol
        price = self.given.get(symbol, -1)
        if price < 0:
            price = self._read.get(symbol, -1)
        if price < 0:
            price = self._read[symbol] = self._from_books(self._directory.listing(symbol))
        return price

    def _from_books(self, listing: Listing) -> int:
        bid, offer = listing.best(BUY), listing.best(SELL)
        if bid and offer:
            return (bid + offer) // 2
        if listing.is_stock:
            return listing.reference_price()
        series = listing.series()
        price = max(listing.last_price, bid, series.intrinsic_value(self.stock(series.underlying)))
        return min(price, offer or price)

    def give(self, prices: dict[str, int]) -> None:
        for symbol, price in prices.items():
            self.given[symbol] = price
            self._changed(self._directory.listing(symbol).instrument.underlying)

    def are_read(self) -> bool:
        return len(self._read) > 0

    def follow(self, listing: Listing) -> None:
        """Its quotes or last sale may have changed."""
        instrument = listing.instrument
        was = self._read.get(instrument.symbol, -1)
        if was < 0 or instrument.symbol in self.given or self._from_books(listing) == was:
            return
        del self._read[instrument.symbol]
        self._changed(instrument.underlying)
        if listing.is_stock:  # on which a series without quotes rests
            for symbol in list(self._read):
                series = self._directory.listings.get(symbol)
                if series is not None and series.instrument.underlying == instrument.symbol:
                    del self._read[symbol]

    def doubt(self) -> None:
        """Any may have changed with no sign in the books."""
        if self._read:
            self._read.clear()
            for symbol in self._directory.stocks:
                self._changed(symbol)

    def drop_expired(self) -> None:
        series, stocks = self._directory.listings, self._directory.stocks
        self.given = {key: it for key, it in self.given.items() if key in series or key in stocks}

    def _changed(self, underlying: str) -> None:
        self.revision += 1
        self.revisions[underlying] = self.revision
