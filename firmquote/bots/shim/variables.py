"""A bot's environment: our addresses and dummy keys, whatever its shell or its .env file says."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from .hooks import on_import
from .plan import HOST, VARIABLE, Plan

_BOOT = str(Path(__file__).resolve().parents[1] / "boot")
_KEYS = ("APCA_API_KEY_ID", "ALPACA_API_KEY", "ALPACA_KEY")
_SECRETS = ("APCA_API_SECRET_KEY", "ALPACA_SECRET_KEY", "ALPACA_API_SECRET", "ALPACA_SECRET")
_BROKERS_URL = re.compile(r"(?i)\b(http|ws)s?://[\w.-]*\balpaca\.markets(?![\w.-])(:\d+)?")
_PROXY = re.compile(r"(?i)(https?|wss?|ftp|all|socks|grpc)_proxy")


def is_proxy(name: str) -> bool:
    return _PROXY.fullmatch(name) is not None


def redirected(plan: Plan, text: str) -> str:
    return _BROKERS_URL.sub(lambda url: plan.broker(url[1].lower()), text)


class Variables:
    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._fixed = {
            VARIABLE: plan.written(),
            "FIRMQUOTE_HOST": HOST,
            "FIRMQUOTE_TOKEN": "",
            **{f"FIRMQUOTE_{name.upper()}": str(port) for name, port in plan.ports.items()},
            **dict.fromkeys(_KEYS, plan.member),
            **dict.fromkeys(_SECRETS, plan.secret),
            **dict.fromkeys(("APCA_API_BASE_URL", "APCA_API_DATA_URL"), plan.broker("http")),
            **dict.fromkeys(("APCA_API_STREAM_URL", "DATA_PROXY_WS"), plan.broker("ws")),
            **dict.fromkeys(("no_proxy", "NO_PROXY"), "*"),  # which also hides the system's proxy
        }

    def whole(self, given: Mapping[Any, Any]) -> dict[str, str]:
        pairs = {os.fsdecode(name): os.fsdecode(value) for name, value in given.items()}
        pairs.setdefault("PYTHONPATH", "")
        kept = {name: self.value(name, pairs[name]) for name in pairs if not is_proxy(name)}
        return {**kept, **self._fixed}

    def value(self, name: str, wanted: str) -> str:
        if name in self._fixed:
            return self._fixed[name]
        if name == "PYTHONPATH":
            others = [each for each in wanted.split(os.pathsep) if each != _BOOT] if wanted else []
            return os.pathsep.join([_BOOT, *others])
        if is_proxy(name):
            return ""
        words = name.upper()
        if "ALPACA" in words or "APCA" in words:
            if "TOKEN" in words:
                return ""
            if "SECRET" in words:
                return self._plan.secret
            if "KEY" in words:
                return self._plan.member
        return redirected(self._plan, wanted)


def install(plan: Plan) -> None:
    variables = Variables(plan)
    environ: Any = type(os.environ)
    put = environ.__setitem__

    def put_ours(self: Any, name: Any, value: Any) -> None:
        if isinstance(name, str) and isinstance(value, str):
            value = variables.value(name, value)
        put(self, name, value)

    environ.__setitem__ = put_ours

    def filter_file(dotenv: Any) -> None:
        """`dotenv_values` and pydantic's settings read the file past the environment."""
        parse = dotenv.DotEnv.parse

        def parse_ours(self: Any) -> Iterator[tuple[str, str | None]]:
            for name, value in parse(self):
                yield name, value and variables.value(name, value)

        dotenv.DotEnv.parse = parse_ours

    on_import("dotenv.main", filter_file)
