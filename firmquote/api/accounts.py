"""Members' accounts."""

from fastapi import APIRouter, HTTPException
from pydantic import BaseModel, Field

from firmquote.api.live import Live
from firmquote.runtime.runtime import Runtime
from firmquote.scenario.actions import AccountChange
from firmquote.web.reach import act
from firmquote.web.valuation import cents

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


def account_of(runtime: Runtime, member: str) -> AccountState | None:
    found = act(runtime, lambda controls: controls.balances(member))
    if found is None:
        return None
    margin, it = found
    return AccountState(
        member=member,
        margin=margin,
        cash=cents(it.cash),
        equity=cents(it.equity),
        last_equity=cents(it.last_equity),
        long_market_value=cents(it.long_value),
        short_market_value=cents(it.short_value),
        requirement=cents(it.requirement),
        held=cents(it.held),
        buying_power=cents(it.buying_power),
        deficit=cents(it.deficit),
    )


@router.get("/accounts/{member:path}")
async def account(runtime: Live, member: str) -> AccountState:
    """Also of a member that the scenario gives an account, and that has yet to log on."""
    found = account_of(runtime, member)
    if found is None:
        raise HTTPException(404, f"{member} has no account; the scenario's members give one")
    return found


@router.patch("/accounts/{member:path}")
async def set_account(runtime: Live, member: str, body: AccountChange) -> AccountState:
    """Sets cash, positions or both outright. What is not named stays as it is."""
    await account(runtime, member)
    act(runtime, lambda controls: controls.set_account(member, body))
    return await account(runtime, member)
