"""Prometheus metrics."""

from fastapi import APIRouter, Response
from fastapi.responses import PlainTextResponse

from firmquote.api.live import Live

router = APIRouter(tags=["metrics"])


@router.get("/metrics", response_class=PlainTextResponse)
async def metrics(runtime: Live) -> Response:
    """In Prometheus's text format."""
    from firmquote.runtime import (
        prometheus,  # here, so that a server which nobody scrapes starts sooner
    )

    return Response(prometheus.scrape(runtime), media_type=prometheus.CONTENT_TYPE)
