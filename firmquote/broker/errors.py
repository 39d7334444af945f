"""Refusals, with the broker's status codes and error bodies."""

from collections.abc import Callable
from typing import Any, Final

from exchange.reasons import Reason, RefusalError
from firmquote.simulation.control.controls import RejectedError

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


REFUSALS: Final = (BrokerError, RefusalError, RejectedError)


def answer_to(error: BrokerError | RefusalError | RejectedError) -> tuple[int, Json]:
    """The status and body for a refusal, our own or the market's."""
    if isinstance(error, BrokerError):
        return error.status, error.body
    status = _STATUSES.get(error.reason, 422)
    text = error.text.replace("not enough buying", "insufficient buying")  # bots look for it
    return status, error_body(status, text)


def attempt(action: Callable[[], Any]) -> tuple[int, Any]:
    """The status and body of one part of a call that does many things."""
    try:
        return 200, action()
    except REFUSALS as error:
        return answer_to(error)
