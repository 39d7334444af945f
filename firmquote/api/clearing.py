"""Activities, exercise and assignment."""

from collections.abc import Callable
from datetime import datetime
from typing import Literal, cast, get_args

from fastapi import APIRouter, Response
from pydantic import BaseModel, Field

from exchange.clearing.activity import Activity
from exchange.instruments import multiplier, unpadded
from exchange.prices import format_price
from firmquote.api.filters import covers, types_in
from firmquote.api.live import Live
from firmquote.api.paging import After, Limit, Newest
from firmquote.api.reading import InTurns
from firmquote.common.new_york import to_datetime
from firmquote.runtime.runtime import Runtime
from firmquote.scenario.actions import AssignmentRequest, ExerciseRequest
from firmquote.simulation.control.controls import Controls
from firmquote.web.reach import act

router = APIRouter(tags=["clearing"])

ActivityType = Literal["fill", "exercise", "assignment", "expiry", "settlement", "dividend"]
_TYPES = get_args(ActivityType)


class ActivityRecord(BaseModel):
    id: int
    time: datetime
    member: str
    type: ActivityType
    symbol: str
    quantity: int = Field(description="The change in the position")
    price: str = Field(description="Paid for a share; 0 for contracts that turn into shares")
    position: int = Field(description="Afterwards")
    cash: str = Field(description="Dollars received, before fees")
    fees: str
    realised: str = Field(description="Profit at average cost, before fees")
    order_id: int | None = Field(description="Of a fill")
    trade_id: int | None
    series: str | None = Field(description="For which these shares were delivered")


class ClearingOutcome(BaseModel):
    member: str
    symbol: str
    position: int = Field(description="What is left of it")
    declined: int = Field(description="Contracts that will not be exercised at expiry")
    activities: list[ActivityRecord] = Field(description="The member's, that this call caused")


def _record(member: str, activity: Activity) -> ActivityRecord:
    shares = multiplier(activity.symbol)
    return ActivityRecord(
        id=activity.id,
        time=to_datetime(activity.time),
        member=member,
        type=cast(ActivityType, activity.kind),
        symbol=activity.symbol,
        quantity=activity.quantity,
        price=format_price(activity.price),
        position=activity.held + activity.quantity,
        cash=format_price(activity.cash() * shares),
        fees=format_price(activity.fee),
        realised=format_price(activity.realised() * shares),
        order_id=activity.order_id or None,
        trade_id=activity.trade_id or None,
        series=activity.series or None,
    )


@router.get("/activities", response_model=list[ActivityRecord])
async def activities(
    reading: InTurns,
    member: str = "",
    symbol: str = "",
    types: str = "",
    after: After = 0,
    limit: Limit = 1000,
    newest: Newest = False,
) -> Response:
    """What changed positions or cash, oldest first. `symbol` may be a root; `types` has commas."""
    symbol, kinds = unpadded(symbol), types_in(types, _TYPES)
    rows = (
        (name, activity)
        for name, account in reading.market.exchange.directory.members.copy().items()
        if member in ("", name)
        for activity in account.activities.copy()
    )

    def wanted_id(row: tuple[str, Activity]) -> int | None:
        activity = row[1]
        return activity.id if covers(symbol, activity.symbol) and activity.kind in kinds else None

    chosen = await reading.page(rows, wanted_id, lambda row: row, after, limit, newest)
    return await reading.answer_list(_record(*row) for row in chosen)


def _clear(
    runtime: Runtime, name: str, symbol: str, action: Callable[[Controls], None]
) -> ClearingOutcome:
    def outcome(controls: Controls) -> ClearingOutcome:
        last = controls.market.exchange.matcher.last_activity_id
        action(controls)
        member = controls.directory.members[name]
        position = member.positions[symbol]
        return ClearingOutcome(
            member=name,
            symbol=symbol,
            position=position.net(),
            declined=position.declined,
            activities=[_record(name, each) for each in member.activities if each.id > last],
        )

    return act(runtime, outcome)


@router.post("/exercises")
async def exercise(runtime: Live, body: ExerciseRequest) -> ClearingOutcome:
    """Exercises a long now, and assigns as many shorts. Or declines its exercise at expiry."""
    return _clear(runtime, body.member, unpadded(body.symbol), lambda it: it.exercise(body))


@router.post("/assignments")
async def assign(runtime: Live, body: AssignmentRequest) -> ClearingOutcome:
    """Assigns a member's short now, and exercises as many longs."""
    name, symbol = body.member, unpadded(body.symbol)
    return _clear(runtime, name, symbol, lambda it: it.assign(name, symbol, body.quantity))
