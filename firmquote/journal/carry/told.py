"""Finds the step that each report belongs to. The journal keeps them only by batch and session."""

from bisect import bisect_left
from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Iterator
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from exchange.events import OrderEvent
from firmquote.journal import journal_format as stored
from firmquote.journal.carry.reports import ContradictionError, Kind, Report
from gateway.wire.codec import split_frames
from gateway.wire.values import TimeWriter

# By member and client ID or quote entry ID, every symbol that it has named.
Symbols = dict[tuple[str, str], set[str]]
_OF_AN_ORDER = (Kind.ACCEPTED, Kind.FILLED, Kind.CANCELLED, Kind.REPLACED, Kind.PENDING)


def named_by(request: stored.AnyRequest | None) -> Iterator[tuple[str, str, str]]:
    """Member, ID and symbol of each order or quote that a request enters."""
    if isinstance(request, stored.NewOrder):
        yield request.member, request.client_id, request.symbol
        for leg in [] if request.spread is None else request.spread.legs:
            yield request.member, request.client_id, leg.symbol
    elif isinstance(request, stored.ReplaceOrder):
        yield from named_by(request.terms)
    elif isinstance(request, stored.StartPip):
        yield from named_by(request.customer)
        yield from named_by(request.initiator)
    elif isinstance(request, stored.MassQuote):
        yield from ((request.member, each.entry_id, each.symbol) for each in request.entries)


def _questions(request: stored.AnyRequest | None) -> list[Hashable]:
    """What `_question` gives for the first answers to this request."""
    if isinstance(request, stored.Refuse):
        return _questions(request.request)
    if isinstance(request, stored.CancelOrder):
        return [(request.member, request.client_id)]
    if isinstance(request, stored.MassQuote):
        return [(request.member, request.quote_id, "quote")]
    if isinstance(request, stored.BustTrade | stored.CorrectTrade):
        return [(request.trade_id, 1), (request.trade_id, -1)]
    return list({(member, client_id): None for member, client_id, _ in named_by(request)})


def _question(report: Report) -> Hashable:
    if report.kind is Kind.QUOTES_ANSWERED:
        return report.member, report.tags["117"], "quote"
    if report.kind is Kind.TRADE_CHANGED:
        return report.trade_id, report.side
    asked = report.kind in (Kind.ACCEPTED, Kind.REJECTED) or "41" in report.tags
    return (report.member, report.client_id) if asked else None


def _in_order(batch: stored.Batch) -> Iterator[tuple[Hashable, list[Report], set[Hashable]]]:
    """Each happening with its reports, after those that are known to have come before it."""
    found: dict[Hashable, dict[str, Report]] = defaultdict(dict)
    before: dict[Hashable, set[Hashable]] = defaultdict(set)
    chains: list[list[Hashable]] = []
    for change in batch.sessions:
        chain: list[Hashable] = []
        for report in map(Report, split_frames(change.sent)):
            if report.kind is Kind.OTHER:
                continue
            key: Hashable = report.exec_id or (len(chains), len(chain))
            if report.kind is Kind.FILLED:
                key = report.trade_id
            # A drop copy repeats a report, and may have tags that its member did not ask for.
            first = found[key].setdefault(report.exec_id, report)
            first.tags = report.tags | first.tags
            chain.append(key)
        chains.append(chain)
    serials = [key for key in found if isinstance(key, str) and key[0] == "E"]
    chains.append([*sorted(serials, key=lambda key: int(key[1:]))])
    chains.append([*sorted(key for key in found if isinstance(key, int))])
    for chain in chains:
        for earlier, later in pairwise(chain):
            before[later] |= {earlier} - {later}
    try:
        for key in TopologicalSorter({key: before[key] for key in found}).static_order():
            yield key, list(found[key].values()), before[key]
    except CycleError:
        raise ContradictionError("its sessions' reports are in different orders") from None


class Told:
    """One batch's reports. `answers` has, by step, those that answer its request."""

    def __init__(self, batch: stored.Batch, symbols: Symbols) -> None:
        self._steps, self._symbols = batch.steps, symbols
        write = TimeWriter().write
        self._times = [write(step.time) for step in batch.steps]
        self._asked: dict[Hashable, list[int]] = defaultdict(list)
        for at, step in enumerate(batch.steps):
            for question in _questions(step.request):
                self._asked[question].append(at)
        self.answers: dict[int, list[Report]] = defaultdict(list)
        self.rejections: list[Report] = []
        places: dict[Hashable, int] = {}
        reports: list[Report] = []
        for key, group, before in _in_order(batch):
            places[key] = self._place(group, max((places[each] for each in before), default=0))
            for report in group:
                report.step = places[key]
                if report.kind is Kind.REJECTED:
                    self.rejections.append(report)
                elif report.kind in _OF_AN_ORDER or report.kind is Kind.RESTATED:
                    reports.append(report)
        self._left = deque(sorted(reports, key=lambda report: report.step))
        self._alike: dict[tuple[int, int, int], deque[Report]] = defaultdict(deque)
        for report in self._left:
            self._alike[report.order_id, report.filled, report.leaves].append(report)

    def _place(self, group: list[Report], first: int) -> int:
        report = group[0]
        time = report.tags.get("60", "")
        first = max(first, bisect_left(self._times, time))
        asked = self._asked.get(_question(report), [])
        if (at := bisect_left(asked, first)) < len(asked):
            self.answers[asked[at]].append(report)
            return asked.pop(at)
        if report.kind is Kind.FILLED:
            symbols = self._symbols.get((report.member, report.client_id), set())
            for at in range(first, len(self._steps)):
                if self._times[at] != time:
                    break
                named = {each[2] for each in named_by(self._steps[at].request)}
                if not named or named & symbols:
                    return at
        return first

    def tick_off(self, event: OrderEvent, step: int) -> Report | None:
        """The report of an event that is as it was."""
        alike = self._alike.get((event.order_id, event.filled, event.leaves))
        while alike and alike[0].spent:
            alike.popleft()
        if not alike or alike[0].step > step:
            return None
        alike[0].spent = True
        return alike.popleft()

    def take(self, step: int, is_known: Callable[[Report], bool]) -> list[Report]:
        """All that can be this step's. A later step of the same instant may have caused some."""
        last = self._times[step + 1 : step + 2] != self._times[step : step + 1]
        taken: list[Report] = []
        while self._left and self._left[0].step <= step:
            report = self._left[0]
            if not report.spent:
                if not (last or is_known(report)):
                    while taken and report.trade_id and taken[-1].trade_id == report.trade_id:
                        self._left.appendleft(taken.pop())
                    break
                taken.append(report)
            self._left.popleft()
        for report in taken:
            report.spent = True
        return taken
