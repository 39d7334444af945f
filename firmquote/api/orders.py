"""Any member's orders and quotes."""

from collections.abc import Iterable, Iterator
from datetime import date, datetime
from itertools import chain
from typing import Literal

from fastapi import APIRouter, HTTPException, Response
from pydantic import BaseModel, Field

from exchange.contingencies import NONE
from exchange.events import Accepted, Cancelled, ChangeRejected, OrderEvent, StatusGiven
from exchange.instruments import unpadded
from exchange.orders import Member, Order
from exchange.reasons import Reason
from exchange.spreads.book import SpreadOrder
from firmquote.api import explanations, models, spreads, views
from firmquote.api.filters import WithCrowd
from firmquote.api.live import Live
from firmquote.api.paging import After, Limit, Newest
from firmquote.api.reading import InTurns, Reading, Row
from firmquote.common.enum_names import word
from firmquote.common.new_york import to_datetime
from firmquote.scenario.actions import OrderRequest, QuoteRequest
from firmquote.simulation.control.controls import RejectedError
from firmquote.web.reach import act
from gateway.wire.values import format_average

router = APIRouter(tags=["orders"])

StatusFilter = Literal[
    "",
    "open",
    "new",
    "partially-filled",
    "filled",
    "cancelled",
    "expired",
    "pending-cancel",
    "pending-replace",
]


class OrderState(BaseModel):
    id: int
    member: str
    client_id: str
    symbol: str
    venue: str
    side: Literal["buy", "sell"]
    quantity: int
    price: str | None = Field(description="Null for a market order")
    time_in_force: str
    capacity: str
    routing: str
    status: str
    filled: int
    leaves: int
    average_price: str | None
    working_price: str | None = Field(description="Where it is ranked, while it is open")
    shown_price: str | None
    reason: str | None = Field(description="Why it was cancelled or expired")
    stop_price: str | None
    expires: datetime | date | None
    shown: int | None = Field(description="What a reserve order shows at a time")
    min_quantity: int | None
    all_or_none: bool
    legs: list[spreads.LegState] | None = Field(description="With these, symbol is their root")


class Step(BaseModel):
    time: datetime
    rule: str
    text: str


class Explanation(BaseModel):
    order: OrderState
    steps: list[Step]
    complete: bool = Field(description="False if the timeline has forgotten its first steps")


def _state(event: OrderEvent, ended: Reason | None) -> OrderState:
    terms, filled = event.terms, event.filled
    asked = terms.contingency or NONE
    state = OrderState(
        id=event.order_id,
        member=terms.member,
        client_id=terms.client_id,
        symbol=terms.symbol,
        venue=event.venue.name,
        side=views.side_name(terms.side),
        quantity=event.quantity,
        price=views.price_or_none(max(terms.price, 0)),
        time_in_force=word(terms.time_in_force),
        capacity=word(terms.capacity),
        routing=terms.routing,
        status=word(event.status),
        filled=filled,
        leaves=event.leaves,
        average_price=format_average(event.notional, filled) if filled else None,
        working_price=views.price_or_none(event.ranked) if event.leaves else None,
        shown_price=views.price_or_none(event.shown) if event.leaves else None,
        reason=None if ended is None else ended.value,
        stop_price=views.price_or_none(asked.stop),
        expires=views.expires(asked),
        shown=asked.shown or None,
        min_quantity=asked.minimum or None,
        all_or_none=asked.all_or_none,
        legs=spreads.legs_of(terms),
    )
    if terms.spread is not None:
        state.price = spreads.net_of(terms)
        state.working_price = state.shown_price = state.price if event.leaves else None
    return state


def _view(order: Order) -> OrderState:
    return _state(OrderEvent(order), order.ended)


def _orders_of(
    members: list[Member], client_id: str = "", only_open: bool = False, newest: bool = False
) -> Iterator[Iterable[Order]]:
    """An order that was replaced or cancelled comes once for each client ID that it had."""
    for member in members:
        if client_id:
            yield filter(None, [member.find(client_id)])
        else:
            held = [*(() if only_open else member.past.orders), *member.orders.values()]
            yield reversed(held) if newest else held


async def _find(reading: Reading, order_id: int) -> Order | None:
    members = list(reading.market.exchange.directory.members.values())
    quotes = (list(member.quote_sides) for member in members)
    orders = chain.from_iterable(chain(_orders_of(members, newest=True), quotes))
    async for part in reading.parts(orders):
        for order in part:
            if order.id == order_id:
                return order
    return None


async def _history(reading: Reading, order_id: int) -> list[Row]:
    found: list[Row] = []
    async for part in reading.events():
        for row in part:
            event = row[2]
            about = isinstance(event, OrderEvent | ChangeRejected) and event.order_id == order_id
            if about and not isinstance(event, StatusGiven):
                found.append(row)
                if isinstance(event, Accepted):
                    return found[::-1]
    return found[::-1]


