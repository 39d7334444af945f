"""The bodies of a trader's requests."""

from collections.abc import Mapping
from datetime import UTC, date, datetime
from difflib import get_close_matches
from typing import Final, Literal, TypedDict
from zoneinfo import ZoneInfo

from firmquote.client.fix.codec import Fields, fields
from firmquote.client.fix.records import Order, Side
from firmquote.client.legs import Leg
from firmquote.client.prices import Price, limit_text, price_text


class OrderOptions(TypedDict, total=False):
    """The keywords that `buy` and `sell` take."""

    venue: str | None
    time_in_force: Literal["day", "gtc", "gtd", "ioc", "fok", "at-open", "at-close"]
    capacity: Literal["customer", "firm", "broker-dealer", "market-maker", "professional"]
    routing: str
    sweep: bool
    post_only: bool
    midpoint: bool
    short: bool
    directed_to: str
    price_improving: bool
    hidden_price: Price
    auction: str
    reenter: bool
    stop_price: Price
    expires: datetime | date | str
    shown: int
    min_quantity: int
    all_or_none: bool
    account: str
    client_id: str
    tags: Mapping[int, object]


_SIDES: Final = {"buy": 1, "sell": 2}
_TIMES_IN_FORCE: Final = {
    "day": 0,
    "gtc": 1,
    "at-open": 2,
    "ioc": 3,
    "fok": 4,
    "gtd": 6,
    "at-close": 7,
}
_CAPACITIES: Final = {
    "customer": 0,
    "firm": 1,
    "broker-dealer": 2,
    "market-maker": 5,
    "professional": 8,
}
_INSTRUCTIONS: Final = {"sweep": "f", "post_only": "6", "midpoint": "M", "all_or_none": "G"}
_SESSION_TAGS: Final = frozenset({8, 9, 10, 11, 34, 35, 43, 49, 52, 56, 60, 122})


def _code(name: str, word: str | None, codes: Mapping[str, int]) -> int | None:
    if word is not None and str(word).lower() not in codes:
        raise ValueError(f"{name} cannot be {word!r}; use {', '.join(codes)}")
    return None if word is None else codes[word.lower()]


def _price(price: Price | None) -> str | None:
    return None if price is None else price_text(price)


def _order_type(limited: bool, stop: bool) -> int:
    return (4 if limited else 3) if stop else (2 if limited else 1)


def _expiry(expires: datetime | date | str | None) -> dict[int, object]:
    """A time is New York's unless it has a zone."""
    if isinstance(expires, str):
        expires = (date if len(expires) <= len("2027-01-15") else datetime).fromisoformat(expires)
    if isinstance(expires, datetime):
        zoned = expires if expires.tzinfo else expires.replace(tzinfo=ZoneInfo("America/New_York"))
        return {126: f"{zoned.astimezone(UTC):%Y%m%d-%H:%M:%S.%f}"[:-3]}
    if expires is not None and not isinstance(expires, date):
        raise TypeError(f"expires cannot be {expires!r}; use a datetime or a date")
    return {432: expires and f"{expires:%Y%m%d}"}


def _hidden(price: Price | None) -> str | None:
    return "MID" if price == "mid" else _price(price)


def _check_names(options: OrderOptions) -> None:
    known = list(OrderOptions.__annotations__)
    for name in options.keys() - known:
        near = get_close_matches(name, known, 1) or known
        raise TypeError(f"an order has no option {name!r}; try {', '.join(near)}")
    for tag in _SESSION_TAGS.intersection(options.get("tags", ())):
        raise ValueError(f"tag {tag} is set by the client itself")


