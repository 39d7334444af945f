"""How a handler reaches the market. Handlers are all async, to run on the market's thread."""

from typing import Annotated

from fastapi import Depends, Request

from firmquote.runtime.runtime import Runtime
from firmquote.web.reach import act, look, looking, submit

__all__ = ["Live", "act", "look", "looking", "submit"]


async def _current(request: Request) -> Runtime:
    runtime: Runtime = request.app.state.runtime
    runtime.catch_up()  # refuses if the market has stopped
    return runtime


Live = Annotated[Runtime, Depends(_current)]
