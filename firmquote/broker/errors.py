"""Refusals, with the broker's status codes and error bodies."""

from typing import Any, Final

from exchange.reasons import Reason

Json = dict[str, Any]

_STATUSES: Final = {
    Reason.BUYING_POWER: 403,
    Reason.NOT_AUTHORIZED: 403,
    Reason.TOO_MANY_ORDERS: 403,
    Reason.TOO_LARGE: 403,
    Reason.RATE_LIMIT: 429,
    Reason.STOPPED: 503,
}
_LONGEST_MESSAGE: Final = 600  # it may repeat what was sent


class BrokerError(Exception):
    def __init__(self, status: int, text: str, **more: Any) -> None:
        super().__init__(text)
        self.status = status
        self.body = error_body(status, text) | more


def error_body(status: int, text: str) -> Json:
    shown = text[:_LONGEST_MESSAGE].encode(errors="replace").decode()
    return {"code": status * 100_000 + 10_000, "message": shown}


def invalid(text: str, **more: Any) -> BrokerError:
    return BrokerError(422, text, **more)


def refused(reason: Reason, text: str) -> BrokerError:
    """By the market."""
    text = text.replace("not enough buying power", "insufficient buying power")  # bots look for it
    return BrokerError(_STATUSES.get(reason, 422), text)
