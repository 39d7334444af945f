"""How a bot did, as `firmquote run` prints it."""

from collections import Counter
from typing import Final

from firmquote.client import ControlError, Controller
from firmquote.client.controller import Json
from firmquote.common.text_file import printable

_SHOWN: Final = 20
_MOST_REJECTS: Final = 1000
_NO_SUCH_MEMBER: Final = 404


def results(market: Controller, member: str) -> str:
    orders = market.orders(member)
    rejects = market.timeline(member=member, types="reject", limit=_MOST_REJECTS)
    counts = Counter(order["status"] for order in orders)
    by_status = ", ".join(f"{count} {status}" for status, count in sorted(counts.items()))
    held, whole = _statement(market, member)
    lines = [
        f"{member} at {market.now():%Y-%m-%d %H:%M:%S} New York",
        f"Orders: {by_status or 'none'}",
        *_latest([_order(order) for order in orders]),
        f"Rejects: {len(rejects) or 'none'}{' or more' * (len(rejects) == _MOST_REJECTS)}",
        *_latest([f"{each['time'][:19].replace('T', ' ')} {each['text']}" for each in rejects]),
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


def _order(order: Json) -> str:
    price = "market" if order["price"] is None else order["price"]
    legs = ", ".join(f"{leg['side']} {leg['ratio']} {leg['symbol']}" for leg in order["legs"] or [])
    what = f"of ({legs})" if legs else order["symbol"]
    text = f"{order['side']} {order['quantity']} {what} at {price}: {order['status']}"
    return f"{text}, {order['filled']} at {order['average_price']}" if order["filled"] else text
