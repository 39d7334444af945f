"""Reading and moving the market."""

from typing import Annotated

import typer
from typer import Argument, Option

from firmquote.cli.ctl.calls import Call, Word, commands, given

app = typer.Typer()
command = commands(app, "The market")


@command
def nbbo(symbol: str) -> Call:
    """Show the NBBO and every venue's quote."""
    return Call("GET", ["nbbo", symbol])


@command
def book(symbol: str, venue: Word = None) -> Call:
    """Show depth."""
    return Call("GET", ["books", symbol], given(venue=venue))


@command
def bars(
    symbol: str,
    timeframe: Annotated[str, Option(help="From 1Min to 1Day.")] = "1Day",
    start: Annotated[Word, Option(help="A New York date or time.")] = None,
    end: Annotated[Word, Option(help="By default, now.")] = None,
    limit: Annotated[int, Option(help="At most this many: from --start, or the latest.")] = 100,
) -> Call:
    """Show a stock's open, high, low and close."""
    query = given(timeframe=timeframe, start=start, end=end, limit=limit)
    return Call("GET", ["stocks", symbol, "bars"], query)


@command
def stock(
    symbol: str,
    price: Annotated[Word, Argument(help="Leave it out to set only the volatility.")] = None,
    volatility: Annotated[Word, Option(help="At the money: 0.25 is 25%.")] = None,
) -> Call:
    """Set a stock's price, volatility or both."""
    if price is None and volatility is None:
        raise typer.BadParameter("give a price, --volatility or both")
    return Call("PUT", ["stocks", symbol], given(price=price, volatility=volatility))


@command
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
    body = given(symbol=symbol, side=side, venue=venue, member=member, quantity=quantity)
    return Call("POST", ["situations", name], body)


@command
def halt(symbol: str) -> Call:
    """Halt a series, or a stock and its options."""
    return Call("POST", ["halts"], {"symbol": symbol})


@command
def resume(symbol: str) -> Call:
    """End a halt."""
    return Call("DELETE", ["halts", symbol])


@command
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


@command
def traders(paused: Annotated[bool | None, Option("--pause/--run")] = None) -> Call:
    """Show, pause or run the simulated traders."""
    return Call("GET" if paused is None else "PATCH", ["traders"], given(paused=paused))
