"""FIX sessions."""

from typing import Annotated

from fastapi import APIRouter, HTTPException, Query, Response
from pydantic import BaseModel, Field

from firmquote.api.fix_text import FixMessage, decode
from firmquote.api.live import Live
from firmquote.api.paging import AfterName, Limit
from firmquote.api.reading import InTurns
from firmquote.api.settling import Settling
from firmquote.runtime.runtime import Runtime
from gateway.session.session import Session

router = APIRouter(tags=["members"])


class SessionState(BaseModel):
    id: str = Field(description="For paging")
    member: str
    firm: str
    role: str
    version: str
    connected: bool
    next_in: int = Field(description="The MsgSeqNum that the server expects next")
    next_out: int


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
