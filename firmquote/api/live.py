"""How a handler reaches the market. Handlers are all async, to run on the market's thread."""

from typing import Annotated

from fastapi import Depends, Request

from exchange.commands import Command
from firmquote.runtime import Runtime


async def _current(request: Request) -> Runtime:
    runtime: Runtime = request.app.state.runtime
    runtime.catch_up()
    return runtime


Live = Annotated[Runtime, Depends(_current)]


def submit(runtime: Runtime, command: Command) -> None:
    runtime.batch(lambda: runtime.market.submit(command))
