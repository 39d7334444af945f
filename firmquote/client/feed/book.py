"""Each series' BBO and each venue's latest quote.

The BBO comes from indicators and appendages alone. Ranking the venues' quotes here instead would
need OPRA's size threshold and the quotes' whole history.
"""

from collections.abc import Iterable
from typing import Final

from firmquote.client.feed.addresses import MAPPING_LINE, OVERNIGHT_LINES
from firmquote.client.feed.opra_messages import (
    Bbo,
    Best,
    Control,
    Gap,
    Item,
    Message,
    Quote,
    SeriesMapping,
    Unknown,
    is_restart,
)

_AFTER_ROOT: Final = 15  # characters of an OSI symbol


class _Series:
    __slots__ = ("bbo", "bid_known", "line", "offer_known", "quotes")

    def __init__(self, known: bool, line: int) -> None:
        self.line = line  # 0 until we learn it: a snapshot does not say
        self.bbo = Bbo(None, None, known)
        self.bid_known = self.offer_known = known
        self.quotes: dict[str, Quote] = {}


class QuoteBook:
    """The state that a run of in-order items leaves behind. Snapshots cover `roots`, or all."""

    def __init__(self, roots: Iterable[str] = ()) -> None:
        self._roots = frozenset(roots)
        self._series: dict[str, _Series] = {}
        # The overnight and regular sessions overlap, and each has its own BBO in a series.
        self._other_session: dict[str, _Series] = {}
        # Only a snapshot can tell that a series we never heard of has no quotes.
        self._complete = False

    def bbo(self, symbol: str) -> Bbo:
        if series := self._series.get(symbol):
            return series.bbo
        covered = not self._roots or symbol[:-_AFTER_ROOT] in self._roots
        return Bbo(None, None, self._complete and covered)

    def quotes(self, symbol: str) -> dict[str, Quote]:
        series = self._series.get(symbol)
        return dict(series.quotes) if series else {}

    def replace(self, snapshot: Iterable[Message]) -> None:
        self._series.clear()
        self._other_session.clear()
        self._complete = True
        for message in snapshot:
            self.apply(message)

    def apply(self, item: Item) -> bool:
        """Takes the next item. False if it left some series' state unknown."""
        if isinstance(item, Quote):
            self._apply_quote(item)
        elif item.line == MAPPING_LINE:
            pass  # It has no quotes to lose, and its mappings also come on their own lines.
        elif isinstance(item, SeriesMapping):
            if series := self._series.get(item.symbol):
                series.line = series.line or item.assigned_line
        elif isinstance(item, Unknown) and item.may_be_quote:
            if item.symbol:
                self._find(item.symbol, item.line)
                self._series[item.symbol] = _Series(False, item.line)
            else:
                self._forget(item.line)
            return False
        elif isinstance(item, Gap) or (
            isinstance(item, Control) and is_restart(item) and not item.rollover
        ):
            self._forget(item.line)
            return False
        return True

    def _forget(self, line: int) -> None:
        # A root may be spread over lines, so only a series' own messages place it elsewhere.
        self._complete = False
        self._series, self._other_session = (
            {symbol: series for symbol, series in kept.items() if series.line not in (0, line)}
            for kept in (self._series, self._other_session)
        )

    def _find(self, symbol: str, line: int) -> _Series:
        series = self._series.get(symbol)
        overnight = line in OVERNIGHT_LINES
        if series is None or (series.line in OVERNIGHT_LINES) != overnight:
            other = self._other_session.get(symbol)
            if other and (other.line in OVERNIGHT_LINES) == overnight:
                del self._other_session[symbol]
            else:
                other = _Series(self._complete, line)
            if series:
                self._other_session[symbol] = series
            series = self._series[symbol] = other
        series.line = line or series.line
        return series

    def _apply_quote(self, quote: Quote) -> None:
        series = self._series.get(quote.symbol)
        if series is None or series.line != quote.line:
            series = self._find(quote.symbol, quote.line)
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
