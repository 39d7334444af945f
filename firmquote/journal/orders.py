"""Orders to their stored form and back."""

from typing import Final

from exchange.book import Book
from exchange.commands import DO_NOT_ROUTE
from exchange.orders import Itinerary, Member, Order, PriceProtection, Reserve, Route, Trigger
from exchange.reasons import Reason
from exchange.venues import Action, Step
from firmquote.journal import snapshot_format as stored
from firmquote.journal.commands import load_command, load_terms, store_command, store_terms

_ORDER: Final = stored.Order
_REASONS: Final = {reason.name: reason for reason in Reason}

Orders = dict[int, Order]


def pick(ids: list[int], orders: Orders) -> Orders:
    return {order_id: orders[order_id] for order_id in ids}


def store_order(order: Order, places: dict[Book, int]) -> stored.Order:
    ended = "" if order.ended is None else _name(order.ended)
    return _ORDER(
        order.id, store_terms(order.terms), places[order.book], order.is_quote, order.traded,
        order.quantity, order.open, order.filled, order.notional, ended, order.ranked,
        order.shown, order.limit, order.since, order.fresh,
        None if _is_plain(order) else _store_progress(order, places), order.turn,
    )  # fmt: skip


def _name(reason: Reason) -> str:
    return "REQUESTED" if reason is Reason.REQUESTED else reason.name  # `name` is slow


def _is_plain(order: Order) -> bool:
    return not (
        order.terms.routing != DO_NOT_ROUTE
        or order.terms.sweep
        or order.sweep
        or order.slid
        or order.pegged
        or order.committed
        or order.shelved
        or order.protection is not None
        or order.terms.contingency is not None
    )


def _store_progress(order: Order, places: dict[Book, int]) -> stored.Progress:
    route, protection, itinerary = order.route, order.protection, None
    way = None if route is None else route.itinerary
    if way is not None:
        steps = [(step.action.value, step.venues) for step in way.steps]
        itinerary = stored.Itinerary(steps, way.leg, way.filled_at_start)
    pending = None if order.pending is None else store_command(order.pending)
    trigger, reserve = order.trigger, order.reserve
    return stored.Progress(
        places[order.home], order.slid, order.pegged, order.committed, order.sweep,
        protection is not None, protection is not None and protection.holds,
        route is not None and way is None, route is not None and route.cleared,
        0 if protection is None else protection.routed_at, itinerary, order.pieces, order.away,
        pending, "" if order.doomed is None else _name(order.doomed), order.shelved,
        None if trigger is None else (trigger.stop, trigger.least, trigger.since),
        None if reserve is None else (reserve.shown, reserve.hidden),
    )  # fmt: skip


class OrderLoader:
    def __init__(self, members: dict[str, Member], books: list[Book]) -> None:
        self._members = members
        self._books = books
        self._texts: dict[str, str] = {}

    def load(self, record: stored.Order) -> Order:
        terms = load_terms(record.terms)
        member, book = self._members[terms.member], self._books[record.book]
        # Orders share these strings while the market runs, and would not once decoded.
        terms.member, terms.symbol = member.name, book.listing.instrument.symbol
        terms.memo = self._texts.setdefault(terms.memo, terms.memo)
        terms.venue = self._texts.setdefault(terms.venue, terms.venue)
        return self.fill(Order(record.id, terms, member, book), record)

    def fill(self, order: Order, record: stored.Order) -> Order:
        order.is_quote, order.quantity, order.open = record.is_quote, record.quantity, record.open
        order.filled, order.notional = record.filled, record.notional
        order.traded, ended = record.traded, record.ended
        order.ended = _REASONS[ended] if ended else None
        order.ranked, order.shown, order.limit = record.ranked, record.shown, record.limit
        order.since, order.fresh, order.turn = record.since, record.fresh, record.turn or record.id
        progress = record.progress
        if progress is not None:
            self._load_progress(order, progress)
        return order

    def _load_progress(self, order: Order, progress: stored.Progress) -> None:
        order.home = self._books[progress.home]
        order.slid, order.pegged = progress.slid, progress.pegged
        order.committed, order.sweep = progress.committed, progress.sweep
        order.shelved, order.route = progress.shelved, _load_route(progress)
        if progress.paused:
            protection = order.protection = PriceProtection()
            protection.holds, protection.routed_at = progress.holds, progress.routed_at
        if progress.trigger is not None:
            trigger = order.trigger = Trigger(progress.trigger[0], progress.trigger[1])
            trigger.since = progress.trigger[2]
            order.book.listing.add_unseen(order)
        if progress.reserve is not None:
            reserve = order.reserve = Reserve(progress.reserve[0])
            reserve.hidden = progress.reserve[1]
        order.pieces, order.away = progress.pieces, progress.away
        order.pending = None if progress.pending is None else load_command(progress.pending)
        order.doomed = _REASONS[progress.doomed] if progress.doomed else None


def _load_route(progress: stored.Progress) -> Route | None:
    way = progress.itinerary
    if way is None and not progress.routable:
        return None
    route = Route()
    route.cleared = progress.cleared_to_route
    if way is not None:
        steps = [Step(Action(word), venues) for word, venues in way.steps]
        route.itinerary = Itinerary(steps, way.leg, way.filled_at_start)
    return route
