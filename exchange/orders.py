"""Orders as the market holds them, and the members they belong to."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final

from mypy_extensions import i32

from exchange.census import Meter
from exchange.clearing.activity import Activity
from exchange.commands import DO_NOT_ROUTE, MARKET, MIDPOINT, Admit, Command, NewOrder, ReplaceOrder
from exchange.prices import any_price
from exchange.reasons import Reason
from exchange.terms import Improvement, Status, TimeInForce
from exchange.timers import Timer
from exchange.used_ids import UsedIds
from exchange.venues import Step

if TYPE_CHECKING:
    from exchange.book import Book, Level
    from exchange.clearing.account import Account

UNPEGGED: Final = -1  # the limit of a midpoint order that has no price for now


class Position:
    """One member's account in one instrument. Cash is in price units, before any multiplier."""

    def __init__(self) -> None:
        self.bought = 0
        self.sold = 0
        self.cash = 0
        self.fees = 0
        self.cost = 0  # of what is open, at its average price; negative for a short
        self.received = self.given = 0  # the parts of bought and sold that were not trades
        self.dividends = 0  # a part of cash
        self.declined = 0  # contracts not to be exercised at expiry
        self.cleared_after = 0  # the last trade before its latest exercise, assignment or dividend

    def net(self) -> int:
        return self.bought - self.sold

    def average_price(self) -> int:
        """To the nearest unit; zero if nothing is open."""
        size = abs(self.net())
        return (2 * abs(self.cost) + size) // (2 * size) if size else 0

    def realised(self) -> int:
        """Dividends included, and before fees."""
        return self.cash + self.cost


class Settled:
    """How one member's account in an expired series ended."""

    def __init__(self, close: int, value: int) -> None:
        self.close = close  # the stock's
        self.value = value  # paid in cash for each share
        self.bought = self.sold = 0
        self.held = 0  # at the close
        self.exercised = self.assigned = 0  # then or earlier
        self.cash = self.fees = 0


class PastIds:
    """Client IDs that no longer name a live order, oldest first, each with its order.

    They are indexed only when one is asked for, because a large dictionary is mostly out of the
    processor's cache, and many members never ask.
    """

    def __init__(self, meter: Meter) -> None:
        self._meter = meter
        self.ids: list[str] = []
        self.orders: list[Order] = []
        self._index: dict[str, Order] = {}
        self._indexed = 0

    def add(self, client_id: str, order: Order) -> None:
        self.ids.append(client_id)
        self.orders.append(order)
        self._meter.note()

    def find(self, client_id: str) -> Order | None:
        for at in range(self._indexed, len(self.ids)):
            self._index[self.ids[at]] = self.orders[at]
        self._indexed = len(self.ids)
        return self._index.get(client_id)

    def forget(self, count: int) -> None:
        for at in range(min(count, self._indexed)):
            self._index.pop(self.ids[at], None)
        self._indexed = max(self._indexed - count, 0)
        del self.ids[:count], self.orders[:count]


class Member:
    def __init__(self, settings: Admit) -> None:
        self.name = settings.name
        self.settings = settings
        self.orders: dict[str, Order] = {}  # the live orders, by their present client IDs
        self.quote_sides: dict[Order, None] = {}
        self.account: Account | None = None
        self.meter = Meter()
        self.past = PastIds(self.meter)
        self.used = UsedIds()  # reaches further back
        self.positions: dict[str, Position] = {}
        # The sum of its accounts in series that have expired, and the latest of them one by one.
        self.expired = Position()
        self.settled: dict[str, Settled] = {}
        self.activities: list[Activity] = []  # the latest, oldest first

    def live(self) -> list[Order]:
        """Orders and quote sides, oldest first. Made anew each time, so not per message."""
        return sorted([*self.orders.values(), *self.quote_sides], key=lambda order: order.id)

    def find(self, client_id: str) -> Order | None:
        """By any client ID that the order has had, for as long as that is remembered."""
        order = self.orders.get(client_id)
        return self.past.find(client_id) if order is None else order

    def has_used(self, client_id: str) -> bool:
        return client_id in self.orders or self.used.has(client_id)

    def use(self, client_id: str) -> bool:
        """False if it has been used."""
        self.meter.note()
        return self.used.add(client_id) and client_id not in self.orders

    def start_day(self) -> None:
        self.past = PastIds(self.meter)
        self.used = UsedIds()
        self.meter.note()


class Itinerary:
    """A routing strategy's steps for one order, and how far the order has come."""

    def __init__(self, steps: list[Step], leg: int, filled_at_start: int) -> None:
        self.steps = steps
        self.leg = leg
        self.filled_at_start = filled_at_start  # of this pass


class Route:
    """An order's leave to go to other venues. It lasts until the order may route no more."""

    def __init__(self) -> None:
        self.cleared = False  # it has waited as long as it must before it leaves
        self.timer: Timer | None = None
        self.itinerary: Itinerary | None = None

    def stop_waiting(self) -> None:
        self.cleared = False
        if self.timer is not None:
            self.timer.stop()
            self.timer = None


