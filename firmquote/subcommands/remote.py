"""How a subcommand finds a running server's HTTP port."""

from typing import Annotated

from typer import Option

Host = Annotated[str, Option(envvar="FIRMQUOTE_HOST", help="The server.")]
HttpPort = Annotated[
    int, Option(envvar="FIRMQUOTE_HTTP_PORT", min=1, max=65535, help="Its HTTP port.")
]
Token = Annotated[str, Option(envvar="FIRMQUOTE_TOKEN", help="Its token, if it has one.")]
