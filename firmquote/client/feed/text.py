"""Renders feed items as aligned text or JSON, one line each."""

import json
import re
from dataclasses import fields, is_dataclass
from datetime import datetime
from decimal import Decimal
from enum import Enum
from functools import lru_cache
from typing import Final
from zoneinfo import ZoneInfo

from firmquote.client.feed.opra_codes import Code, SaleType
from firmquote.client.feed.opra_messages import (
    Administrative,
    Best,
    Control,
    Gap,
    IndexValue,
    Item,
    LastSale,
    Message,
    OpenInterest,
    Quote,
    SeriesMapping,
    SeriesMessage,
    Summary,
    Unknown,
    root_of,
    unknown_in,
)

_NEW_YORK: Final = ZoneInfo("America/New_York")
_VENUES: Final = {
    "A": "AMERICAN",
    "B": "BOX",
    "C": "CBOE",
    "D": "EMERALD",
    "E": "EDGX",
    "G": "MX2",
    "H": "GEMX",
    "I": "ISE",
    "J": "MRX",
    "M": "MIAX",
    "N": "ARCA",
    "O": "OPRA",
    "P": "PEARL",
    "Q": "NOM",
    "S": "SAPPHIRE",
    "T": "BX",
    "U": "MEMX",
    "V": "IEX",
    "W": "C2",
    "X": "PHLX",
    "Z": "BATS",
}
_KINDS: Final[dict[type, str]] = {
    Quote: "quote",
    LastSale: "last_sale",
    OpenInterest: "open_interest",
    Summary: "summary",
    IndexValue: "index_value",
    SeriesMapping: "series_mapping",
    Administrative: "administrative",
    Control: "control",
    Unknown: "unknown",
    Gap: "gap",
}
_SALES: Final = {
    SaleType.AUTO: "electronic",
    SaleType.ISOI: "intermarket sweep",
    SaleType.REOP: "first after a halt",
    SaleType.CNCL: "cancels the latest trade",
    SaleType.CNCO: "cancels the opening trade",
    SaleType.CNOL: "cancels the only trade",
    SaleType.CANC: "cancels an earlier trade",
    SaleType.LATE: "late",
    SaleType.OSEQ: "late, out of order",
    SaleType.OPNL: "opening, late",
    SaleType.OPEN: "opening, late, out of order",
    SaleType.SLAN: "auction",
    SaleType.SLAI: "sweep auction",
    SaleType.SLCN: "cross",
    SaleType.SCLI: "sweep cross",
    SaleType.SLFT: "floor",
    SaleType.MLET: "multi-leg",
    SaleType.MLAT: "multi-leg auction",
    SaleType.MLCT: "multi-leg cross",
    SaleType.MLFT: "multi-leg floor",
    SaleType.MESL: "multi-leg against single legs",
    SaleType.MASL: "multi-leg auction against single legs",
    SaleType.MFSL: "multi-leg floor against single legs",
    SaleType.TLET: "stock-option",
    SaleType.TLAT: "stock-option auction",
    SaleType.TLCT: "stock-option cross",
    SaleType.TLFT: "stock-option floor",
    SaleType.TESL: "stock-option against single legs",
    SaleType.TASL: "stock-option auction against single legs",
    SaleType.TFSL: "stock-option floor against single legs",
    SaleType.CBMO: "proprietary multi-leg floor",
    SaleType.MCTP: "compression",
    SaleType.EXHT: "extended hours",
}
_UNPRINTABLE: Final = re.compile(r"[^ -~]")


def printable(text: str) -> str:
    """`text` with everything that a terminal could act on spelt out."""
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], text)


def as_text(item: Item) -> str:
    if isinstance(item, Gap):
        span = f"from {item.first}" if item.last is None else f"{item.first} to {item.last}"
        return printable(f"GAP on line {item.line}: lost messages {span}: {item.reason}")
    seconds, nanos = divmod(item.time_ns, 10**9)
    symbol = (item.symbol if isinstance(item, SeriesMessage | Unknown) else root_of(item)) or ""
    note = "  (snapshot)" if item.snapshot and symbol else "  (resent)" if item.resent else ""
    time = f"{_clock(seconds)}.{nanos // 1000:06d}"
    return printable(f"{time} {_venue(item.participant):<8} {symbol:<20} {_body(item)}{note}")


def as_json(item: Item) -> str:
    record = {"kind": _KINDS[type(item)], **_record(item)}
    if isinstance(item, Message):
        record["venue"] = _venue(item.participant)
    if isinstance(item, Quote):
        record |= {"bid_firm": item.bid_firm, "offer_firm": item.offer_firm}
    if isinstance(item, LastSale):
        record["is_cancel"] = item.is_cancel
    if novelty := unknown_in(item):
        record["unknown"] = novelty
    return json.dumps(record)


def _record(value: object) -> dict[str, object]:
    assert is_dataclass(value)
    return {f.name: _plain(getattr(value, f.name)) for f in fields(value) if f.name != "block"}


def _plain(value: object) -> object:
    if isinstance(value, Decimal):
        return _price(value)
    if isinstance(value, Enum):
        return value.name
    return _record(value) if is_dataclass(value) else value


def _body(message: Message) -> str:
    match message:
        case Quote(bbo=bbo):
            absent = "-" if bbo.complete else "?"
            return (
                f"quote {_sized(message.bid, message.bid_size)}"
                f" / {_sized(message.offer, message.offer_size)} {_words(message.condition):<14}"
                f" BBO {_best(bbo.bid, absent)} / {_best(bbo.offer, absent)}"
            ).rstrip()
        case LastSale():
            kind = _SALES.get(message.type) or _words(message.type)
            return f"trade {_sized(message.price, message.volume)}   {kind}"
        case OpenInterest():
            return f"open interest {message.open_interest}"
        case Summary():
            names = ("open", "high", "low", "last", "net_change", "bid", "offer")
            prices = " ".join(f"{n.replace('_', ' ')} {_price(getattr(message, n))}" for n in names)
            return (
                f"summary {prices} volume {message.volume} open interest {message.open_interest}"
                f" underlying {_price(message.underlying_price)}"
            )
        case IndexValue():
            values = (message.value, message.bid, message.offer)
            return "index " + " / ".join(_price(value) for value in values if value is not None)
        case SeriesMapping():
            return f"carried on line {message.assigned_line}"
        case Administrative():
            return f"text  {message.text}".rstrip(" ")
        case Control():
            kind = "roll-over" if message.rollover else _words(message.type)
            return f"{kind}, line {message.line} at {message.sequence}"
        case Unknown():
            return f"passed over, line {message.line} at {message.sequence}: {message.reason}"
    raise TypeError(f"cannot render a {type(message).__name__}")


@lru_cache(maxsize=8)
def _clock(seconds: int) -> str:
    return f"{datetime.fromtimestamp(seconds, _NEW_YORK):%H:%M:%S}"


def _venue(participant: str) -> str:
    return _VENUES.get(participant, participant)


def _words(code: Code) -> str:
    return code.name.lower().replace("_", " ") if code.known else f"unknown type {code.value!a}"


def _price(price: Decimal) -> str:
    """Cents always, and finer digits only where they count, whatever the wire's denominator."""
    whole, _, fraction = f"{price:f}".partition(".")
    return f"{whole}.{fraction.rstrip('0'):0<2}"


def _sized(price: Decimal, size: int) -> str:
    return f"{_price(price):>9} x {size:<6}"


def _best(best: Best | None, absent: str) -> str:
    if best is None:
        return f"{absent:>9}{'':18}"
    return f"{_sized(best.price, best.size)} {_venue(best.participant):<8}"
