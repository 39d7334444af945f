"""Market events become OPRA messages on lines. No I/O."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from typing import Final

from exchange.events import (
    DayEnded,
    DayStarted,
    Event,
    Listed,
    Quoted,
    Summary,
    TradeBusted,
    TradeCorrected,
    Traded,
)
from exchange.instruments import Series
from exchange.terms import Sale
from feeds import opra
from feeds.bbo import SeriesBbo
from feeds.line import Line
from feeds.snapshot import Snapshot

_SALE_TYPES: Final = {
    Sale.REGULAR: "I",
    Sale.SWEEP: "S",
    Sale.REOPENING: "J",
    Sale.AUCTION: "a",
    Sale.SPREAD: "f",
    Sale.SPREAD_LEGGED: "j",
    Sale.STOCK_SPREAD: "n",
    Sale.STOCK_LEGGED: "q",
}
# By whether the cancelled trade was the day's first, and whether it was the latest.
_CANCEL_TYPES: Final = {
    (True, True): "G",
    (True, False): "E",
    (False, True): "C",
    (False, False): "A",
}
# OPRA has no correction: the sale is cancelled and reported late, in or out of sequence.
_LATE_TYPES: Final = {True: "D", False: "B"}


@dataclass
class FeedSettings:
    lines: int = 4
    size_threshold: int = 10
    history: int = 200_000
    subscriber_buffer: int = 32 << 20
    connections: int = 500
    resend_range: int = 2000


def _none(series: Series) -> int:
    return 0


class Feed:
    def __init__(self, roots: list[str], settings: FeedSettings) -> None:
        self.settings = settings
        self.lines = [Line(number, settings.history) for number in range(1, settings.lines + 1)]
        self.line_of = {root: self.lines[at % settings.lines] for at, root in enumerate(roots)}
        self.now = 0
        self._threshold = settings.size_threshold
        self._bbos: dict[Series, SeriesBbo] = {}
        self.snapshots: list[Snapshot] = []  # those under way
        self._transactions = 0
        self.outside_interest: Callable[[Series], int] = _none  # besides the members' own
        self.unlisted_until = 0  # days that start before this are skipped, and list no series
        self.in_day = False  # between days, the next morning's open interest names new series

    def publish(self, events: list[Event], now: int) -> None:
        self.now = now
        for event in events:
            if isinstance(event, Quoted):
                series = event.instrument
                if isinstance(series, Series):
                    for snapshot in self.snapshots:
                        snapshot.keep(series)
                    message = self._bbo(series).publish(event, self._threshold, self._next_id())
                    self.line_of[series.root].add(message, now)
            elif isinstance(event, Traded):
                self._sale(event, _SALE_TYPES[event.sale])
            elif isinstance(event, TradeBusted):
                self._cancel(event)
            elif isinstance(event, TradeCorrected):
                self._cancel(event.cancelled)
                self._sale(event.trade, _LATE_TYPES[event.cancelled.last])
            elif isinstance(event, DayStarted):
                self._start_day(event)
            elif isinstance(event, DayEnded):
                self._end_day(event.summaries)
            elif isinstance(event, Listed) and self.in_day and self._lists():
                for listed in event.series:
                    self._open_interest(listed, opra.OPRA, 0)

    def start_afresh(self, now: int) -> None:
        """Forgets every quote, and says so with a reset on each line."""
        self._bbos.clear()
        self._transactions = 0
        self.in_day = False
        for line in self.lines:
            line.restart(opra.RESET, 1, now)

    def _bbo(self, series: Series) -> SeriesBbo:
        bbo = self._bbos.get(series)
        if bbo is None:
            bbo = self._bbos[series] = SeriesBbo(series)
        return bbo

    def _next_id(self) -> int:
        self._transactions = (self._transactions + 1) & opra.LAST_SEQUENCE
        return self._transactions

    def _cancel(self, event: TradeBusted) -> None:
        self._sale(event.trade, _CANCEL_TYPES[event.first, event.last])

    def _sale(self, trade: Traded, kind: str) -> None:
        series = trade.instrument
        if not isinstance(series, Series):
            return  # stocks have a tape of their own
        key, participant = self._bbo(series).key, ord(trade.venue.participant)
        message = opra.last_sale(key, participant, kind, trade.price, trade.size, self._next_id())
        self.line_of[series.root].add(message, self.now)

    def _control(self, kind: str, participant: int = opra.OPRA) -> None:
        for line in self.lines:
            line.add_alone(opra.control(kind, participant), self.now)

    def _start_day(self, event: DayStarted) -> None:
        self.in_day = True
        self._bbos.clear()
        for line in self.lines:
            line.restart(opra.START_OF_DAY, 0, self.now)
        self._control(opra.START_OF_OPEN_INTEREST)
        for series, venue, contracts in event.open_interest if self._lists() else []:
            self._open_interest(series, ord(venue.participant), contracts)
        self._control(opra.END_OF_OPEN_INTEREST)

    def _lists(self) -> bool:
        return self.now >= self.unlisted_until

    def _open_interest(self, series: Series, participant: int, contracts: int) -> None:
        contracts += self.outside_interest(series)
        message = opra.open_interest(
            opra.SeriesKey(series), participant, contracts, self._next_id()
        )
        self.line_of[series.root].add(message, self.now)

    def _end_day(self, summaries: list[Summary]) -> None:
        self.in_day = False
        for participant in sorted({summary.venue.participant for summary in summaries}):
            self._control(opra.START_OF_SUMMARIES, ord(participant))
            for each in summaries:
                if each.venue.participant == participant:
                    interest = each.open_interest + self.outside_interest(each.series)
                    whole = replace(each, open_interest=interest)
                    message = opra.summary(self._bbo(each.series).key, whole, self._next_id())
                    self.line_of[each.series.root].add(message, self.now)
            self._control(opra.END_OF_SUMMARIES, ord(participant))
        self._control(opra.END_OF_DAY)

    def roots_on(self, lines: Collection[int]) -> list[str]:
        return [root for root, line in self.line_of.items() if line.number in lines]

    def snapshot(self, lines: list[Line]) -> Snapshot:
        """Of the current quotes of those lines. Take it out of `snapshots` when it is over."""
        roots = set(self.roots_on([line.number for line in lines]))
        self.snapshots.append(Snapshot(self._bbos, roots, self.now))
        return self.snapshots[-1]
