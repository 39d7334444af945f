"""Market events become OPRA messages on lines. No I/O."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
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
from exchange.terms import Condition, Sale
from feeds import mapping, opra
from feeds.addresses import MAPPING_LINE
from feeds.line import Line
from feeds.mapping import MappedBbo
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
# OPRA has no correction: the sale is cancelled and reported late, with its place in the day.
_LATE_TYPES: Final = {
    (True, True): "H",
    (True, False): "F",
    (False, True): "D",
    (False, False): "B",
}


@dataclass
class FeedSettings:
    lines: int = 4
    size_threshold: int = 10
    history: int = 200_000
    subscriber_buffer: int = 32 << 20
    connections: int = 500
    resend_range: int = 2000
    spread: dict[str, int] = field(default_factory=dict)


def _none(series: Series) -> int:
    return 0


def _zeroed(quote: Quoted) -> Quoted:
    return Quoted(quote.instrument, quote.venue, 0, 0, 0, 0, Condition.REGULAR)


class Feed:
    def __init__(self, roots: list[str], settings: FeedSettings) -> None:
        self.settings = settings
        self._data_lines = [Line(at + 1, settings.history) for at in range(settings.lines)]
        self._mappings = Line(MAPPING_LINE, settings.history) if settings.spread else None
        self.lines = self._data_lines + ([] if self._mappings is None else [self._mappings])
        self.lines_of = mapping.deal(roots, self._data_lines, settings.spread)
        self.now = 0
        self._threshold = settings.size_threshold
        self._bbos: dict[Series, MappedBbo] = {}
        self.snapshots: list[Snapshot] = []  # those under way
        self._transactions = 0
        self.outside_interest: Callable[[Series], int] = _none  # besides the members' own
        self.unlisted_until = 0  # days that start before this are skipped, and list no series
        self.in_day = False  # between days, the next morning's open interest names new series
        self.day_over = False  # nothing original follows the end of day
        self.default_participant = ""
        self.killed: set[str] = set()  # participants whose quotes are refused

    def publish(self, events: list[Event], now: int) -> None:
        self.now = now
        for event in events:
            if isinstance(event, Quoted):
                series = event.instrument
                if not isinstance(series, Series):
                    continue
                if self.killed and event.venue.participant in self.killed:
                    continue
                for snapshot in self.snapshots:
                    snapshot.keep(series)
                bbo = self._bbo(series)
                message = bbo.publish(event, self._threshold, self._next_id())
                if not self.day_over:
                    bbo.line.add(message, now)
            elif isinstance(event, Traded):
                self._sale(event, _SALE_TYPES[event.sale])
            elif isinstance(event, TradeBusted):
                self._cancel(event)
            elif isinstance(event, TradeCorrected):
                self._cancel(event.cancelled)
                self._sale(event.trade, _LATE_TYPES[event.cancelled.first, event.cancelled.last])
            elif isinstance(event, DayStarted):
                self._start_day(event)
            elif isinstance(event, DayEnded):
                self._end_day(event.summaries)
            elif isinstance(event, Listed) and self.in_day and self._lists():
                self._announce(event.series)

    def start_afresh(self, now: int) -> None:
        self._transactions = 0
        self.in_day = self.day_over = False
        self.killed.clear()
        self._reset(now)

    def switch_site(self, now: int) -> None:
        """The backup site knows no quote, so `rebuild` must follow."""
        self._reset(now)
        for line in self.lines:
            line.add_alone(opra.control(opra.BACKUP_SITE), now)

    def _reset(self, now: int) -> None:
        """Forgets every quote, and says so on each line."""
        self._bbos.clear()
        for line in self.lines:
            line.restart(opra.RESET, 1, now)

    def rebuild(self, listed: list[Series], standing: list[Quoted], now: int) -> None:
        """After a reset, which cancels no quote: the zero quotes do that."""
        self.now = now
        if not self.day_over:
            self._map(listed)
        self.publish([*map(_zeroed, standing), *standing], now)

    def kill(self, participant: str, standing: list[Quoted], now: int) -> None:
        self.publish([_zeroed(q) for q in standing if q.venue.participant == participant], now)
        self.killed.add(participant)

    def lift_kill(self, participant: str, standing: list[Quoted], now: int) -> None:
        if participant in self.killed:
            self.killed.remove(participant)
            self.publish([q for q in standing if q.venue.participant == participant], now)

    def line_of(self, series: Series) -> Line:
        return mapping.choose(series, self.lines_of[series.root])

    def line_numbered(self, number: int) -> Line | None:
        if number == MAPPING_LINE:
            return self._mappings
        return self._data_lines[number - 1] if 1 <= number <= len(self._data_lines) else None

    def line_numbers(self) -> str:
        """For an error message."""
        more = "" if self._mappings is None else f", and {MAPPING_LINE}"
        return f"the lines are 1 to {len(self._data_lines)}{more}"

    def _announce(self, new: list[Series]) -> None:
        self._map(new)
        for series in new if self._mappings is None else []:
            self._open_interest(series, ord(self.default_participant), 0)

    def _map(self, listed: list[Series]) -> None:
        if self._mappings is not None:
            for series in listed:
                line = self.line_of(series)
                message = opra.mapping(opra.SeriesKey(series), line.number)
                line.add(message, self.now)
                self._mappings.add(message, self.now)

    def _bbo(self, series: Series) -> MappedBbo:
        bbo = self._bbos.get(series)
        if bbo is None:
            bbo = self._bbos[series] = MappedBbo(series, self.line_of(series))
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
        if self.day_over:
            return
        bbo, participant = self._bbo(series), ord(trade.venue.participant)
        sale = opra.last_sale(bbo.key, participant, kind, trade.price, trade.size, self._next_id())
        bbo.line.add(sale, self.now)

    def _control(self, kind: str, participant: int = opra.OPRA) -> None:
        for line in self._data_lines:
            line.add_alone(opra.control(kind, participant), self.now)

    def _start_day(self, event: DayStarted) -> None:
        self.in_day, self.day_over = True, False
        self.killed.clear()
        self._bbos.clear()
        for line in self.lines:
            line.restart(opra.START_OF_DAY, 0, self.now)
        interest = event.open_interest if self._lists() else []
        self._map([each[0] for each in interest])
        self._control(opra.START_OF_OPEN_INTEREST)
        for series, venue, contracts in interest:
            self._open_interest(series, ord(venue.participant), contracts)
        self._control(opra.END_OF_OPEN_INTEREST)

    def _lists(self) -> bool:
        return self.now >= self.unlisted_until

    def _open_interest(self, series: Series, participant: int, contracts: int) -> None:
        contracts += self.outside_interest(series)
        message = opra.open_interest(
            opra.SeriesKey(series), participant, contracts, self._next_id()
        )
        self.line_of(series).add(message, self.now)

    def _end_day(self, summaries: list[Summary]) -> None:
        self.in_day, self.day_over = False, True
        for participant in sorted({summary.venue.participant for summary in summaries}):
            self._control(opra.START_OF_SUMMARIES, ord(participant))
            for each in summaries:
                if each.venue.participant == participant:
                    interest = each.open_interest + self.outside_interest(each.series)
                    whole = replace(each, open_interest=interest)
                    message = opra.summary(self._bbo(each.series).key, whole, self._next_id())
                    self.line_of(each.series).add(message, self.now)
            self._control(opra.END_OF_SUMMARIES, ord(participant))
        for line in self.lines:
            line.add_alone(opra.control(opra.END_OF_DAY), self.now)

    def roots_on(self, lines: Collection[int]) -> list[str]:
        return [root for root, own in self.lines_of.items() if any(x.number in lines for x in own)]

    def snapshot(self, lines: list[Line]) -> Snapshot:
        """Of the current quotes of those lines. Take it out of `snapshots` when it is over."""
        self.snapshots.append(Snapshot(self._bbos, {line.number for line in lines}, self.now))
        return self.snapshots[-1]
