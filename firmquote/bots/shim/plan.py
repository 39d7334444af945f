"""What the launcher tells the shim."""

from __future__ import annotations

import json
from typing import NamedTuple

VARIABLE = "FIRMQUOTE_SHIM"
HOST = "127.0.0.1"
DUMMY_SECRET = "not-a-real-secret"


class Plan(NamedTuple):
    ports: dict[str, int]  # as in the ready file
    member: str = "BOT"
    secret: str = DUMMY_SECRET
    allowed: tuple[str, ...] = ()
    proxy_ports: tuple[int, ...] = ()  # of the proxies on loopback that the user's shell named
    market_time: bool | None = True  # None: once the bot imports alpaca-py
    fast: bool = False
    until: int | None = None  # nanoseconds

    @classmethod
    def read(cls, text: str) -> Plan:
        return cls(**json.loads(text))

    def written(self) -> str:
        return json.dumps(self._asdict())

    def broker(self, scheme: str) -> str:
        """Port 0, where nothing can listen, if the market lacks the broker's API."""
        return f"{scheme}://{HOST}:{self.ports.get('broker_port', 0)}"
