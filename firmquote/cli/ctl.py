"""`firmquote ctl`: each command is one call to the control API."""

import inspect
import json
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from functools import wraps
from typing import Annotated, Any
from urllib.parse import quote as escape
from urllib.parse import urlencode

import typer
from typer import Argument, Option

from firmquote.cli.remote import Host, HttpPort, Token, ask
from firmquote.common.errors import UserError
from firmquote.common.text_file import printable

app = typer.Typer(no_args_is_help=True, help="Read and drive a running server.")

Word = str | None
Limit = Annotated[int, Option(help="At most this many, the latest.")]
Contracts = Annotated[int | None, Argument(help="By default, the whole position.")]
Seconds = Annotated[Word, Argument(help="How far, unless --to says.")]
To = Annotated[Word, Option(metavar="TIME", help="Such as 2027-02-19T15:00:00, in New York.")]
Legs = Annotated[list[str], Argument(help="Each as SIDE:RATIO:SYMBOL, such as buy:100:SPY.")]
Timeout = Annotated[float, Option(min=0.001, max=10**6, help="End it after this long.")]
Settings = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY=VALUE", help="Any other key of the call's body."),
]


@dataclass
class Call:
    """`values` are the query of a GET, and otherwise the body."""

    method: str
    path: list[object]
    values: dict[str, Any] = field(default_factory=dict)
    lines: Callable[[Any], list[str]] | None = None  # without it, the answer is printed as JSON
    timeout: float = 600
    read: Callable[[str], Any] = json.loads


def _send(
    request: Call, host: Host = "127.0.0.1", http_port: HttpPort = 9880, token: Token = ""
) -> None:
    path = "".join(f"/{escape(str(part), '', errors='replace')}" for part in request.path)
    body = request.values or None
    if request.method == "GET":
        path, body = f"{path}?{urlencode(request.values, errors='replace')}", None
    try:
        answer = request.read(
            ask(host, http_port, token, request.method, path, body, request.timeout)
        )
    except ValueError:
        raise UserError(f"{host}:{http_port} does not answer as Firmquote does") from None
    if request.lines is None:
        print(json.dumps(answer, indent=2))
    else:
        print("".join(f"{printable(line)}\n" for line in request.lines(answer)), end="")


def _command(describe: Callable[..., Call]) -> None:
    """Registers a command, with the options that find the server after its own."""
    shared = dict(list(inspect.signature(_send).parameters.items())[1:])

    @wraps(describe)
    def run(**values: Any) -> None:
        server = {name: values.pop(name) for name in shared}
        _send(describe(**values), **server)

    parameters = [*inspect.signature(describe).parameters.values(), *shared.values()]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {each.name: each.annotation for each in parameters}
    app.command()(run)


def _given(settings: list[str] | None = None, **values: Any) -> dict[str, Any]:
    given = {key: value for key, value in values.items() if value is not None}
    for setting in settings or []:
        key, equals, text = setting.partition("=")
        if not equals:
            raise UserError(f"--set {setting!a}: write KEY=VALUE")
        try:
            given[key] = json.loads(text, parse_float=str)
        except (ValueError, RecursionError):
            given[key] = text
    return given


def _timed(rows: list[dict[str, Any]]) -> list[str]:
    return [
        datetime.fromisoformat(row["time"]).time().isoformat("milliseconds")
        + f"  {row['text']}"
        + (f"  [{row['rule']}]" if "rule" in row else "")
        for row in rows
    ]


