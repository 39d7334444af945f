"""How a handler reaches the market. Handlers are all async, to run on the market's thread."""

from typing import Annotated

from fastapi import Depends, Request

from firmquote.runtime.runtime import Runtime


async def _current(request: Request) -> Runtime:
    runtime: Runtime = request.app.state.runtime
    runtime.catch_up()  # refuses if the market has stopped
    return runtime


Live = Annotated[Runtime, Depends(_current)]
