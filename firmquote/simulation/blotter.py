"""Members' orders with their times, and their equity at each close, for the broker's API."""

from collections.abc import Callable
from typing import Any, Final

from exchange.engine import Exchange
from exchange.events import (
    Accepted,
    Cancelled,
    ChangeRejected,
    DayEnded,
    Event,
    FillBusted,
    FillCorrected,
    Filled,
    OrderEvent,
    Pending,
    Replaced,
)
from exchange.spreads.events import SpreadFilled
from exchange.terms import Status
from firmquote.common import new_york
from firmquote.simulation.own_members import is_simulated
from firmquote.simulation.recorder import Recorder
from firmquote.simulation.tickets import Line, Ticket, load_ticket, new_ticket

__all__ = ["Blotter", "Page", "Update", "is_simulated"]

_SHARE_AT_ONCE: Final = 16
_MOST_CLOSES: Final = 2000


class Update:
    """What an event did to a ticket. `positions` has each line's, just after it."""

    def __init__(self, event: Event, ticket: Ticket, positions: list[int], now: int) -> None:
        self.event = event
        self.ticket = ticket
        self.positions = positions
        self.time = now


class Page:
    """One member's tickets, oldest first."""

    def __init__(self) -> None:
        self.tickets: dict[tuple[int, int], Ticket] = {}  # by order ID and version
        self.by_client_id: dict[str, Ticket] = {}
        self.open: dict[int, Ticket] = {}
        self.closes: dict[int, int] = {}  # its equity at each, by the day's ordinal