class PriceProtection:
    """A range that binds an order, from the end of an exhaust or opening until it is booked.

    The order's `limit` is then no further than the range's edge. See rules/price_protection.py.
    """

    def __init__(self) -> None:
        self.holds = False  # what is left at the edge is held, and not booked
        self.routed_at = 0  # where it last routed, unless it has since traded at home


class Trigger:
    """What an order waits for off the book: first its stop price, then a size to trade at once."""

    def __init__(self, stop: int, least: int) -> None:
        self.stop = stop
        self.least = least
        self.since = 0  # when it began to wait for size
        self.parked = False  # among its listing's unseen orders


class Reserve:
    def __init__(self, shown: int) -> None:
        self.shown = shown  # at each refill
        self.hidden = 0  # of its open quantity, while it rests


class Order:
    """An order, one side of a maker's quote, or a piece of an order sent to another venue.

    While it lives, quantity = filled + open + away.
    """

    def __init__(self, order_id: int, terms: NewOrder, member: Member, book: Book) -> None:
        self.id = order_id
        self.terms = terms
        self.member = member
        self.book = book
        self.home = book  # a routing strategy may leave it on another book
        self.side = terms.side
        self.quantity = terms.quantity
        self.open = terms.quantity
        self.filled = 0
        self.notional = 0
        self.ended: Reason | None = None

        # Its place in the book, while it rests.
        self.level: Level | None = None
        self.ahead: Order | None = None
        self.behind: Order | None = None
        self.ranked = 0
        self.shown = 0
        self.since = 0  # when it first rested under its present terms
        self.turn = 0  # its timestamp: a count of arrivals and postings over all venues
        # How far it may go now: its own limit, or a tighter one that a rule has set.
        self.limit = 0

        # Compiled code packs these, as they stand together, into a few bytes.
        self.is_quote = False
        self.traded = False  # even if that was busted
        self.slid = False
        self.shelved = False  # off the book while its venue does not trade, to return as it was
        self.pegged = False
        self.committed = False  # to an auction, so that it cannot be cancelled
        self.immediate = False
        self.sweep = False
        self.fresh = True
        self.pieces: i32 = 0

        self.protection: PriceProtection | None = None
        self.route: Route | None = None
        self.trigger: Trigger | None = None
        self.reserve: Reserve | None = None
        self.expiry: Timer | None = None
        self.parent: Order | None = None
        self.away = 0
        # What waits for the pieces to return: the member's request, or a rule's cancel.
        self.pending: Command | None = None
        self.doomed: Reason | None = None
        self.renew()

    def renew(self) -> None:
        """Makes the order a newcomer under its present terms."""
        terms = self.terms
        time_in_force = terms.time_in_force
        immediate = time_in_force is TimeInForce.IOC or time_in_force is TimeInForce.FOK
        self.immediate = immediate and not terms.auction  # a response lasts as its auction does
        self.sweep = terms.sweep
        self.end_route()
        if terms.routing != DO_NOT_ROUTE:
            self.route = Route()
        self.protection = None
        self.shelved = self.slid = False
        self.ranked = self.shown = max(terms.price, 0)
        self.fresh = True
        self.book = self.home
        self.since = 0
        self.limit = self.own_limit()
        self.pegged = terms.hidden == MIDPOINT and terms.improvement is not Improvement.MAKER
        if self.pegged:
            self.limit = UNPEGGED
            self.ranked = self.shown = 0
        elif terms.improvement is Improvement.PRICE:
            self.shown = self.book.ticks.round_back(self.side, terms.price)

    def end_route(self) -> None:
        if self.route is not None:
            self.route.stop_waiting()
            self.route = None

    def release(self) -> None:
        """What it waited for has come, and it is an ordinary order from here on."""
        self.trigger = None
        self.ranked = self.shown = max(self.terms.price, 0)

    def disarm(self) -> None:
        if self.expiry is not None:
            self.expiry.stop()
        self.trigger = self.reserve = self.expiry = None

    def waiting_stop(self) -> int:
        return 0 if self.trigger is None else self.trigger.stop

    def showing(self) -> int:
        """Its open quantity, less any reserve."""
        reserve = self.reserve
        if reserve is None:
            return self.open
        return min(self.open, reserve.shown) if self.level is None else self.open - reserve.hidden

    def is_workable(self) -> bool:
        if self.trigger is not None and self.trigger.parked:
            return False
        return self.open > 0 and self.level is None and self.pending is None and self.doomed is None

    def own_limit(self) -> int:
        price = self.terms.price
        return any_price(self.side) if price == MARKET else price

    def status(self) -> Status:
        ended = self.ended
        if ended is not None:
            expired = ended is Reason.DAY_ENDED or ended is Reason.SERIES_EXPIRED
            expired = expired or ended is Reason.TIME_EXPIRED
            return Status.EXPIRED if expired else Status.CANCELLED
        if self.filled == self.quantity:
            return Status.FILLED
        if self.pending is not None:
            replace = isinstance(self.pending, ReplaceOrder)
            return Status.PENDING_REPLACE if replace else Status.PENDING_CANCEL
        return Status.PARTIALLY_FILLED if self.filled else Status.NEW
