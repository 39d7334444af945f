"""The account's fills, exercises, assignments, expiries and dividends."""

from collections import Counter
from typing import Annotated, Final, Literal

from msgspec import Meta

from exchange.clearing import activity as kinds
from exchange.clearing.activity import Activity
from exchange.instruments import multiplier, root_of
from exchange.prices import format_price
from firmquote.broker.account import account_id
from firmquote.broker.calls import Call, Terms, listed, route
from firmquote.broker.errors import Json, invalid
from firmquote.broker.formats import (
    day_of,
    named_id,
    order_uuid,
    read_time,
    read_window,
    stamp,
)
from firmquote.common.new_york import to_datetime
from firmquote.web.valuation import cents

_TYPES: Final = {
    kinds.FILL: "FILL",
    kinds.EXERCISE: "OPEXC",
    kinds.ASSIGNMENT: "OPASN",
    kinds.EXPIRY: "OPEXP",
    kinds.SETTLEMENT: "OPTRD",
    kinds.DIVIDEND: "DIV",
}
_DESCRIPTIONS: Final = {
    "OPEXC": "Options Exercise",
    "OPASN": "Options Assignment",
    "OPEXP": "Options Expiry",
    "OPTRD": "Options Trade",
    "OPCSH": "Options Cash Settlement",
    "DIV": "Cash Dividend",
}


class TypeQuery(Terms):
    date: str = ""
    after: str = ""
    until: str = ""
    direction: Literal["asc", "desc"] = "desc"
    page_size: Annotated[int, Meta(ge=1, le=100)] = 100
    page_token: str = ""


class ActivitiesQuery(TypeQuery):
    activity_types: str = ""
    category: Literal["trade_activity", "non_trade_activity"] | None = None


def _type(activity: Activity) -> str:
    in_cash = activity.kind == kinds.SETTLEMENT and root_of(activity.symbol)
    return "OPCSH" if in_cash else _TYPES[activity.kind]


def _id(activity: Activity) -> str:
    """A time and a UUID, which sort as the activities do."""
    time = f"{to_datetime(activity.time):%Y%m%d%H%M%S%f}"[:-3]
    return f"{time}::{activity.id:08x}{named_id(f'activity {activity.id}')[8:]}"


def _fill(call: Call, fill: Activity, so_far: int) -> Json:
    """It belongs to the first version of its order that had so much filled."""
    latest = call.simulation.blotter.latest(fill.order_id)
    version, leg, ordered = 0, 0, so_far
    for version in range(latest.version + 1) if latest else ():
        ticket = call.page.tickets.get((fill.order_id, version))
        if ticket is not None:
            at = [line.symbol for line in ticket.lines].index(fill.symbol)
            leg, ordered = at + (len(ticket.lines) > 1), ticket.quantity * ticket.lines[at].ratio
            if ticket.lines[at].filled >= so_far:
                break
    leaves = max(ordered - so_far, 0)
    return {
        "transaction_time": stamp(fill.time),
        "type": "partial_fill" if leaves else "fill",
        "order_status": "partially_filled" if leaves else "filled",
        "order_id": order_uuid(fill.order_id, version, leg),
        "side": "buy" if fill.quantity > 0 else "sell",
        "qty": str(abs(fill.quantity)),
        "price": format_price(fill.price),
        "cum_qty": str(so_far),
        "leaves_qty": str(leaves),
    }


def _other(activity: Activity) -> Json:
    is_dividend = activity.kind == kinds.DIVIDEND
    return {
        "date": day_of(activity.time - 1),  # a close at midnight is that of the day before
        "created_at": stamp(activity.time),
        "description": _DESCRIPTIONS[_type(activity)],
        "status": "executed",
        "qty": str(activity.held if is_dividend else activity.quantity),
        "per_share_amount" if is_dividend else "price": format_price(activity.price),
        "net_amount": cents(activity.cash() * multiplier(activity.symbol)),
    }


def _token(text: str) -> int:
    try:
        return int(text.split("::")[1][:8], 16)
    except (IndexError, ValueError):
        raise invalid("page_token is not the id of an activity") from None


async def _page(call: Call, query: TypeQuery, types: list[str]) -> list[Json]:
    """A type that never happens here matches nothing."""
    in_window = read_window(query.after, query.until)
    day = day_of(read_time("date", query.date)) if query.date else None
    way = 1 if query.direction == "asc" else -1
    token = _token(query.page_token) if query.page_token else None
    totals: Counter[tuple[int, str]] = Counter()
    found: list[tuple[Activity, int]] = []
    for it in call.member.activities.copy():
        totals[it.order_id, it.symbol] += abs(it.quantity)
        on_day = day is None or day == day_of(it.time - (it.kind != kinds.FILL))
        in_time = on_day and in_window(it.time)
        if in_time and _type(it) in types and (token is None or way * (it.id - token) > 0):
            found.append((it, totals[it.order_id, it.symbol]))
        await call.pause()
    return [
        {"id": _id(it), "account_id": account_id(call), "activity_type": _type(it)}
        | {"symbol": it.symbol}
        | (_fill(call, it, so_far) if it.kind == kinds.FILL else _other(it))
        for it, so_far in found[::way][: query.page_size]
    ]


@route("GET", "/v2/account/activities")
async def activities(call: Call, query: ActivitiesQuery) -> list[Json]:
    if query.category and query.activity_types:
        raise invalid("give category or activity_types, not both")
    types = {"trade_activity": ["FILL"], "non_trade_activity": [*_DESCRIPTIONS]}
    everything = listed(query.activity_types) or ["FILL", *_DESCRIPTIONS]
    return await _page(call, query, types[query.category] if query.category else everything)


@route("GET", "/v2/account/activities/{activity_type}")
async def activities_of_type(call: Call, query: TypeQuery) -> list[Json]:
    return await _page(call, query, listed(call.subject))
