"""How a subcommand reaches a running server's control API."""

from typing import Annotated, Any

from typer import Option

from firmquote.common.errors import UserError
from firmquote.common.text_file import printable

Host = Annotated[str, Option(envvar="FIRMQUOTE_HOST", help="The server.")]
HttpPort = Annotated[
    int, Option(envvar="FIRMQUOTE_HTTP_PORT", min=1, max=65535, help="Its HTTP port.")
]
Token = Annotated[str, Option(envvar="FIRMQUOTE_TOKEN", help="Its token, if it has one.")]


def ask(
    host: str, port: int, token: str, method: str, path: str, body: Any = None, timeout: float = 600
) -> str:
    """One control call, whose failure ends the command."""
    # Imported here, so that the other commands start without them.
    from firmquote.client.errors import ControlError
    from firmquote.client.http import call

    try:
        return call(host, port, token, method, path, body, timeout)
    except ControlError as error:
        raise UserError(printable(str(error))) from None
