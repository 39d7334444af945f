"""The fields of stop, timed, reserve, minimum quantity and all or none orders, in and out."""

from datetime import date
from typing import Final

from exchange.commands import LATEST_EXPIRY, Contingency, NewOrder
from exchange.contingencies import NONE
from exchange.prices import DOLLAR, format_price
from exchange.reasons import Reason, RefusalError
from exchange.terms import TimeInForce
from gateway.application.screening import named, refused, unsupported
from gateway.wire.message import Message
from gateway.wire.values import TimeReader, TimeWriter, format_date, parse_date, scaled

_TIMES: Final = TimeWriter()


def read_contingency(terms: NewOrder, message: Message) -> None:
    """A replace keeps what it does not mention, and takes a size away with 0."""
    old, instructions = terms.contingency or NONE, message.get(18)
    time = 0
    day: date | None = None
    if message.has(126) or message.has(432):
        time, day = _read_time(message.get(126)), parse_date(message.get(432))
    elif terms.time_in_force is TimeInForce.GTD:
        time, day = old.expire_time, old.expire_date
    asked = Contingency(
        _read_stop(message, old.stop),
        _read_size(message, 111, old.shown),
        _read_size(message, 110, old.minimum),
        "G" in instructions if instructions else old.all_or_none,
        time,
        day,
    )
    terms.contingency = asked.or_none()


def _read_stop(message: Message, kept: int) -> int:
    order_type, text = message.get(40), message.get(99)
    stop = scaled(text, DOLLAR) if text else 0
    if order_type != "3" and order_type != "4":
        if stop:
            raise refused(99, text, "use OrdType (40) 3 stop or 4 stop limit, or leave it out")
        return 0
    if stop > 0 or (kept and not text):
        return stop or kept
    sent = f"{text[:24]} is not allowed" if text else "is missing"
    raise RefusalError(Reason.BAD_PRICE, f"{named(99)} {sent}; use a price on the tick")


def _read_size(message: Message, tag: int, kept: int) -> int:
    text = message.get(tag)
    size = scaled(text, 1) if text else kept
    if size < 0:
        why = f"{named(tag)} {text[:24]} is not allowed; use whole contracts, or 0 for none"
        raise RefusalError(Reason.BAD_QUANTITY, why)
    return size


def _read_time(text: str) -> int:
    time = max(TimeReader().read(text), 1) if text else 0
    if time > LATEST_EXPIRY:
        raise unsupported(126, text, "a time before the year 2100, or 59=1 for GTC")
    return time


def contingency_fields(asked: Contingency, has_instructions: bool) -> str:
    """For a report, each after an SOH. An order entered over HTTP has no 18 to echo."""
    text = f"\x0199={format_price(asked.stop)}" if asked.stop else ""
    if asked.minimum:
        text += f"\x01110={asked.minimum}"
    if asked.shown:
        text += f"\x01111={asked.shown}"
    if asked.expire_time:
        text += f"\x01126={_TIMES.write(asked.expire_time)}"
    if asked.expire_date is not None:
        text += f"\x01432={format_date(asked.expire_date)}"
    return text + "\x0118=G" if asked.all_or_none and not has_instructions else text
