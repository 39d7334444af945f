"""Sends a request, waits for all that it causes at once, and raises its refusal."""

import itertools
import secrets
from dataclasses import dataclass, field
from typing import Final

from firmquote.client.errors import RejectedError
from firmquote.client.fix import quotes
from firmquote.client.fix.codec import Fields, Received
from firmquote.client.fix.link import FixLink

__tracebackhide__ = True  # as in trader.py

# By message type: the tag that names the request, the tag of the reason, and what marks a refusal.
_REFUSALS: Final = {
    "8": (11, 103, (150, "8")),
    "9": (11, 102, (35, "9")),
    "r": (11, 532, (531, "0")),
    "b": (117, 300, (297, "5")),
    "Y": (262, 281, (35, "Y")),
    "AM": (710, 723, (722, "2")),
    "AO": (710, 728, (729, "2")),
    "3": (45, 373, (35, "3")),
    "j": (45, 380, (35, "j")),
}


@dataclass(slots=True)
class _Request:
    refusal: RejectedError | None = None
    refused_entries: dict[int, RejectedError] = field(default_factory=dict)


class Asker:
    def __init__(self, link: FixLink) -> None:
        self._link = link
        self._requests: dict[str | int, _Request] = {}
        # A ClOrdID is good once a day, however often the program is started.
        prefix = secrets.token_hex(4)
        self._ids = (f"{prefix}-{number}" for number in itertools.count(1))

    def new_id(self) -> str:
        return next(self._ids)

    async def ask(self, kind: str, body: Fields, request_id: str) -> dict[int, RejectedError]:
        """Raises a refusal of the whole, and returns those of a mass quote's entries."""
        link, request = self._link, _Request()
        link.check()
        await link.until(lambda: link.up, None, lambda: f"request 35={kind} could not be sent")
        keys = request_id, link.send(kind, body)
        self._requests.update(dict.fromkeys(keys, request))
        try:
            await link.sync(f"request {request_id} (35={kind}) has no answer, and may yet act")
        finally:
            for key in keys:
                self._requests.pop(key, None)
        if request.refusal is not None:
            raise request.refusal
        return request.refused_entries

    def hear(self, message: Received) -> None:
        if message[35] not in _REFUSALS:
            return
        naming, reason, (tag, mark) = _REFUSALS[message[35]]
        key = message.get(naming, "")
        request = self._requests.get(int(message[45]) if naming == 45 else key)
        if request is None:
            return
        if message[35] == "b" and 299 in message:
            request.refused_entries = quotes.refused_entries(message)
        elif message.get(tag) == mark:
            code = int(message[reason]) if reason in message else None
            request.refusal = RejectedError(message.get(58, "rejected"), code)
