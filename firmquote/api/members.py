"""Members' positions and FIX sessions."""

from typing import Annotated

from fastapi import APIRouter, HTTPException, Query, Response
from pydantic import BaseModel, Field

from exchange.instruments import multiplier, root_of, unpadded
from exchange.orders import Position
from exchange.prices import format_price
from firmquote.api.fix_text import FixMessage, decode
from firmquote.api.live import Live
from firmquote.api.paging import AfterName, Limit
from firmquote.api.reading import InTurns
from firmquote.api.settling import Settling
from firmquote.runtime.runtime import Runtime
from gateway.session.session import Session

router = APIRouter(tags=["members"])


class PositionState(BaseModel):
    id: str = Field(description="For paging")
    member: str
    symbol: str
    net: int
    bought: int
    sold: int
    cash: str = Field(description="Dollars received less dollars paid, before fees")
    fees: str
    average_price: str | None = Field(description="At which what is open was entered")
    cost_basis: str = Field(description="Dollars paid for what is open; negative for a short")
    realised: str = Field(description="Profit on what was closed, with dividends, before fees")


class SessionState(BaseModel):
    id: str = Field(description="For paging")
    member: str
    firm: str
    role: str
    version: str
    connected: bool
    next_in: int = Field(description="The MsgSeqNum that the server expects next")
    next_out: int


def _position(member: str, symbol: str, position: Position) -> PositionState:
    return PositionState(
        id=f"{member}:{symbol}",
        member=member,
        symbol=symbol,
        net=position.net(),
        bought=position.bought,
        sold=position.sold,
        cash=format_price(position.cash * multiplier(symbol)),
        fees=format_price(position.fees),
        average_price=format_price(position.average_price()) if position.net() else None,
        cost_basis=format_price(position.cost * multiplier(symbol)),
        realised=format_price(position.realised() * multiplier(symbol)),
    )


@router.get("/positions", response_model=list[PositionState])
async def positions(
    reading: InTurns, member: str = "", symbol: str = "", after: AfterName = "", limit: Limit = 1000
) -> Response:
    """By member and symbol. `symbol` may be a root."""
    symbol = unpadded(symbol)
    rows = (
        (name, held, position)
        for name, account in reading.market.exchange.directory.members.copy().items()
        if member in ("", name)
        for held, position in account.positions.copy().items()
    )

    def wanted_id(row: tuple[str, str, Position]) -> str | None:
        name, held, _ = row
        return f"{name}:{held}" if symbol in ("", held) or symbol == root_of(held) else None

    chosen = await reading.page(rows, wanted_id, lambda row: row, after, limit)
    return await reading.answer_list(_position(*row) for row in chosen)


def _session(session: Session) -> SessionState:
    profile = session.profile
    return SessionState(
        id=profile.name,
        member=profile.name,
        firm=profile.firm,
        role=profile.role,
        version=session.version,
        connected=session.outbox is not None,
        next_in=session.next_in,
        next_out=session.next_out,
    )


@router.get("/sessions", response_model=list[SessionState])
async def sessions(
    runtime: Live, reading: InTurns, after: AfterName = "", limit: Limit = 1000
) -> Response:
    """Every member that has logged on, by name."""
    found = list(runtime.simulation.gateway.sessions.values())
    chosen = await reading.page(found, lambda it: it.profile.name, lambda it: it, after, limit)
    return await reading.answer_list(map(_session, chosen))


@router.get("/sessions/{member:path}/messages", response_model=list[FixMessage])
async def messages(
    runtime: Live, reading: InTurns, member: str, limit: Annotated[int, Query(ge=1, le=200)] = 50
) -> Response:
    """A session's latest messages, decoded, oldest first. Passwords are masked."""
    return await reading.answer_list(map(decode, _find(runtime, member).recent()[-limit:]))


@router.post("/sessions/{member:path}/settle")
async def settle(
    runtime: Live, member: str, timeout: Annotated[float, Query(gt=0, le=60)] = 10
) -> SessionState:
    """Answers once the member has read all that it was sent, and its replies are dealt with."""
    session = _find(runtime, member)
    await Settling(runtime, session, timeout).wait()
    return _session(session)


def _find(runtime: Runtime, member: str) -> Session:
    session = runtime.simulation.gateway.sessions.get(member)
    if session is None:
        raise HTTPException(404, f"{member} has not logged on; GET /sessions lists who has")
    return session
