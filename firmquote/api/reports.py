"""The reports."""

import asyncio
from typing import Annotated, Literal

from fastapi import APIRouter, HTTPException, Query, Response
from fastapi.responses import PlainTextResponse
from pydantic import BaseModel, Field
from pydantic_core import to_json

from exchange.listing import Listing
from firmquote.api.live import Live
from firmquote.api.models import Request
from firmquote.api.reading import InTurns, array, filled
from firmquote.reports import catalog, formats
from firmquote.reports.scope import NotFoundError
from firmquote.reports.tables import Report
from firmquote.runtime.runtime import Runtime
from firmquote.web.reach import looking

router = APIRouter(tags=["reports"])


class ReportEntry(BaseModel):
    name: str
    title: str
    description: str
    filters: list[str]


class ReportQuery(Request):
    format: Literal["json", "table", "csv"] = "json"
    table: str = Field(default="", description="Only the table of this name")
    month: str = Field(default="", description="Such as 2027-01; the latest by default")
    member: str = Field(default="", description="A member or a firm")
    root: str = Field(default="", description="An option root or a stock")


def _held(runtime: Runtime) -> list[Listing]:
    """What a statement marks to market."""
    directory = runtime.market.exchange.directory
    traded = [listing for listing in directory.listings.values() if listing.open_interest]
    return [*directory.stocks.values(), *traded]


@router.get("/reports")
async def reports() -> list[ReportEntry]:
    """The reports, and the filters that each takes."""
    return [
        ReportEntry(name=name, title=each.title, description=each.description, filters=each.filters)
        for name, each in catalog.REPORTS.items()
    ]


@router.get(
    "/reports/{name}",
    response_model=Report,
    responses={200: {"content": {"text/plain": {}, "text/csv": {}}}},
)
async def report(
    runtime: Live, reading: InTurns, name: str, query: Annotated[ReportQuery, Query()]
) -> Response:
    """A report as it stands now, with busts and corrections taken into account."""
    filters = query.model_dump(exclude={"format", "table"}, exclude_defaults=True)
    try:
        taken = catalog.entry(name).filters
        if others := [key for key in filters if key not in taken]:
            raise HTTPException(422, f"{name} has no filter {others[0]}; it has {', '.join(taken)}")
        if name == "statement":
            async for _ in reading.parts(looking(runtime, _held(runtime))):
                pass
        steps = catalog.report_in_steps(runtime.simulation, name, table=query.table, **filters)
        while (made := next(steps)) is None:
            await reading.pause()
    except NotFoundError as error:
        raise HTTPException(404, str(error)) from None
    # The report is a copy, so a thread may word it.
    if query.format == "table":
        return PlainTextResponse(await asyncio.to_thread(formats.to_text, made))
    if query.format == "csv":
        saved_as = {"Content-Disposition": f'attachment; filename="{name}.csv"'}
        text = await asyncio.to_thread(formats.to_csv, made)
        return Response(text, media_type="text/csv", headers=saved_as)
    tables = (filled(it, rows=array([to_json(row)] for row in it.rows)) for it in made.tables)
    return await reading.answer(filled(made, tables=array(tables)))