@_command
def order(
    side: Annotated[str, Argument(help="buy or sell.")],
    quantity: int,
    symbol: str,
    price: Annotated[Word, Argument(help="Leave it out for a market order.")] = None,
    member: Annotated[Word, Option(help="Whose order it is.")] = None,
    venue: Annotated[Word, Option(help="By default, the scenario's.")] = None,
    time_in_force: Annotated[Word, Option(help="day, gtc, gtd, ioc or fok.")] = None,
    client_id: Annotated[Word, Option(help="Its ClOrdID.")] = None,
    stop_price: Annotated[Word, Option(help="Makes it a stop, or a stop limit.")] = None,
    expires: Annotated[Word, Option(help="For gtd: a New York time, or a date.")] = None,
    shown: Annotated[int | None, Option(help="Keeps the rest in reserve.")] = None,
    min_quantity: Annotated[int | None, Option(help="The least to trade at first.")] = None,
    all_or_none: Annotated[bool, Option("--all-or-none", help="Trade only whole.")] = False,
    settings: Settings = None,
) -> Call:
    """Enter an order as any member."""
    terms = _given(side=side, quantity=quantity, symbol=symbol, price=price, venue=venue)
    more = _given(settings, member=member, time_in_force=time_in_force, client_id=client_id)
    terms |= _given(stop_price=stop_price, expires=expires, shown=shown, min_quantity=min_quantity)
    terms |= _given(all_or_none=all_or_none or None)
    return Call("POST", ["orders"], terms | more)


def _leg(text: str) -> dict[str, Any]:
    found = re.fullmatch(r"(buy|sell):([0-9]{1,9}):(.+)", text)
    if found is None:
        raise UserError(f"leg {text!a}: write SIDE:RATIO:SYMBOL, such as buy:100:SPY")
    return {"side": found[1], "ratio": int(found[2]), "symbol": found[3]}


@_command
def spread(
    quantity: int,
    legs: Legs,
    price: Annotated[Word, Option(help="The net; a credit is below 0. Else at market.")] = None,
    member: Annotated[Word, Option(help="Whose order it is.")] = None,
    venue: Annotated[Word, Option(help="By default, the first that takes spreads.")] = None,
    time_in_force: Annotated[Word, Option(help="day, gtc, ioc or fok.")] = None,
    client_id: Annotated[Word, Option(help="Its ClOrdID.")] = None,
    settings: Settings = None,
) -> Call:
    """Enter a multi-leg order as any member."""
    terms = _given(legs=[*map(_leg, legs)], quantity=quantity, price=price, venue=venue)
    more = _given(settings, member=member, time_in_force=time_in_force, client_id=client_id)
    return Call("POST", ["orders"], terms | more)


@_command
def spread_book(legs: Legs, venue: Word = None) -> Call:
    """Show a strategy's resting spreads and synthetic market."""
    return Call("GET", ["spreads", "book"], _given(legs=",".join(legs), venue=venue))


@_command
def spreads(symbol: Word = None, venue: Word = None) -> Call:
    """List the strategies that have orders."""
    return Call("GET", ["spreads"], _given(symbol=symbol, venue=venue))


@_command
def cancel(order_id: int) -> Call:
    """Cancel an order."""
    return Call("DELETE", ["orders", order_id])


@_command
def quote(
    symbol: str,
    bid: Annotated[str, Argument(help="0 for none.")],
    offer: Annotated[str, Argument(help="0 for none.")],
    size: Annotated[int, Option(help="Of each side.")] = 10,
    venue: Word = None,
    member: Word = None,
) -> Call:
    """Set a maker's quote on a venue."""
    sides = _given(bid=bid, bid_size=size, offer=offer, offer_size=size)
    return Call("POST", ["quotes"], sides | _given(symbol=symbol, venue=venue, member=member))


@_command
def situation(
    name: Annotated[Word, Argument(help="Without one, they are listed.")] = None,
    symbol: Annotated[Word, Argument(help="A series, or a root to choose from.")] = None,
    side: Word = None,
    venue: Word = None,
    member: Annotated[Word, Option(help="Whose position, where it is about one.")] = None,
    quantity: int | None = None,
) -> Call:
    """Cause a named situation, such as quote-exhaust."""
    if name is None:
        return Call(
            "GET",
            ["situations"],
            lines=lambda rows: [f"{r['name']:<20}{r['summary']}" for r in rows],
        )
    body = _given(symbol=symbol, side=side, venue=venue, member=member, quantity=quantity)
    return Call("POST", ["situations", name], body)


@_command
def exercise(
    member: str,
    symbol: str,
    quantity: Contracts = None,
    decline: Annotated[bool, Option("--decline", help="Leave them unexercised at expiry.")] = False,
) -> Call:
    """Exercise a member's long now."""
    body = _given(member=member, symbol=symbol, quantity=quantity, decline=decline)
    return Call("POST", ["exercises"], body)


