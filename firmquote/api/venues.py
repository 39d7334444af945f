"""The venues, and the settings that can change while they run."""

from fastapi import APIRouter

from exchange.commands import SetDirectedList, SetRoutingTable
from firmquote.api import models, views
from firmquote.api.live import Live
from firmquote.scenario.actions import VenueChange
from firmquote.web.reach import act, submit

router = APIRouter(tags=["venues"])


@router.get("/venues")
async def venues(runtime: Live) -> list[models.VenueState]:
    return [views.venue(venue) for venue in runtime.market.exchange.directory.venues.values()]


@router.patch("/venues/{name}")
async def change_venue(runtime: Live, name: str, body: VenueChange) -> models.VenueState:
    """Makes a venue non-firm or down, or changes how it publishes an exhausted side."""
    act(runtime, lambda controls: controls.change_venue(name, body))
    return views.venue(runtime.market.exchange.directory.venue(name))


@router.put("/venues/{name}/routing/{strategy}")
async def set_routing_table(
    runtime: Live, name: str, strategy: str, body: models.RoutingTable
) -> models.VenueState:
    """Replaces a strategy's routing table. An options venue has one for all its strategies."""
    submit(runtime, SetRoutingTable(name, strategy, body.table))
    return views.venue(runtime.market.exchange.directory.venue(name))


@router.put("/venues/{name}/directed/{maker}")
async def set_directed_list(
    runtime: Live, name: str, maker: str, body: models.DirectedList
) -> models.VenueState:
    """Replaces the list of members whose directed orders a maker accepts."""
    submit(runtime, SetDirectedList(name, maker, body.members))
    return views.venue(runtime.market.exchange.directory.venue(name))
