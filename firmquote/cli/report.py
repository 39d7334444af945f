"""`firmquote report`."""

import json
from enum import StrEnum
from typing import Annotated
from urllib.parse import quote, urlencode

import typer
from typer import Argument, Option

from firmquote.cli.remote import Host, HttpPort, Token, ask

app = typer.Typer()


class Format(StrEnum):
    TABLE = "table"
    JSON = "json"
    CSV = "csv"


@app.command()
def report(
    name: Annotated[
        str, Argument(help="pilot, surveillance, statement or isp. Without one, they are listed.")
    ] = "",
    form: Annotated[Format, Option("--format", help="How to print it.")] = Format.TABLE,
    table: Annotated[str, Option(help="Only this table; as CSV, a plain one.")] = "",
    month: Annotated[str, Option(metavar="YYYY-MM", help="The latest by default.")] = "",
    member: Annotated[str, Option(help="Only this member or firm.")] = "",
    root: Annotated[str, Option(help="Only this option root or stock.")] = "",
    host: Host = "127.0.0.1",
    http_port: HttpPort = 9880,
    token: Token = "",
) -> None:
    """Print a report from a running server."""
    query = {"format": form.value, "table": table, "month": month, "member": member, "root": root}
    path = "/reports"
    if name:
        path += f"/{quote(name, '', errors='replace')}?{urlencode(query, errors='replace')}"
    text = ask(host, http_port, token, "GET", path)
    if form is Format.JSON:
        text = json.dumps(json.loads(text), indent=2) + "\n"
    elif not name:
        text = "".join(f"{each['name']:<14}{each['description']}\n" for each in json.loads(text))
    # As bytes, or Windows would double the carriage returns of a CSV.
    typer.echo(text.encode(), nl=False)
