"""Each series' BBO and each venue's latest quote.

The BBO comes from indicators and appendages alone. Ranking the venues' quotes here instead would
need OPRA's size threshold and the quotes' whole history.
"""

from collections.abc import Iterable

from firmquote.client.feed.opra_messages import Bbo, Best, Gap, Item, Message, Quote, is_restart


class _Series:
    __slots__ = ("bbo", "bid_known", "offer_known", "quotes", "root")

    def __init__(self, root: str, known: bool) -> None:
        self.root = root
        self.bbo = Bbo(None, None, known)
        self.bid_known = self.offer_known = known
        self.quotes: dict[str, Quote] = {}


class QuoteBook:
    """The state that a run of in-order items leaves behind."""

    def __init__(self) -> None:
        self._series: dict[str, _Series] = {}
        self._line_of_root: dict[str, int] = {}
        # Only a snapshot can tell that a series we never heard of has no quotes.
        self._complete = False

    def bbo(self, symbol: str) -> Bbo:
        series = self._series.get(symbol)
        return series.bbo if series else Bbo(None, None, self._complete)

    def quotes(self, symbol: str) -> dict[str, Quote]:
        series = self._series.get(symbol)
        return dict(series.quotes) if series else {}

    def replace(self, snapshot: Iterable[Message]) -> None:
        self._series.clear()
        self._line_of_root.clear()
        self._complete = True
        for message in snapshot:
            self.apply(message)

    def apply(self, item: Item) -> bool:
        """Takes the next item. False if it left its line's state unknown."""
        if isinstance(item, Quote):
            self._apply_quote(item)
        elif isinstance(item, Gap) or is_restart(item):
            self._forget(item.line)
            return False
        return True

    def _forget(self, line: int) -> None:
        # A snapshot does not say which line a root is on, so such roots may be on this one.
        self._complete = False
        self._series = {
            symbol: series
            for symbol, series in self._series.items()
            if self._line_of_root.get(series.root, line) != line
        }

    def _apply_quote(self, quote: Quote) -> None:
        series = self._series.get(quote.symbol)
        if series is None:
            series = self._series[quote.symbol] = _Series(quote.root, self._complete)
        if quote.line:
            self._line_of_root[quote.root] = quote.line
        series.quotes[quote.participant] = quote

        indicator = quote.indicator
        if indicator not in " A":
            bid, offer = series.bbo.bid, series.bbo.offer
            # A side that changed is this quote's, else its appendage, else there is none.
            if indicator not in "BCD":
                series.bid_known = True
                bid = quote.bid_appendage
                if indicator in "EFGH":
                    bid = Best(quote.participant, quote.bid, quote.bid_size)
            if indicator not in "EIM":
                series.offer_known = True
                offer = quote.offer_appendage
                if indicator in "BFJN":
                    offer = Best(quote.participant, quote.offer, quote.offer_size)
            series.bbo = Bbo(bid, offer, series.bid_known and series.offer_known)
        # No user has seen the quote yet, and copying it would double the cost of decoding.
        object.__setattr__(quote, "bbo", series.bbo)
