"""Turns a function that describes a control call into a command."""

import inspect
import json
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import wraps
from typing import Annotated, Any
from urllib.parse import quote as escape
from urllib.parse import urlencode

import typer
from typer import Option

from firmquote.cli.remote import Host, HttpPort, Token, ask
from firmquote.common.errors import UserError
from firmquote.common.text_file import printable

Word = str | None
Limit = Annotated[int, Option(help="At most this many, the latest.")]
Settings = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY=VALUE", help="Any other key of the call's body."),
]


@dataclass
class Call:
    """`values` are the query of a GET, and otherwise the body."""

    method: str
    path: list[object]
    values: dict[str, Any] = field(default_factory=dict)
    lines: Callable[[Any], list[str]] | None = None  # without it, the answer is printed as JSON
    timeout: float = 600
    read: Callable[[str], Any] = json.loads


def _send(
    request: Call, host: Host = "127.0.0.1", http_port: HttpPort = 9880, token: Token = ""
) -> None:
    path = "".join(f"/{escape(str(part), '', errors='replace')}" for part in request.path)
    body = request.values or None
    if request.method == "GET":
        path, body = f"{path}?{urlencode(request.values, errors='replace')}", None
    try:
        answer = request.read(
            ask(host, http_port, token, request.method, path, body, request.timeout)
        )
    except ValueError:
        raise UserError(f"{host}:{http_port} does not answer as Firmquote does") from None
    if request.lines is None:
        print(json.dumps(answer, indent=2))
    else:
        print("".join(f"{printable(line)}\n" for line in request.lines(answer)), end="")


def commands(app: typer.Typer, heading: str) -> Callable[[Callable[..., Call]], None]:
    """A decorator that registers a command, with the options that find the server after its own."""
    shared = dict(list(inspect.signature(_send).parameters.items())[1:])

    def command(describe: Callable[..., Call]) -> None:
        @wraps(describe)
        def run(**values: Any) -> None:
            server = {name: values.pop(name) for name in shared}
            _send(describe(**values), **server)

        parameters = [*inspect.signature(describe).parameters.values(), *shared.values()]
        run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        run.__annotations__ = {each.name: each.annotation for each in parameters}
        app.command(rich_help_panel=heading)(run)

    return command


def given(settings: list[str] | None = None, **values: Any) -> dict[str, Any]:
    terms = {key: value for key, value in values.items() if value is not None}
    for setting in settings or []:
        key, equals, text = setting.partition("=")
        if not equals:
            raise UserError(f"--set {setting!a}: write KEY=VALUE")
        try:
            terms[key] = json.loads(text, parse_float=str)
        except (ValueError, RecursionError):
            terms[key] = text
    return terms
