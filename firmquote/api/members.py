"""Who is in the market."""

from typing import Literal

from fastapi import APIRouter, Response
from pydantic import BaseModel, Field

from firmquote.api.live import Live
from firmquote.api.paging import AfterName, Limit
from firmquote.api.reading import InTurns
from gateway.session.members import BUILT_IN

router = APIRouter(tags=["members"])

Kind = Literal["real", "built-in", "simulated"]


class MemberState(BaseModel):
    id: str = Field(description="For paging")
    member: str
    kind: Kind


@router.get("/members", response_model=list[MemberState])
async def members(
    runtime: Live, reading: InTurns, after: AfterName = "", limit: Limit = 1000
) -> Response:
    """Every member that has logged on, or that an order, quote or position was entered for."""
    names, simulated = (
        list(reading.market.exchange.directory.members),
        runtime.simulation.crowd.names,
    )

    def state(name: str) -> MemberState:
        kind: Kind = "built-in" if name.startswith(BUILT_IN) else "real"
        return MemberState(id=name, member=name, kind="simulated" if name in simulated else kind)

    return await reading.answer_list(map(state, await reading.page(names, str, str, after, limit)))
