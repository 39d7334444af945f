"""Members' accounts."""

from fastapi import APIRouter, HTTPException
from pydantic import BaseModel, Field

from exchange.prices import CENT, format_price
from firmquote.api.live import Live, act
from firmquote.scenario.actions import AccountChange

router = APIRouter(tags=["accounts"])


class AccountState(BaseModel):
    """In dollars, to the cent."""

    member: str
    margin: str = Field(description="cash, reg-t or worst-loss")
    cash: str
    equity: str = Field(description="Cash, and every position at its mark")
    last_equity: str = Field(description="At the last close")
    long_market_value: str
    short_market_value: str = Field(description="Zero or less")
    requirement: str = Field(description="Of the positions")
    held: str = Field(description="For working orders")
    buying_power: str = Field(description="What an order may still need; can be below zero")
    deficit: str = Field(description="By how much the positions alone need more than there is")


def _cents(amount: int) -> str:
    return format_price((amount + CENT // 2) // CENT * CENT)


@router.get("/accounts/{member:path}")
async def account(runtime: Live, member: str) -> AccountState:
    """Also of a member that the scenario gives an account, and that has yet to log on."""
    found = act(runtime, lambda controls: controls.balances(member))
    if found is None:
        raise HTTPException(404, f"{member} has no account; the scenario's members give one")
    margin, it = found
    return AccountState(
        member=member,
        margin=margin,
        cash=_cents(it.cash),
        equity=_cents(it.equity),
        last_equity=_cents(it.last_equity),
        long_market_value=_cents(it.long_value),
        short_market_value=_cents(it.short_value),
        requirement=_cents(it.requirement),
        held=_cents(it.held),
        buying_power=_cents(it.buying_power),
        deficit=_cents(it.deficit),
    )


@router.patch("/accounts/{member:path}")
async def set_account(runtime: Live, member: str, body: AccountChange) -> AccountState:
    """Sets cash, positions or both outright. What is not named stays as it is."""
    await account(runtime, member)
    act(runtime, lambda controls: controls.set_account(member, body))
    return await account(runtime, member)
