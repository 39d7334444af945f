"""Entering and reading orders."""

import re
from typing import Annotated, Any

import typer
from typer import Argument, Option

from firmquote.cli.ctl.calls import Call, Limit, Settings, Word, commands, given
from firmquote.common.errors import UserError

app = typer.Typer()
command = commands(app, "Orders")

Legs = Annotated[list[str], Argument(help="Each as SIDE:RATIO:SYMBOL, such as buy:100:SPY.")]


@command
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
    terms = given(side=side, quantity=quantity, symbol=symbol, price=price, venue=venue)
    more = given(settings, member=member, time_in_force=time_in_force, client_id=client_id)
    terms |= given(stop_price=stop_price, expires=expires, shown=shown, min_quantity=min_quantity)
    terms |= given(all_or_none=all_or_none or None)
    return Call("POST", ["orders"], terms | more)


def _leg(text: str) -> dict[str, Any]:
    found = re.fullmatch(r"(buy|sell):([0-9]{1,9}):(.+)", text)
    if found is None:
        raise UserError(f"leg {text!a}: write SIDE:RATIO:SYMBOL, such as buy:100:SPY")
    return {"side": found[1], "ratio": int(found[2]), "symbol": found[3]}


@command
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
    terms = given(legs=[*map(_leg, legs)], quantity=quantity, price=price, venue=venue)
    more = given(settings, member=member, time_in_force=time_in_force, client_id=client_id)
    return Call("POST", ["orders"], terms | more)


@command
def spread_book(legs: Legs, venue: Word = None) -> Call:
    """Show a strategy's resting spreads and synthetic market."""
    return Call("GET", ["spreads", "book"], given(legs=",".join(legs), venue=venue))


@command
def spreads(symbol: Word = None, venue: Word = None) -> Call:
    """List the strategies that have orders."""
    return Call("GET", ["spreads"], given(symbol=symbol, venue=venue))


@command
def cancel(order_id: int) -> Call:
    """Cancel an order."""
    return Call("DELETE", ["orders", order_id])


@command
def quote(
    symbol: str,
    bid: Annotated[str, Argument(help="0 for none.")],
    offer: Annotated[str, Argument(help="0 for none.")],
    size: Annotated[int, Option(help="Of each side.")] = 10,
    venue: Word = None,
    member: Word = None,
) -> Call:
    """Set a maker's quote on a venue."""
    sides = given(bid=bid, bid_size=size, offer=offer, offer_size=size)
    return Call("POST", ["quotes"], sides | given(symbol=symbol, venue=venue, member=member))


@command
def orders(
    member: Word = None, symbol: Word = None, status: Word = None, limit: Limit = 20
) -> Call:
    """List orders, newest first."""
    query = given(member=member, symbol=symbol, status=status, limit=limit, newest=True)
    return Call("GET", ["orders"], query)


@command
def trades(member: Word = None, symbol: Word = None, limit: Limit = 20) -> Call:
    """List trades, newest first."""
    return Call("GET", ["trades"], given(member=member, symbol=symbol, limit=limit, newest=True))
