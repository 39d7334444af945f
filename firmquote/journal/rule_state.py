"""Episodes and timers to their stored form and back, by the names in their records."""

from collections.abc import Callable
from functools import cache
from operator import attrgetter
from typing import Any, Final, get_args, get_type_hints

from exchange.book import Book
from exchange.episode import Episode
from exchange.matcher import Matcher
from exchange.orders import Order
from exchange.rules.market_exhaust import MarketExhaust
from exchange.rules.pip import Pip
from exchange.rules.pip_allocation import Primary
from exchange.rules.price_protection import Hold, bind
from exchange.rules.quote_exhaust import QuoteExhaust
from exchange.rules.waiting import Waiting
from exchange.timers import Timer
from firmquote.journal import snapshot_format as stored
from firmquote.journal.orders import Orders, pick

_RECORDS: Final = {
    record.__name__: record for record in get_args(stored.AnyEpisode | stored.AnyTimer)
}
# The episodes that are made from more than a matcher and a book. The first two end with their
# last order, so they have one.
_MAKERS: Final[dict[type, Callable[[Any, Matcher, Any, Orders], Episode]]] = {
    stored.Hold: lambda it, matcher, book, orders: Hold(matcher, orders[it.orders[0]]),
    stored.QuoteExhaust: lambda it, matcher, book, orders: QuoteExhaust(
        matcher, orders[it.orders[0]], it.price, book.venue.quote_exhaust
    ),
    stored.MarketExhaust: lambda it, matcher, book, orders: MarketExhaust(
        matcher, orders[it.initiating], it.reference_price, book.venue.market_exhaust
    ),
    stored.Pip: lambda it, matcher, book, orders: Pip(
        matcher, orders[it.customer], Primary(orders[it.initiator], it.percent, 0, it.auto_match)
    ),
    stored.Waiting: lambda it, matcher, book, orders: Waiting(it.name, matcher, book, it.condition),
}
# The fields that are not an attribute of their own name.
_PATHS: Final[dict[type, dict[str, str]]] = {
    stored.Pip: {
        "initiator": "primary.order",
        "initiator_arrival": "primary.arrival",
        "percent": "primary.percent",
        "auto_match": "primary.auto_match",
        "allowance": "primary.allowance",
    }
}


class _Field:
    def __init__(self, name: str, hint: object, path: str) -> None:
        self._name = name
        self._one_order = hint is stored.OrderId
        self._many_orders = hint == list[stored.OrderId]
        self._get = attrgetter(path)
        self._owner, _, self._attribute = path.rpartition(".")

    def store(self, timer: Timer, held: list[Order]) -> Any:
        value = self._get(timer)
        if self._one_order:
            held.append(value)
            return value.id
        if self._many_orders:
            held += value.values()
            return list(value)
        return value

    def load(self, record: object, orders: Orders) -> Any:
        value = getattr(record, self._name)
        if self._one_order:
            return orders[value]
        return pick(value, orders) if self._many_orders else value

    def put(self, episode: Episode, value: object) -> None:
        setattr(getattr(episode, self._owner) if self._owner else episode, self._attribute, value)


@cache
def _fields_of(record: type) -> list[_Field]:
    hints, paths = get_type_hints(record), _PATHS.get(record, {})
    names: tuple[str, ...] = record.__struct_fields__  # type: ignore[attr-defined]
    return [_Field(name, hints[name], paths.get(name, name)) for name in names]


def kinds_of(base: type[Timer]) -> dict[str, Callable[..., Any]]:
    """The class and all that derive from it, by name."""
    found: dict[str, Callable[..., Any]] = {base.__name__: base}
    for kind in base.__subclasses__():
        found |= kinds_of(kind)
    return found


@cache
def _kind_named(name: str) -> Callable[..., Any]:
    return kinds_of(Timer)[name]


def record_of(kind: type) -> type:
    record: type | None = _RECORDS.get(kind.__name__)
    if record is None:
        union = "AnyEpisode" if issubclass(kind, Episode) else "AnyTimer"
        raise TypeError(
            f"{kind.__name__} has no stored form: declare a record of that name in"
            f" firmquote/journal/snapshot_format.py, and list it in {union}"
        )
    return record


def store_state(timer: Timer, held: list[Order]) -> Any:
    """Adds to `held` the orders that the record names, since some may have ended."""
    record = record_of(type(timer))
    return record(*[field.store(timer, held) for field in _fields_of(record)])


def load_episode(it: stored.AnyEpisode, matcher: Matcher, book: Book, orders: Orders) -> Episode:
    record = type(it)
    if record in _MAKERS:
        episode = _MAKERS[record](it, matcher, book, orders)
    else:
        episode = _kind_named(record.__name__)(matcher, book)
    for field in _fields_of(record):
        field.put(episode, field.load(it, orders))
    return episode


def load_timer(it: stored.AnyTimer, matcher: Matcher, orders: Orders) -> Timer:
    _due, *terms = [field.load(it, orders) for field in _fields_of(type(it))]
    timer: Timer = _kind_named(type(it).__name__)(matcher, *terms)
    return timer


def upgrade_episode(episode: Episode | None) -> None:
    """Fills in what a snapshot without turns lacks: who was resting, and whom a hold binds."""
    if isinstance(episode, Waiting):
        for order in episode.orders.values():
            order.shelved = order.since > 0 and order.ranked == order.limit and not order.pieces
    elif isinstance(episode, Hold):
        for order in episode.orders.values():
            bind(order, episode.price)