async def _recall(reading: Reading, order_id: int) -> OrderState:
    """From the engine, or else from the timeline, which may outlast the engine's memory of it."""
    order = await _find(reading, order_id)
    if order is not None:
        return _view(order)
    history = await _history(reading, order_id)
    events = [e for _, _, e in history if isinstance(e, OrderEvent) and e.terms.leg is None]
    if not events:
        issued = 0 < order_id <= reading.market.exchange.matcher.last_order_id
        why = "; it is finished and forgotten, or was a routed piece of another" if issued else ""
        raise HTTPException(404, f"unknown order {order_id}{why}")
    last = events[-1]
    state = _state(last, last.reason if isinstance(last, Cancelled) else None)
    state.venue = events[0].venue.name  # a fill names the venue that it was routed to
    if state.leaves:  # only a quote's side leaves the book without an event
        state.status, state.leaves, state.reason = "cancelled", 0, "the quote was changed or pulled"
        state.working_price = state.shown_price = None
    return state


@router.post("/orders")
async def place(runtime: Live, body: OrderRequest) -> OrderState:
    """Enters an order as any member, and answers with how it stands afterwards."""
    return _view(act(runtime, lambda controls: controls.place(body)))


@router.get("/orders", response_model=list[OrderState])
async def orders(
    runtime: Live,
    reading: InTurns,
    member: str = "",
    symbol: str = "",
    client_id: str = "",
    status: StatusFilter = "",
    after: After = 0,
    limit: Limit = 1000,
    newest: Newest = False,
    crowd: WithCrowd = True,
) -> Response:
    """Open orders and the latest finished ones, without quotes. `symbol` may be a root."""
    members = reading.market.exchange.directory.members.values()
    left_out = [] if crowd else runtime.simulation.crowd.names
    named = [each for each in members if member in ("", each.name) and each.name not in left_out]
    symbol = unpadded(symbol)

    def wanted(order: Order) -> bool:
        if order.is_quote or not views.is_named(order.home.listing.instrument, symbol):
            return False
        if status == "open":
            return order.open + order.away > 0
        return not status or status == word(order.status())

    found = await reading.page(
        chain.from_iterable(_orders_of(named, client_id, status == "open", newest)),
        lambda order: order.id if wanted(order) else None,
        lambda order: (OrderEvent(order), order.ended),
        after,
        limit,
        newest,
    )
    return await reading.answer_list(_state(*each) for each in found)


@router.get("/orders/{order_id}")
async def order(reading: InTurns, order_id: int) -> OrderState:
    return await _recall(reading, order_id)


@router.delete("/orders/{order_id}")
async def cancel(runtime: Live, reading: InTurns, order_id: int) -> OrderState:
    """Cancels an order on its member's behalf."""
    found = await _find(reading, order_id)
    if reading.market is not runtime.market:
        raise RejectedError(Reason.TOO_LATE, "too late: the market was reset")
    if found is None:
        text = f"too late: the order is {(await _recall(reading, order_id)).status}"
        raise RejectedError(Reason.TOO_LATE, text)
    if found.is_quote:
        text = f"order {order_id} is one side of a quote; POST /quotes changes or pulls it"
        raise RejectedError(Reason.UNSUPPORTED, text)
    act(runtime, lambda controls: controls.cancel(found.member.name, found.terms.client_id))
    return _view(found)


@router.get("/orders/{order_id}/explain")
async def explain(reading: InTurns, order_id: int) -> Explanation:
    """What happened to an order, and which rule decided each step."""
    state, history = await _recall(reading, order_id), await _history(reading, order_id)
    steps = []
    for number, now, event in history:
        await reading.pause()
        if isinstance(event, OrderEvent):
            rule, text = explanations.step(event)
        else:
            rule, text = "order entry", explanations.entry(number, now, event)["text"]
        steps.append(Step(time=to_datetime(now), rule=rule, text=text))
    found = await _find(reading, order_id) if state.legs and state.leaves else None
    if isinstance(found, SpreadOrder) and found.open:
        text = spreads.why_it_waits(found)
        steps.append(Step(time=to_datetime(reading.market.now), rule="multi-leg", text=text))
    complete = bool(history) and isinstance(history[0][2], Accepted)
    return Explanation(order=state, steps=steps, complete=complete)


@router.post("/quotes")
async def quote(runtime: Live, body: QuoteRequest) -> models.Nbbo:
    """Sets one maker's quote on one venue, and answers with the NBBO afterwards."""
    act(runtime, lambda controls: controls.quote(body))
    return views.nbbo(runtime.market.exchange.directory.listing(unpadded(body.symbol)))
