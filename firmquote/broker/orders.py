"""The routes for orders."""

from functools import partial
from typing import Annotated, Final, Literal

from msgspec import Meta

from firmquote.broker import entry
from firmquote.broker.calls import Answer, Call, Terms, listed, route
from firmquote.broker.errors import BrokerError, Json, attempt, invalid
from firmquote.broker.formats import (
    asset_class,
    order_uuid,
    read_order_uuid,
    read_window,
    side_name,
)
from firmquote.broker.order_views import leg_view, order_view
from firmquote.simulation.tickets import Line, Ticket

_MOST_ROWS: Final = 500


class OrderQuery(Terms):
    nested: bool = False  # it is about bracket orders; a spread always comes with its legs


class ClientIdQuery(OrderQuery, kw_only=True):
    client_order_id: str


class OrdersQuery(OrderQuery):
    status: Literal["open", "closed", "all"] = "open"
    limit: Annotated[int, Meta(ge=1)] = 50
    after: str = ""
    until: str = ""
    direction: Literal["asc", "desc"] = "desc"
    symbols: str = ""
    side: Literal["buy", "sell"] | None = None
    asset_class: Literal["us_equity", "us_option", "all"] = "all"
    before_order_id: str = ""
    after_order_id: str = ""


def _find(call: Call, text: str) -> tuple[Ticket, int]:
    order_id, version, leg = read_order_uuid(text)
    ticket = call.page.tickets.get((order_id, version))
    if ticket is None or (leg and not 1 < len(ticket.lines) >= leg):
        raise BrokerError(404, f"order not found for {text}")
    return ticket, leg


def _whole(call: Call) -> Ticket:
    ticket, leg = _find(call, call.subject)
    if leg:
        whole = order_uuid(ticket.order_id, ticket.version)
        raise invalid(f"that is one leg; name the whole order, {whole}")
    return ticket


@route("POST", "/v2/orders")
async def place(call: Call, query: Terms) -> Json:
    return order_view(entry.place(call))


@route("GET", "/v2/orders")
async def orders(call: Call, query: OrdersQuery) -> list[Json]:
    tickets = list((call.page.open if query.status == "open" else call.page.tickets).values())
    in_window = read_window(query.after, query.until)
    symbols = listed(query.symbols)
    if query.before_order_id or query.after_order_id:
        tickets = list(call.page.tickets.values())
        if query.before_order_id:
            del tickets[tickets.index(_find(call, query.before_order_id)[0]) :]
        if query.after_order_id:
            first = _find(call, query.after_order_id)[0]
            tickets = tickets[tickets.index(first) + 1 :] if first in tickets else []

    def fits(line: Line) -> bool:
        named = not symbols or line.symbol in symbols
        of_class = query.asset_class in ("all", asset_class(line.symbol))
        return named and of_class and query.side in (None, side_name(line.side))

    found: list[Json] = []
    for ticket in tickets if query.direction == "asc" else reversed(tickets):
        in_state = query.status in ("all", "open" if ticket.is_open() else "closed")
        if in_window(ticket.created) and in_state and any(map(fits, ticket.lines)):
            found.append(order_view(ticket))
            if len(found) == min(query.limit, _MOST_ROWS):
                break
        await call.pause()
    return found


@route("GET", "/v2/orders/{order_id}")
async def order(call: Call, query: OrderQuery) -> Json:
    ticket, leg = _find(call, call.subject)
    return leg_view(ticket, leg) if leg else order_view(ticket)


@route("GET", "/v2/orders:by_client_order_id")
async def order_by_client_id(call: Call, query: ClientIdQuery) -> Json:
    ticket = call.page.by_client_id.get(query.client_order_id)
    if ticket is None:
        raise BrokerError(404, f"order not found for {query.client_order_id}")
    return order_view(ticket)


@route("PATCH", "/v2/orders/{order_id}")
async def replace(call: Call, query: Terms) -> Json:
    return order_view(entry.replace(call, _whole(call), call.body(entry.ChangeBody)))


@route("DELETE", "/v2/orders/{order_id}")
async def cancel(call: Call, query: Terms) -> Answer:
    entry.cancel(call, _whole(call))
    return Answer(204)


@route("DELETE", "/v2/orders")
async def cancel_all(call: Call, query: Terms) -> Answer:
    found = []
    for ticket in list(call.page.open.values()):
        status, refusal = attempt(partial(entry.cancel, call, ticket))
        body = refusal or order_view(ticket)
        found.append(
            {"id": order_uuid(ticket.order_id, ticket.version), "status": status, "body": body}
        )
        await call.pause()
    return Answer(207, found)
