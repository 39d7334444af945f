"""Prometheus metrics."""

import asyncio
from importlib import import_module

from fastapi import APIRouter, Response
from fastapi.responses import PlainTextResponse

from firmquote.api.live import Live

router = APIRouter(tags=["metrics"])


@router.get("/metrics", response_class=PlainTextResponse)
async def metrics(runtime: Live) -> Response:
    """In Prometheus's text format."""
    # Here, so that a server which nobody scrapes starts sooner, and in a thread, as it is slow.
    prometheus = await asyncio.to_thread(import_module, "firmquote.runtime.prometheus")
    return Response(prometheus.scrape(runtime), media_type=prometheus.CONTENT_TYPE)
