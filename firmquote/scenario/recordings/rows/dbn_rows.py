"""The records of a DBN file, told apart by their `rtype`."""

from collections.abc import Callable
from typing import Any, Final

from exchange.prices import SECOND
from firmquote.scenario.recordings.rows.collector import Collector, Instrument

_NO_PRICE: Final = 2**63 - 1
_BILLIONTHS: Final = 100_000  # in one of our units
_DAY: Final = 86_400 * SECOND
_TRADE: Final = 0x00
_BOOKS: Final = (0x01, 0x0A)  # one publisher's own: mbp-1, tbbo and mbp-10
_CONSOLIDATED: Final = (0xB1, 0xC2)  # cmbp-1 and tcbbo
_CONSOLIDATED_SAMPLES: Final = (0xC0, 0xC1)  # cbbo-1s and cbbo-1m
_SAMPLES: Final = (0xC3, 0xC4)  # bbo-1s and bbo-1m
_BAR_SECONDS: Final = {0x20: 1, 0x21: 60, 0x22: 3600, 0x23: 86_400}
_DEFINITION: Final = 0x13
_MAPPING: Final = 0x16
_STATISTIC: Final = 0x18
_OPEN_INTEREST: Final = 9
_USED: Final = frozenset(
    {_TRADE, _STATISTIC, *_BOOKS, *_CONSOLIDATED, *_CONSOLIDATED_SAMPLES, *_SAMPLES, *_BAR_SECONDS}
)

Sides = tuple[int, int, int, int]  # bid, offer and their sizes


class DbnRows:
    def __init__(
        self,
        collector: Collector,
        find: Callable[[int, int], Instrument | None],
        defined: dict[int, str],
        venues: dict[int, int],
        sampled: bool,
    ) -> None:
        self._collector = collector
        self._find = find
        self._defined = defined
        self._venues = venues
        self._sampled = sampled  # only at trades, so that other venues' quotes are stale
        self._today: dict[int, Instrument | None] = {}
        self._day = 0
        self._books: dict[Instrument, dict[int, Sides]] = {}

    def take(self, records: list[Any]) -> None:
        collector = self._collector
        for record in records:
            collector.next_row(collector.row + 1)
            kind = int(record.rtype)
            if kind in (_DEFINITION, _MAPPING):
                symbol = record.raw_symbol if kind == _DEFINITION else record.stype_out_symbol
                self._defined[record.instrument_id] = symbol
                self._today.pop(record.instrument_id, None)
            elif kind not in _USED:
                collector.skip("no quote or trade")
            else:
                moment: int = record.ts_event if kind in _BAR_SECONDS else record.ts_recv
                instrument = self._instrument(record.instrument_id, moment)
                if instrument is None:
                    collector.skip("no symbol of a stock or series")
                else:
                    self._take(kind, record, instrument, moment)

    def _instrument(self, number: int, moment: int) -> Instrument | None:
        if moment // _DAY != self._day:
            self._day, self._today = moment // _DAY, {}
        if number not in self._today:
            self._today[number] = self._find(number, moment)
        return self._today[number]

    def _take(self, kind: int, record: Any, instrument: Instrument, moment: int) -> None:
        collector = self._collector
        if kind == _STATISTIC:
            if int(record.stat_type) == _OPEN_INTEREST:
                collector.open_interest(instrument, moment, record.quantity)
            else:
                collector.skip("no quote or trade")
        elif kind in _BAR_SECONDS:
            seconds = _BAR_SECONDS[kind]
            first, close = _price(record.open), _price(record.close)
            high, low, end = _price(record.high), _price(record.low), moment + seconds * SECOND
            collector.bar(instrument, end, first, high, low, close, record.volume, seconds)
        else:
            if kind != _TRADE:
                self._quote(kind, record, instrument, moment)
            if kind not in _CONSOLIDATED_SAMPLES and kind not in _SAMPLES and record.action == "T":
                collector.trade(instrument, moment, _price(record.price), record.size)

    def _quote(self, kind: int, record: Any, instrument: Instrument, moment: int) -> None:
        top = record.levels[0]
        bid, offer = _price(top.bid_px), _price(top.ask_px)
        bid_size: int = top.bid_sz
        offer_size: int = top.ask_sz
        if kind in _CONSOLIDATED or kind in _CONSOLIDATED_SAMPLES:
            bidder, offerer = self._venues.get(top.bid_pb, 0), self._venues.get(top.ask_pb, 0)
        else:
            bidder = offerer = self._venues.get(record.publisher_id, 0)
            if bidder and not self._sampled:
                self._of_one_venue(instrument, moment, bidder, (bid, offer, bid_size, offer_size))
                return
        self._collector.quote(instrument, moment, bid, offer, bid_size, offer_size, bidder, offerer)

    def _of_one_venue(self, instrument: Instrument, moment: int, venue: int, own: Sides) -> None:
        """The NBBO is then ours to find: by price, then size, then time."""
        bid, offer, bid_size, offer_size = own
        collector = self._collector
        if not collector.venue_quote(instrument, moment, bid, offer, bid_size, offer_size, venue):
            return
        book = self._books.setdefault(instrument, {})
        book.pop(venue, None)
        book[venue] = own
        bid = offer = bid_size = offer_size = bidder = offerer = 0
        for each, (buy, sell, buy_size, sell_size) in book.items():
            if buy > bid or (buy == bid and buy_size > bid_size):
                bid, bid_size, bidder = buy, buy_size, each
            if sell and (not offer or sell < offer or (sell == offer and sell_size > offer_size)):
                offer, offer_size, offerer = sell, sell_size, each
        collector.quote(instrument, moment, bid, offer, bid_size, offer_size, bidder, offerer)


def _price(billionths: int) -> int:
    return 0 if billionths == _NO_PRICE else (billionths + _BILLIONTHS // 2) // _BILLIONTHS
