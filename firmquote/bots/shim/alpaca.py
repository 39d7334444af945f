"""Points alpaca-py at the market. It reads no variable, so its hosts and keys are replaced."""

from __future__ import annotations

import functools
from enum import Enum
from typing import Any

from .hooks import on_import
from .plan import Plan
from .variables import redirected

_NO_BROKER = (
    "this market lacks the broker's API: use paper, or set server.broker_port in a scenario"
)


def install(plan: Plan) -> None:
    def replace_hosts(enums: Any) -> None:
        members = enums.BaseURL.__members__
        ours = {name: redirected(plan, each.value) for name, each in members.items()}
        enums.BaseURL = Enum("BaseURL", ours, type=str, module=enums.__name__)  # type: ignore[misc]

    def adopt(client: Any, address: str) -> None:
        """For keys and a `url_override` that are written in the bot itself."""
        original = client.__init__

        @functools.wraps(original)
        def init(self: Any, *args: Any, **kwargs: Any) -> None:
            if "broker_port" not in plan.ports:
                raise RuntimeError(_NO_BROKER)
            original(self, *args, **kwargs)
            self._api_key, self._secret_key = plan.member, plan.secret
            given = getattr(self, address)
            setattr(self, address, redirected(plan, getattr(given, "value", given)))

        client.__init__ = init

    def adopt_rest(rest: Any) -> None:
        # A bot with no account has no keys at all, which the SDK would refuse.
        keys = plan.member, plan.secret, None
        rest.RESTClient._validate_credentials = staticmethod(lambda *_, **__: keys)
        adopt(rest.RESTClient, "_base_url")

    on_import("alpaca.common.enums", replace_hosts)
    on_import("alpaca.common.rest", adopt_rest)
    on_import("alpaca.trading.stream", lambda module: adopt(module.TradingStream, "_endpoint"))
    on_import("alpaca.data.live.websocket", lambda module: adopt(module.DataStream, "_endpoint"))
