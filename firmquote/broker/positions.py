"""Positions: reading them, closing them, and exercise."""

from decimal import Decimal
from functools import partial
from itertools import takewhile

from exchange.clearing.activity import DIVIDEND, cost_after
from exchange.commands import Exercise
from exchange.instruments import multiplier
from exchange.listing import Listing
from exchange.prices import BUY, SELL, format_price
from firmquote.broker import entry
from firmquote.broker.assets import exchange_of
from firmquote.broker.calls import Answer, Call, Terms, route
from firmquote.broker.errors import BrokerError, Json, attempt, invalid
from firmquote.broker.formats import asset_class, named_id, ratio, read_quantity
from firmquote.broker.order_views import order_view
from firmquote.broker.orders import cancel_all
from firmquote.broker.permissions import working
from firmquote.web.reach import act
from firmquote.web.valuation import cents, held_by, marks_of


class CloseQuery(Terms):
    qty: Decimal | None = None
    percentage: Decimal | None = None


class CloseAllQuery(Terms):
    cancel_orders: bool = False


def _held(call: Call) -> list[Listing]:
    return held_by(call.directory, call.member)


def _named(call: Call) -> Listing:
    listing = call.find(call.subject)
    if listing is None or not call.held(listing.instrument.symbol):
        raise BrokerError(404, "position does not exist")
    return listing


def _day_basis(call: Call, symbol: str, closed: int, close: int) -> int:
    """What is held, at the last close if it was held then and otherwise at its price."""
    today = list(takewhile(lambda it: it.time > closed + 1, reversed(call.member.activities)))
    moves = [it for it in reversed(today) if it.symbol == symbol and it.kind != DIVIDEND]
    held = call.held(symbol) - sum(it.quantity for it in moves)
    cost = held * close
    for move in moves:
        held, cost = held + move.quantity, cost_after(cost, held, move.quantity, move.cash())
    return cost


def _views(call: Call, listings: list[Listing]) -> list[Json]:
    marks = marks_of(call.runtime, call.member, listings)
    return [_view(call, listing, mark) for listing, mark in zip(listings, marks, strict=True)]


def _view(call: Call, listing: Listing, mark: int) -> Json:
    symbol = listing.instrument.symbol
    position, shares = call.member.positions[symbol], multiplier(symbol)
    size = position.net()
    closed, close = call.simulation.tape.last_close(listing, call.now)
    value, cost = size * mark * shares, position.cost * shares
    today = _day_basis(call, symbol, closed, close or position.average_price()) * shares
    free = max(abs(size) - working(call, symbol, SELL if size > 0 else BUY), 0)
    return {
        "asset_id": named_id(symbol),
        "symbol": symbol,
        "exchange": exchange_of(listing),
        "asset_class": asset_class(symbol),
        "asset_marginable": listing.is_stock,
        "side": "long" if size > 0 else "short",
        "qty": str(size),
        "qty_available": str(free if size > 0 else -free),
        "avg_entry_price": format_price(position.average_price()),
        "cost_basis": cents(cost),
        "market_value": cents(value),
        "current_price": format_price(mark),
        "lastday_price": format_price(close),
        "change_today": ratio(mark - close, close),
        "unrealized_pl": cents(value - cost),
        "unrealized_plpc": ratio(value - cost, abs(cost)),
        "unrealized_intraday_pl": cents(value - today),
        "unrealized_intraday_plpc": ratio(value - today, abs(today)),
    }


@route("GET", "/v2/positions")
async def positions(call: Call, query: Terms) -> list[Json]:
    return _views(call, _held(call))


@route("GET", "/v2/positions/{symbol}")
async def position(call: Call, query: Terms) -> Json:
    return _views(call, [_named(call)])[0]


def _close(call: Call, symbol: str, query: CloseQuery) -> Json:
    held = call.held(symbol)
    size = abs(held) if query.qty is None else read_quantity("qty", query.qty)
    if (share := query.percentage) is not None:
        if query.qty is not None or not share.is_finite() or not 0 < share <= 100:
            raise invalid("give qty, or a percentage above 0 and up to 100")
        size = int(size * share / 100)
    if not size:
        raise invalid("that would close less than one share or contract")
    body = entry.OrderBody(qty=Decimal(size), type="market", time_in_force="day", symbol=symbol)
    body.position_intent = "sell_to_close" if held > 0 else "buy_to_close"
    return order_view(entry.place(call, body))


@route("DELETE", "/v2/positions/{symbol}")
async def close(call: Call, query: CloseQuery) -> Json:
    return _close(call, _named(call).instrument.symbol, query)


@route("DELETE", "/v2/positions")
async def close_all(call: Call, query: CloseAllQuery) -> Answer:
    """Short options first, so that nothing is left uncovered on the way."""
    if query.cancel_orders:
        await cancel_all(call, Terms())
    found = []
    held = [(it.is_stock, it.instrument.symbol) for it in _held(call)]
    for _, symbol in sorted(held, key=lambda it: it[0] or call.held(it[1]) > 0):
        status, body = attempt(partial(_close, call, symbol, CloseQuery()))
        order_id = body["id"] if status == 200 else None
        found.append({"symbol": symbol, "status": status, "order_id": order_id, "body": body})
        await call.pause()
    return Answer(207, found)


def _instruct(call: Call, decline: bool) -> Answer:
    call.body(Terms)
    listing = call.listing(call.subject)
    symbol = listing.instrument.symbol
    if call.held(symbol) <= 0:
        raise BrokerError(403, f"no available position for the specified contract, {symbol}")
    days = call.simulation.tape.clock
    today = days.day(days.number_at(call.now))
    if today.trades and call.now >= today.closes and not decline:
        raise BrokerError(403, "an exercise is not taken between the close and midnight")
    act(call.runtime, lambda controls: controls.send(Exercise(call.name, symbol, None, decline)))
    return Answer(200)


@route("POST", "/v2/positions/{symbol}/exercise")
async def exercise(call: Call, query: Terms) -> Answer:
    return _instruct(call, decline=False)


@route("POST", "/v2/positions/{symbol}/do-not-exercise")
async def do_not_exercise(call: Call, query: Terms) -> Answer:
    return _instruct(call, decline=True)