def new_order(
    client_id: str, side: Side, symbol: str, quantity: int, price: Price, options: OrderOptions
) -> Fields:
    _check_names(options)
    if options.get("short") and side == "buy":
        raise ValueError("only a sale can be short")
    hidden, reenter = options.get("hidden_price"), options.get("reenter")
    improvement = "PI" if options.get("price_improving") else None if hidden is None else "MMPI"
    limit, stop = limit_text(price), _price(options.get("stop_price"))
    tags: dict[int, object] = {
        11: client_id,
        1: options.get("account"),
        55: symbol,
        54: 5 if options.get("short") else _SIDES[side],
        38: quantity,
        40: _order_type(limit is not None, stop is not None),
        44: limit,
        99: stop,
        110: options.get("min_quantity"),
        111: options.get("shown"),
        **_expiry(options.get("expires")),
        59: _code("time_in_force", options.get("time_in_force"), _TIMES_IN_FORCE),
        100: options.get("venue"),
        204: _code("capacity", options.get("capacity"), _CAPACITIES),
        18: " ".join(code for name, code in _INSTRUCTIONS.items() if options.get(name)) or None,
        9400: options.get("routing"),
        1462: options.get("directed_to"),
        9601: improvement,
        9602: _hidden(hidden),
        9370: options.get("auction"),
        9603: None if reenter is None else "Y" if reenter else "N",
        **options.get("tags", {}),
    }
    return fields(tags.items())


def new_spread(
    client_id: str, side: Side, legs: list[Leg], quantity: int, price: Price, options: OrderOptions
) -> Fields:
    group: list[tuple[int, object]] = [(555, len(legs))]
    for leg in legs:
        group += [(600, leg.symbol), (623, leg.ratio), (624, _SIDES[leg.side])]
    return new_order(client_id, side, "[N/A]", quantity, price, options) + fields(group)


def cancel(client_id: str, order: Order) -> Fields:
    naming = [(55, order.symbol), (54, _SIDES[order.side])]
    return fields([(11, client_id), (41, order.client_id), *naming])


def replacement(
    client_id: str,
    order: Order,
    quantity: int | None,
    price: Price | None,
    hidden: Price | None,
    stop: Price | None = None,
    shown: int | None = None,
    expires: datetime | date | str | None = None,
) -> Fields:
    """The server keeps what is not mentioned."""
    limit = None if price is None else limit_text(price)
    limited = (order.price if price is None else limit) is not None
    kind = _order_type(limited, stop is not None or order.stop_price is not None)
    tags = {38: quantity, 40: kind, 44: limit, 9602: _hidden(hidden), 99: _price(stop), 111: shown}
    if expires is not None:
        tags[59] = _TIMES_IN_FORCE["gtd"]
    return cancel(client_id, order) + fields([*tags.items(), *_expiry(expires).items()])


def mass_cancel(client_id: str, symbol: str | None) -> Fields:
    scope = [(530, 7)] if symbol is None else [(530, 1), (55, symbol)]
    return fields([(11, client_id), *scope])


def quote_cancel(quote_id: str, symbol: str | None, venue: str | None) -> Fields:
    scope = [(298, 4)] if symbol is None else [(298, 1), (295, 1), (55, symbol)]
    return fields([(117, quote_id), (100, venue), *scope])


def cross(
    ids: tuple[str, str],
    side: Side,
    symbol: str,
    quantity: int,
    price: Price,
    venue: str | None,
    surrender: int | None,
    auto_match: bool | Price,
) -> Fields:
    """`ids` are the customer's and the initiator's, and `side` is the customer's."""
    customer = _code("side", side, _SIDES)
    pairs: list[tuple[int, object]] = [(548, ids[0]), (549, 1), (550, customer), (552, 2)]
    for client_id, code in zip(ids, (customer, 2 if customer == 1 else 1), strict=True):
        pairs += [(54, code), (11, client_id), (38, quantity)]
    pairs += [(55, symbol), (100, venue), (40, 2), (44, price_text(price)), (9461, surrender)]
    if auto_match is not False:
        pairs += [(9040, 1), (9044, None if auto_match is True else price_text(auto_match))]
    return fields(pairs)


def positions(request_id: str) -> Fields:
    return fields([(710, request_id), (724, 0)])


def open_orders(request_id: str) -> Fields:
    return fields([(584, request_id), (585, 7)])


def exercise(request_id: str, symbol: str, quantity: int | None, decline: bool) -> Fields:
    size = [] if quantity is None else [(702, 1), (703, "EX"), (704, quantity)]
    return fields([(710, request_id), (709, 2 if decline else 1), (712, 1), (55, symbol), *size])