@_command
def assign(member: str, symbol: str, quantity: Contracts = None) -> Call:
    """Assign a member's short now."""
    return Call("POST", ["assignments"], _given(member=member, symbol=symbol, quantity=quantity))


@_command
def activities(member: Word = None, symbol: Word = None, limit: Limit = 20) -> Call:
    """List fills, exercises, assignments, expiries and dividends, newest first."""
    query = _given(member=member, symbol=symbol, limit=limit, newest=True)
    return Call("GET", ["activities"], query)


@_command
def fault(
    kind: Annotated[
        Word, Argument(help="Such as disconnect. Without one, those set are listed.")
    ] = None,
    member: Word = None,
    line: int | None = None,
    stream: Annotated[Word, Option(help="A or B: the only UDP stream to strike.")] = None,
    count: Annotated[int | None, Option(help="How often it strikes (1).")] = None,
    after: Annotated[int | None, Option(help="Messages that pass first.")] = None,
    probability: float | None = None,
    seconds: Annotated[float | None, Option(help="Of a delay or silence.")] = None,
    settings: Settings = None,
    clear: Annotated[bool, Option("--clear", help="End every fault.")] = False,
) -> Call:
    """Aim a fault at a member or a feed line."""
    aim = _given(kind=kind, member=member, line=line, stream=stream, count=count, after=after)
    body = aim | _given(settings, probability=probability, seconds=seconds)
    if clear and body:
        raise UserError("--clear ends every fault, so it takes no kind or other option")
    return Call("DELETE" if clear else "POST" if body else "GET", ["faults"], body)


@_command
def feed_mapping() -> Call:
    """Print OPRA's series mapping file."""
    return Call("GET", ["feed", "mapping"], lines=str.splitlines, read=str)


@_command
def feed_failover() -> Call:
    """Switch the feed to its backup site."""
    return Call("POST", ["feed", "failover"])


@_command
def feed_kill(
    venue: Annotated[Word, Argument(help="Without one, those killed are listed.")] = None,
    lift: Annotated[bool, Option("--lift", help="End the kill.")] = False,
) -> Call:
    """Take one venue's quotes off the feed."""
    if lift and venue is None:
        raise UserError("--lift needs a venue")
    if lift:
        return Call("DELETE", ["feed", "kills", venue])
    return Call("GET" if venue is None else "POST", ["feed", "kills"], _given(venue=venue))


@_command
def stock(
    symbol: str,
    price: Annotated[Word, Argument(help="Leave it out to set only the volatility.")] = None,
    volatility: Annotated[Word, Option(help="At the money: 0.25 is 25%.")] = None,
) -> Call:
    """Set a stock's price, volatility or both."""
    if price is None and volatility is None:
        raise typer.BadParameter("give a price, --volatility or both")
    return Call("PUT", ["stocks", symbol], _given(price=price, volatility=volatility))


@_command
def bars(
    symbol: str,
    timeframe: Annotated[str, Option(help="From 1Min to 1Day.")] = "1Day",
    start: Annotated[Word, Option(help="A New York date or time.")] = None,
    end: Annotated[Word, Option(help="By default, now.")] = None,
    limit: Annotated[int, Option(help="At most this many: from --start, or the latest.")] = 100,
) -> Call:
    """Show a stock's open, high, low and close."""
    query = _given(timeframe=timeframe, start=start, end=end, limit=limit)
    return Call("GET", ["stocks", symbol, "bars"], query)


@_command
def halt(symbol: str) -> Call:
    """Halt a series, or a stock and its options."""
    return Call("POST", ["halts"], {"symbol": symbol})


@_command
def resume(symbol: str) -> Call:
    """End a halt."""
    return Call("DELETE", ["halts", symbol])


@_command
def venue(
    name: str,
    firm: Annotated[bool | None, Option("--firm/--non-firm")] = None,
    down: Annotated[bool | None, Option("--down/--up")] = None,
    exhausted_side: Annotated[Word, Option(help="non-firm, zero or sentinel.")] = None,
) -> Call:
    """Change a venue's state."""
    return Call(
        "PATCH", ["venues", name], {"firm": firm, "down": down, "exhausted_side": exhausted_side}
    )


