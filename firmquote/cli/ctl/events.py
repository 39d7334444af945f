"""What happened, in words."""

from datetime import datetime
from typing import Annotated, Any

import typer
from typer import Option

from firmquote.cli.ctl.calls import Call, Limit, Word, commands, given

app = typer.Typer()
command = commands(app, "What happened")


def _timed(rows: list[dict[str, Any]]) -> list[str]:
    return [
        datetime.fromisoformat(row["time"]).time().isoformat("milliseconds")
        + f"  {row['text']}"
        + (f"  [{row['rule']}]" if "rule" in row else "")
        for row in rows
    ]


@command
def explain(order_id: int) -> Call:
    """Tell what happened to an order, and which rule decided each step."""

    def lines(answer: Any) -> list[str]:
        lost = [] if answer["complete"] else ["(the timeline does not have its first steps)"]
        return lost + _timed(answer["steps"])

    return Call("GET", ["orders", order_id, "explain"], lines=lines)


@command
def timeline(
    member: Word = None,
    symbol: Word = None,
    types: Word = None,
    limit: Limit = 40,
    crowd: Annotated[bool, Option(help="With the simulated traders' events.")] = True,
) -> Call:
    """Tell the latest events."""
    query = given(member=member, symbol=symbol, types=types, limit=limit, crowd=crowd)
    return Call("GET", ["timeline"], query, _timed)
