"""The latest events, in words."""

from datetime import datetime
from typing import Literal, get_args

from fastapi import APIRouter, Response
from pydantic import BaseModel, Field

from exchange.events import Event
from exchange.instruments import root_of, unpadded
from firmquote.api import explanations
from firmquote.api.filters import WithCrowd, names_in, types_in
from firmquote.api.paging import After, Limit
from firmquote.api.reading import InTurns, Row

router = APIRouter(tags=["timeline"])

EventType = Literal[
    "order",
    "fill",
    "reject",
    "quote",
    "trade",
    "correction",
    "auction",
    "halt",
    "market",
    "deficit",
    "clearing",
]
TYPES: tuple[str, ...] = get_args(EventType)


class Entry(BaseModel):
    """An event. It has only the keys that apply to its type."""

    sequence: int = Field(description="Rises with each event, and starts again after a reset")
    time: datetime
    type: EventType
    text: str
    rule: str = ""
    symbol: str = ""
    venue: str = ""
    member: str = ""
    order_id: int = 0
    client_id: str = ""
    side: str = ""
    status: str = ""
    filled: int = 0
    leaves: int = 0
    reason: str = ""
    trade_id: int = 0
    price: str | None = None
    size: int = 0
    bid: str | None = None
    bid_size: int = 0
    bid_firm: bool = False
    offer: str | None = None
    offer_size: int = 0
    offer_firm: bool = False
    condition: str = ""
    auction_id: str = ""
    ends: datetime | None = None
    halted: bool = False
    deficit: str | None = None


class Filter:
    """`types` and `symbol` are lists with commas. A root stands for its stock and its series."""

    def __init__(self, types: str, symbol: str, member: str, known: tuple[str, ...]) -> None:
        self.types = types_in(types, known)
        self.symbols = {unpadded(name) for name in names_in(symbol)}
        self._member = member

    def covers(self, symbol: str) -> bool:
        return not self.symbols or symbol in self.symbols or root_of(symbol) in self.symbols

    def wants(self, event: Event) -> bool:
        kind, symbol, member = explanations.subject(event)
        if kind not in self.types or (self._member and member != self._member):
            return False
        if kind == "halt" and any(root_of(each) == symbol for each in self.symbols):
            return True
        return self.covers(symbol) or (kind == "market" and not symbol)


@router.get("/timeline", response_model=list[Entry])
async def timeline(
    reading: InTurns,
    types: str = "",
    symbol: str = "",
    member: str = "",
    after: After = 0,
    limit: Limit = 100,
    crowd: WithCrowd = True,
) -> Response:
    """The latest events that match, oldest first. `types` and `symbol` are lists with commas."""
    wanted = Filter(types, symbol, member, TYPES)
    found: list[Row] = []
    async for part in reading.events(after, crowd):
        found += [row for row in part if wanted.wants(row[2])]
        if len(found) >= limit:
            break
    entries = (Entry(**explanations.entry(*row)) for row in reversed(found[:limit]))
    return await reading.answer_list(each.model_dump(exclude_unset=True) for each in entries)