@_command
def traders(paused: Annotated[bool | None, Option("--pause/--run")] = None) -> Call:
    """Show, pause or run the simulated traders."""
    return Call("GET" if paused is None else "PATCH", ["traders"], _given(paused=paused))


@_command
def clock(
    paused: Annotated[bool | None, Option("--pause/--run")] = None, speed: float | None = None
) -> Call:
    """Show, pause or speed up market time."""
    change = _given(paused=paused, speed=speed)
    return Call("PATCH" if change else "GET", ["clock"], change)


def _jump(kind: str, seconds: Word, to: Word, timeout: float) -> Call:
    if (seconds is None) == (to is None):
        raise UserError(f"{kind} takes either SECONDS or --to TIME")
    return Call("POST", ["clock", kind], _given(seconds=seconds, to=to), timeout=timeout)


@_command
def advance(seconds: Seconds = None, to: To = None, timeout: Timeout = 600) -> Call:
    """Move market time on."""
    return _jump("advance", seconds, to, timeout)


@_command
def skip(seconds: Seconds = None, to: To = None, timeout: Timeout = 600) -> Call:
    """Move market time on fast, without the simulated traders' own business on the way."""
    return _jump("skip", seconds, to, timeout)


@_command
def reset() -> Call:
    """Go back to the scenario's start."""
    return Call("POST", ["reset"])


@_command
def nbbo(symbol: str) -> Call:
    """Show the NBBO and every venue's quote."""
    return Call("GET", ["nbbo", symbol])


@_command
def book(symbol: str, venue: Word = None) -> Call:
    """Show depth."""
    return Call("GET", ["books", symbol], _given(venue=venue))


@_command
def orders(
    member: Word = None, symbol: Word = None, status: Word = None, limit: Limit = 20
) -> Call:
    """List orders, newest first."""
    query = _given(member=member, symbol=symbol, status=status, limit=limit, newest=True)
    return Call("GET", ["orders"], query)


@_command
def trades(member: Word = None, symbol: Word = None, limit: Limit = 20) -> Call:
    """List trades, newest first."""
    return Call("GET", ["trades"], _given(member=member, symbol=symbol, limit=limit, newest=True))


@_command
def positions(member: Word = None) -> Call:
    """List positions."""
    return Call("GET", ["positions"], _given(member=member, limit=10_000))


@_command
def account(
    member: str,
    cash: Annotated[Word, Option(help="Set it to so many dollars.")] = None,
    position: Annotated[
        list[str] | None, Option(metavar="SYMBOL=NET", help="Set one; below zero is short.")
    ] = None,
) -> Call:
    """Show an account, or set its cash and positions."""
    if wrong := [each for each in position or [] if "=" not in each]:
        raise UserError(f"--position {wrong[0]!a}: write SYMBOL=NET")
    change = _given(cash=cash, positions=_given(position) or None)
    return Call("PATCH" if change else "GET", ["accounts", member], change)


@_command
def sessions() -> Call:
    """List FIX sessions."""
    return Call("GET", ["sessions"], {"limit": 10_000})


@_command
def settle(member: str) -> Call:
    """Wait until a FIX member has read all it was sent, and its replies are dealt with."""
    return Call("POST", ["sessions", member, "settle"])


@_command
def explain(order_id: int) -> Call:
    """Tell what happened to an order, and which rule decided each step."""

    def lines(answer: Any) -> list[str]:
        lost = [] if answer["complete"] else ["(the timeline does not have its first steps)"]
        return lost + _timed(answer["steps"])

    return Call("GET", ["orders", order_id, "explain"], lines=lines)


@_command
def timeline(
    member: Word = None,
    symbol: Word = None,
    types: Word = None,
    limit: Limit = 40,
    crowd: Annotated[bool, Option(help="With the simulated traders' events.")] = True,
) -> Call:
    """Tell the latest events."""
    query = _given(member=member, symbol=symbol, types=types, limit=limit, crowd=crowd)
    return Call("GET", ["timeline"], query, _timed)
