"""Members' positions."""

from fastapi import APIRouter, Response
from pydantic import BaseModel, Field

from exchange.instruments import multiplier, unpadded
from exchange.orders import Position
from exchange.prices import format_price
from firmquote.api.filters import covers
from firmquote.api.paging import AfterName, Limit
from firmquote.api.reading import InTurns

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
        return f"{name}:{held}" if covers(symbol, held) else None

    chosen = await reading.page(rows, wanted_id, lambda row: row, after, limit)
    return await reading.answer_list(_position(*row) for row in chosen)
