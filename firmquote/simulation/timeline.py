"""The latest events, kept as they came. Nothing is put into words until someone asks."""

from collections.abc import Iterator
from typing import Final

from exchange.clearing.events import Cleared, Instructed
from exchange.events import (
    Accepted,
    AuctionAnnounced,
    ChangeRejected,
    DayEnded,
    DayStarted,
    DeficitChanged,
    Event,
    Listed,
    MemberEvent,
    OrderEvent,
    OrdersCancelled,
    PhaseChanged,
    Quoted,
    QuotesAnswered,
    QuotesCancelled,
    Rejected,
    StatusUnknown,
    Traded,
)
from exchange.spreads.events import SpreadExposed
from exchange.timers import NEVER
from firmquote.simulation.event_ring import EventRing
from firmquote.simulation.own_members import named_like_crowd

_TEXT_PER_EVENT: Final = 256  # this much of a member's text takes the room of one event
_SERIES_PER_EVENT: Final = 2  # and so do this many series in a notice


class Timeline:
    """Events are numbered from 1, in one sequence.

    In a market with a crowd, its events, real members' events and the market's notices each have
    room for `most`, so that none pushes another out. The older numbers then have gaps.
    """

    def __init__(self, most: int, crowd: list[str] | None = None) -> None:
        """`crowd` is the list that gets the simulated traders' names when they join."""
        self.last = 0
        self._crowd_names = crowd
        self._simulated: set[str] = set()
        self._names_seen = 0
        self._members = self._notices = self._crowd = EventRing(most)
        self._rings = [self._members]
        if crowd is not None:
            self._notices, self._crowd = EventRing(most), EventRing(most)
            self._rings += [self._notices, self._crowd]

    def hear(self, events: list[Event], now: int) -> None:
        weight = 1 + _baggage(events[0]) if events else 0
        if self._crowd_names is not None:
            self._sort(events, now, weight, self._crowd_names)
            return
        for event in events:
            self.last += 1
            self._members.add(self.last, now, event, weight)
            weight = 1

    def _sort(self, events: list[Event], now: int, weight: int, names: list[str]) -> None:
        """A quote, sale or auction is a real member's if that member had a part in its cause."""
        if len(names) != self._names_seen:
            self._simulated, self._names_seen = set(names), len(names)
        requested = cleared = False
        symbols: set[str] | None = None
        for event in events:
            if isinstance(event, MemberEvent) and self._is_real(event):
                if isinstance(event, Cleared):
                    cleared = True  # it causes no quote, though the close that it is part of does
                elif not isinstance(event, OrderEvent):
                    requested = True
                elif symbols is None:
                    symbols = {event.terms.symbol}
                else:
                    symbols.add(event.terms.symbol)
        anyone = requested or cleared or symbols is not None
        for event in events:
            ring = self._crowd
            if isinstance(event, (Quoted, Traded, AuctionAnnounced)):
                named = event.instrument
                symbol = named.root if isinstance(event, SpreadExposed) else named.symbol
                if requested or (symbols is not None and symbol in symbols):
                    ring = self._members
            elif isinstance(event, MemberEvent):
                if anyone and self._is_real(event):
                    ring = self._members
            elif not isinstance(event, PhaseChanged):
                ring, weight = self._notices, 1 + _series_in(event) // _SERIES_PER_EVENT
            self.last += 1
            ring.add(self.last, now, event, weight)
            weight = 1

    def _is_real(self, event: MemberEvent) -> bool:
        name = _member_of(event)
        return name not in self._simulated if self._names_seen else not named_like_crowd(name)

    def next_after(self, number: int) -> int:
        """The number of the oldest event kept that is later, or else of the next to come."""
        later = [ring.number_at(ring.place_of(number) + 1) for ring in self._rings]
        return min([each or self.last + 1 for each in later])

    def backwards(
        self, after: int = 0, until: int = NEVER, crowd: bool = True
    ) -> Iterator[tuple[int, int, Event]]:
        """Number, time and event, newest first. Read it before the market moves again."""
        rings = self._rings if crowd else self._rings[:2]
        places = [ring.place_of(until) for ring in rings]
        numbers = [ring.number_at(places[at]) for at, ring in enumerate(rings)]
        while (newest := max(numbers)) > after:
            at = numbers.index(newest)
            yield rings[at].row_at(places[at])
            places[at] -= 1
            numbers[at] = rings[at].number_at(places[at])


def _member_of(event: MemberEvent) -> str:
    if isinstance(event, OrderEvent):
        return event.terms.member
    if isinstance(event, QuotesAnswered):
        return event.request.member
    if isinstance(event, Rejected):
        return event.terms.member
    if isinstance(event, (ChangeRejected, DeficitChanged, Cleared)):
        return event.member
    if isinstance(event, (OrdersCancelled, QuotesCancelled, StatusUnknown, Instructed)):
        return event.request.member
    return ""


def _series_in(notice: Event) -> int:
    if isinstance(notice, DayStarted):
        return len(notice.open_interest)
    if isinstance(notice, DayEnded):
        return len(notice.summaries)
    return len(notice.series) if isinstance(notice, Listed) else 0


def _baggage(event: Event) -> int:
    """What a command's first event keeps alive besides itself, counted in events."""
    if isinstance(event, Accepted):
        return 1 + len(event.terms.memo) // _TEXT_PER_EVENT
    if isinstance(event, QuotesAnswered):
        request = event.request
        text = len(request.quote_id) + sum([len(fault.text) for fault in event.faults])
        return len(request.entries) + len(event.faults) + text // _TEXT_PER_EVENT
    if isinstance(event, Rejected):
        terms = event.terms
        return 1 + (len(terms.client_id) + len(terms.memo) + len(event.text)) // _TEXT_PER_EVENT
    if isinstance(event, ChangeRejected):
        return (len(event.client_id) + len(event.original_id) + len(event.text)) // _TEXT_PER_EVENT
    return 0