class Blotter(Recorder):
    """It keeps nothing unless it is `on`."""

    def __init__(self, exchange: Exchange, on: bool, most: int) -> None:
        self.on = on
        self.pages: dict[str, Page] = {}
        self.readers: dict[str, list[Callable[[Update], None]]] = {}  # by member
        self._directory = exchange.directory
        self._most = most  # finished tickets, of all members
        self._latest: dict[int, Ticket] = {}  # each order's last version
        self._finished = 0

    def page(self, member: str) -> Page:
        return self.pages.get(member) or Page()

    def latest(self, order_id: int) -> Ticket | None:
        return self._latest.get(order_id)

    def hear(self, events: list[Event], now: int) -> None:
        for at, event in enumerate(events):
            if isinstance(event, OrderEvent):
                ticket = self._latest.get(event.order_id)
                if ticket is not None:
                    if event.terms.leg is None:  # the whole order's event has its legs'
                        self._follow(ticket, event, events, at, now)
                elif isinstance(event, Accepted) and not is_simulated(event.terms.member):
                    ticket = new_ticket(event, 0, now)
                    for line in ticket.lines:
                        line.closes = line.side * self._held(ticket, line, events, at) < 0
                    self._file(ticket)
                    self._tell(ticket, event, events, at, now)
            elif isinstance(event, ChangeRejected) and event.status is not None:
                ticket = self._latest.get(event.order_id)
                if ticket is not None and ticket.is_pending() and ticket.status is not event.status:
                    self._set_status(ticket, event.status, now)
                    self._tell(ticket, event, events, at, now)
            elif isinstance(event, DayEnded):
                self._close_day(new_york.to_datetime(now - 1).toordinal())
        if self._finished > self._most:
            self._forget()

    def _close_day(self, day: int) -> None:
        for name, member in self._directory.members.items():
            if member.account is not None:
                closes = self._page_for(name).closes
                closes[day] = member.account.last_equity
                if len(closes) > _MOST_CLOSES:
                    del closes[next(iter(closes))]

    def _page_for(self, member: str) -> Page:
        page = self.pages.get(member)
        if page is None:
            page = self.pages[member] = Page()
        return page

    def _follow(
        self, ticket: Ticket, event: OrderEvent, events: list[Event], at: int, now: int
    ) -> None:
        if isinstance(event, Replaced):
            old, ticket = ticket, new_ticket(event, ticket.version + 1, now)
            ticket.lines = [line.copy() for line in old.lines]
            old.replaced = True
            self._set_status(old, Status.CANCELLED, now)
            self._file(ticket)
            self._tell(old, event, events, at, now)
        elif isinstance(event, (Filled, FillBusted, Cancelled, Pending)):
            ticket.take(event)
            self._set_status(ticket, event.status, now)
        else:
            return
        self._tell(ticket, event, events, at, now)

    def _set_status(self, ticket: Ticket, status: Status, now: int) -> None:
        ticket.status, ticket.updated = status, now
        if not ticket.is_open() and not ticket.ended:
            ticket.ended = now
            del self.pages[ticket.member].open[ticket.order_id]
            self._finished += 1

    def _file(self, ticket: Ticket) -> None:
        page = self._page_for(ticket.member)
        page.tickets[ticket.order_id, ticket.version] = ticket
        page.by_client_id[ticket.client_id] = self._latest[ticket.order_id] = ticket
        if ticket.is_open():
            page.open[ticket.order_id] = ticket
        else:
            ticket.ended = ticket.ended or ticket.updated
            self._finished += 1

    def _held(self, ticket: Ticket, line: Line, events: list[Event], at: int) -> int:
        """The position just after one event. The exchange shows it after them all."""
        position = self._directory.members[ticket.member].positions.get(line.symbol)
        held = 0 if position is None else position.net()
        for later in range(at + 1, len(events)):
            event = events[later]
            if isinstance(event, (Filled, FillBusted)):
                terms = event.terms
                mine = terms.member == ticket.member and terms.spread is None
                if mine and terms.symbol == line.symbol and not _is_part(event, events[at]):
                    held -= terms.side * _size_moved(event)
        return held

    def _tell(self, ticket: Ticket, event: Event, events: list[Event], at: int, now: int) -> None:
        readers = self.readers.get(ticket.member)
        if readers:
            fills = isinstance(event, Filled)
            held = [self._held(ticket, line, events, at) for line in ticket.lines] if fills else []
            update = Update(event, load_ticket(ticket.state()), held, now)
            for reader in readers:
                reader(update)

    def _forget(self) -> None:
        """The member who holds the most gives way, so a flood costs quieter members nothing."""
        page = max(self.pages.values(), key=lambda each: len(each.tickets) - len(each.open))
        finished = [ticket for ticket in page.tickets.values() if ticket.ended]
        for ticket in finished[: len(finished) // _SHARE_AT_ONCE + 1]:
            del page.tickets[ticket.order_id, ticket.version]
            if page.by_client_id.get(ticket.client_id) is ticket:
                del page.by_client_id[ticket.client_id]
            if self._latest.get(ticket.order_id) is ticket:
                del self._latest[ticket.order_id]
            self._finished -= 1

    def resume(self, now: int) -> None:
        """Agrees with a market that has run without it, or was carried over under new rules."""
        for name, member in self._directory.members.items() if self.on else []:
            for order in [] if is_simulated(name) else member.orders.values():
                if order.id not in self._latest:
                    self._file(new_ticket(OrderEvent(order), 0, order.since or now))
        for name, page in self.pages.items():
            for ticket in list(page.open.values()):
                found = self._directory.members[name].find(ticket.client_id)
                status = Status.CANCELLED
                if found is not None and found.id == ticket.order_id:
                    ticket.take(OrderEvent(found))
                    status = found.status()
                if status is not ticket.status:
                    self._set_status(ticket, status, now)

    def state(self) -> dict[str, Any]:
        pages = self.pages.values()
        return {
            "tickets": [ticket.state() for page in pages for ticket in page.tickets.values()],
            "closes": {
                name: [[day, equity] for day, equity in page.closes.items()]
                for name, page in self.pages.items()
            },
        }

    def restore(self, state: dict[str, Any]) -> None:
        if not self.on:
            return
        for name, rows in state["closes"].items():
            self._page_for(name).closes = {row[0]: row[1] for row in rows}
        for row in state["tickets"]:
            self._file(load_ticket(row))


def _is_part(event: OrderEvent, whole: Event) -> bool:
    return isinstance(whole, SpreadFilled) and event in whole.parts


def _size_moved(event: OrderEvent) -> int:
    if isinstance(event, Filled):
        return event.size
    if isinstance(event, FillCorrected):
        return event.new_size - event.size
    return -event.size if isinstance(event, FillBusted) else 0
