"""A FIX message as a person reads it."""

import re
from typing import Final, Literal

from pydantic import BaseModel, Field

from gateway.wire.dictionary import NAMES, SOH
from gateway.wire.secrets import masked


def _table(text: str) -> dict[str, str]:
    return dict(row.strip().split(" ", 1) for row in text.split(";"))


_STATES: Final = _table(
    "0 new; 1 partially filled; 2 filled; 4 cancelled; 5 replaced; 6 pending cancel; 8 rejected;"
    "C expired; D restated; E pending replace; F trade; G trade corrected; H trade busted; I status"
)
_MEANINGS: Final = {
    35: _table(
        "0 Heartbeat; 1 TestRequest; 2 ResendRequest; 3 Reject; 4 SequenceReset; 5 Logout;"
        "6 IndicationOfInterest; 8 ExecutionReport; 9 OrderCancelReject; A Logon;"
        "D NewOrderSingle; F OrderCancelRequest; G OrderCancelReplaceRequest; H OrderStatusRequest;"
        "V MarketDataRequest; W MarketDataSnapshot; X MarketDataIncrementalRefresh;"
        "Y MarketDataRequestReject; Z QuoteCancel; b MassQuoteAcknowledgement;"
        "c SecurityDefinitionRequest; d SecurityDefinition; e SecurityStatusRequest;"
        "f SecurityStatus; g TradingSessionStatusRequest; h TradingSessionStatus; i MassQuote;"
        "j BusinessMessageReject; q OrderMassCancelRequest; r OrderMassCancelReport;"
        "s NewOrderCross; x SecurityListRequest; y SecurityList; AF OrderMassStatusRequest"
    ),
    39: _STATES,
    40: _table("1 market; 2 limit; 5 market on close; B limit on close; P pegged"),
    54: _table("1 buy; 2 sell; 5 sell short"),
    59: _table("0 day; 1 GTC; 2 at the open; 3 IOC; 4 FOK; 7 at the close"),
    150: _STATES,
    201: _table("0 put; 1 call"),
    204: _table("0 customer; 1 firm; 2 broker-dealer; 5 market maker; 8 professional"),
}
_REJECTS: Final = frozenset("39Yj")


class FixField(BaseModel):
    tag: int | None = Field(description="Null where the text is not a field")
    name: str | None
    value: str
    meaning: str | None


class FixMessage(BaseModel):
    direction: Literal["in", "out"] = Field(description="As the server sees it")
    sequence: int | None
    type: str
    text: str = Field(description="One line; for a reject, its cause")
    reject: bool
    raw: str = Field(description="With | for SOH, and cut short if it is long")
    fields: list[FixField]


def _number(text: str) -> int | None:
    return int(text) if re.fullmatch("[0-9]{1,15}", text) else None


def _field(text: str) -> FixField:
    label, equals, value = text.partition("=")
    tag = _number(label) if equals else None
    if tag is None:
        return FixField(tag=None, name=None, value=text, meaning=None)
    meaning = _MEANINGS.get(tag, {}).get(value)
    return FixField(tag=tag, name=NAMES.get(tag), value=value, meaning=meaning)


def decode(message: str | bytes) -> FixMessage:
    """A session keeps what came in as text, and what went out as bytes."""
    raw = message if isinstance(message, str) else message.decode("latin-1")
    raw = masked(raw)
    fields = [_field(text) for text in raw.split(SOH) if text]
    values = {field.tag: field.value for field in fields}
    words = {field.tag: field.meaning or field.value for field in fields}
    reject = (
        values.get(35) in _REJECTS
        or values.get(150) == "8"
        or values.get(531) == "0"
        or not values.keys().isdisjoint((300, 368))
    )
    return FixMessage(
        direction="in" if isinstance(message, str) else "out",
        sequence=_number(values.get(34, "")),
        type=words.get(35, "garbled"),
        text=_summary(words),
        reject=reject,
        raw=raw.replace(SOH, "|"),
        fields=fields,
    )


def _summary(words: dict[int | None, str]) -> str:
    size, price = (32, 31) if 32 in words else (38, 44)
    parts = [words.get(tag) for tag in (35, 11, 150, 54, size, 55)]
    if price in words:
        parts.append(f"at {words[price]}")
    if 45 in words:
        parts.append(f"of message {words[45]}")
    line = " ".join(filter(None, parts))
    return f"{line}: {words[58]}" if 58 in words else line
