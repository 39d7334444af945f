"""Members' accounts, positions and sessions."""

from typing import Annotated

import typer
from typer import Argument, Option

from firmquote.cli.ctl.calls import Call, Limit, Word, commands, given
from firmquote.common.errors import UserError

app = typer.Typer()
command = commands(app, "Members")

Contracts = Annotated[int | None, Argument(help="By default, the whole position.")]


@command
def portfolio(member: str) -> Call:
    """Show a member's positions with their profit and net greeks."""
    return Call("GET", ["portfolio"], given(member=member))


@command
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
    change = given(cash=cash, positions=given(position) or None)
    return Call("PATCH" if change else "GET", ["accounts", member], change)


@command
def positions(member: Word = None) -> Call:
    """List positions."""
    return Call("GET", ["positions"], given(member=member, limit=10_000))


@command
def activities(member: Word = None, symbol: Word = None, limit: Limit = 20) -> Call:
    """List fills, exercises, assignments, expiries and dividends, newest first."""
    query = given(member=member, symbol=symbol, limit=limit, newest=True)
    return Call("GET", ["activities"], query)


@command
def exercise(
    member: str,
    symbol: str,
    quantity: Contracts = None,
    decline: Annotated[bool, Option("--decline", help="Leave them unexercised at expiry.")] = False,
) -> Call:
    """Exercise a member's long now."""
    body = given(member=member, symbol=symbol, quantity=quantity, decline=decline)
    return Call("POST", ["exercises"], body)


@command
def assign(member: str, symbol: str, quantity: Contracts = None) -> Call:
    """Assign a member's short now."""
    return Call("POST", ["assignments"], given(member=member, symbol=symbol, quantity=quantity))


@command
def sessions() -> Call:
    """List FIX sessions."""
    return Call("GET", ["sessions"], {"limit": 10_000})


@command
def settle(member: str) -> Call:
    """Wait until a FIX member has read all it was sent, and its replies are dealt with."""
    return Call("POST", ["sessions", member, "settle"])
