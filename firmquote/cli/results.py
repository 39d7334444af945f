"""How a bot did, as `firmquote run` prints it."""

import json
from collections import Counter
from contextlib import closing
from http.client import HTTPConnection, HTTPException
from typing import Final

from firmquote.bots.shim.plan import Plan
from firmquote.client import ControlError, Controller
from firmquote.client.controller import Json
from firmquote.common.text_file import printable

_SHOWN: Final = 20
_PAGE: Final = 500
_MOST_ENTRIES: Final = 1000
_REVERSED: Final = "the sign looks reversed"
_NO_SUCH_MEMBER: Final = 404
_CLEARING: Final = "exercise,assignment,settlement,expiry,dividend"


def results(market: Controller, plan: Plan) -> str:
    member, orders = plan.member, _orders(market, plan)
    rejects = market.timeline(member=member, types="reject", limit=_MOST_ENTRIES)
    steps = market.timeline(member=member, types="order", limit=_MOST_ENTRIES)
    warnings = [each for each in steps if _REVERSED in each["text"]]
    cleared = market.activities(member, types=_CLEARING)
    counts = Counter(order["status"] for order in orders)
    by_status = ", ".join(f"{count} {status}" for status, count in sorted(counts.items()))
    held, whole = _statement(market, member)
    lines = [
        f"{member} at {market.now():%Y-%m-%d %H:%M:%S} New York",
        f"Orders: {by_status or 'none'}",
        *_latest([_order(order) for order in orders]),
        f"Rejects: {len(rejects) or 'none'}{' or more' * (len(rejects) == _MOST_ENTRIES)}",
        *_latest([f"{_when(each)} {each['text']}" for each in rejects]),
        *_latest([f"{_when(each)} Warning: {each['text']}" for each in warnings]),
        *([f"Expiries, assignments and dividends: {len(cleared)}"] if cleared else []),
        *_latest([_activity(each) for each in cleared]),
        f"Positions: {len(held) or 'none'}",
        *(f"  {row['position']:+} {row['symbol']}, marked at {row['mark']}" for row in held),
        f"Profit: {whole['profit']}, after fees of {whole['fees']}",
    ]
    return "".join(f"{printable(line)}\n" for line in lines)


def _statement(market: Controller, member: str) -> tuple[list[Json], Json]:
    for symbol in market.positions(member):
        market.nbbo(symbol)  # makers quote where someone looks, and the marks are their quotes
    try:
        statement = market.request("GET", "/reports/statement", member=member)
    except ControlError as error:
        if error.status != _NO_SUCH_MEMBER:
            raise
        return [], {"profit": "0.00", "fees": "0.00"}
    tables = {table["name"]: table["rows"] for table in statement["tables"]}
    return [row for row in tables["positions"] if row["position"]], tables["members"][0]


def _latest(lines: list[str]) -> list[str]:
    earlier = [f"({len(lines) - _SHOWN} earlier)"] if len(lines) > _SHOWN else []
    return [f"  {line}" for line in [*earlier, *lines[-_SHOWN:]]]


def _orders(market: Controller, plan: Plan) -> list[Json]:
    """From the broker's port, which unlike the exchange remembers earlier days' orders."""
    market.clear_faults()  # one may be aimed at that port
    keys = {"APCA-API-KEY-ID": plan.member, "APCA-API-SECRET-KEY": plan.secret}
    orders: list[Json] = []
    with closing(HTTPConnection(market.host, plan.ports["broker_port"], timeout=60)) as broker:
        while True:
            after = orders[-1]["id"] if orders else ""
            query = f"status=all&direction=asc&limit={_PAGE}&after_order_id={after}"
            try:
                broker.request("GET", f"/v2/orders?{query}", headers=keys)
                answer = broker.getresponse()
                page = json.load(answer)
            except (OSError, HTTPException) as error:
                raise ControlError(f"no answer from the broker's port: {error}") from None
            if answer.status != 200:
                raise ControlError(f"cannot list the orders: {page['message']}", answer.status)
            orders += page
            if len(page) < _PAGE:
                return orders


def _when(event: Json) -> str:
    return str(event["time"][:19].replace("T", " "))


def _activity(activity: Json) -> str:
    change = f" {activity['quantity']:+}" if activity["quantity"] else ""
    cash = f", cash {activity['cash']:+}" if activity["cash"] else ""
    return f"{_when(activity)} {activity['type']}{change} {activity['symbol']}{cash}"


def _order(order: Json) -> str:
    legs = [f"{leg['side']} {leg['ratio_qty']} {leg['symbol']}" for leg in order["legs"] or []]
    what = f"{order['side']} {order['qty']} {order['symbol']}"
    if legs:
        what = f"{order['qty']} of ({', '.join(legs)})"
    stop = f", stop {order['stop_price']}" if order["stop_price"] else ""
    text = f"{what} at {order['limit_price'] or 'market'}{stop}: {order['status']}"
    average = order["filled_avg_price"]
    return text if average is None else f"{text}, {order['filled_qty']} at {average}"
