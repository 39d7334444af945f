"""The ways that FIX names a series, and how a report repeats the way that was used."""

import re
from datetime import date
from typing import Final

from exchange.directory import Directory
from exchange.instruments import Instrument, Series, is_osi_strike, osi_symbol, root_of, unpadded
from exchange.listing import Listing
from exchange.prices import DOLLAR, format_price
from exchange.reasons import Reason, RefusalError
from gateway.wire.message import Message
from gateway.wire.values import parse_date, scaled

NAMING_TAGS: Final = (167, 200, 205, 541, 201, 202)  # besides 55
_MATURITY: Final = re.compile("(?<=\x01)(?:(?:200|205|541)=[^\x01]*\x01)+")
_HINT: Final = "name a series by its OSI symbol, or by root, 200+205 or 541, 201 and 202"


def any_naming(message: Message) -> bool:
    """Whether Symbol (55) has company."""
    maturity = message.has(200) or message.has(541)
    return maturity or message.has(167) or message.has(201) or message.has(202)


def is_spelled_out(fields: dict[int, str]) -> bool:
    return 202 in fields or 200 in fields or 541 in fields or 201 in fields


def named_series(fields: dict[int, str]) -> str:
    """The market's name for what the fields describe: a series, or else just tag 55."""
    symbol = unpadded(fields.get(55, ""))
    if not is_spelled_out(fields):
        return symbol
    root = root_of(symbol)
    if root:
        fields = _parts_of(symbol) | fields  # so that even one field that disagrees is noticed
    expiry = _expiry(fields)
    if expiry is None or 201 not in fields or 202 not in fields:
        raise RefusalError(Reason.UNKNOWN_SERIES, f"the series is not fully named; {_HINT}")
    strike = scaled(fields[202], DOLLAR)
    if not is_osi_strike(strike) or not 2000 <= expiry.year <= 2099:
        text = f"no series has strike {fields[202][:20]} and expiry {expiry}"
        raise RefusalError(Reason.UNKNOWN_SERIES, text)
    spelled = osi_symbol(root or symbol.rstrip(), expiry, fields[201] == "1", strike)
    if root and spelled != symbol:
        text = f"Symbol (55) is {symbol}, but the other fields describe {spelled}"
        raise RefusalError(Reason.UNKNOWN_SERIES, text)
    return spelled


def named_listings(directory: Directory, fields: dict[int, str]) -> list[Listing]:
    """A stock's name means the stock, and with 167=OPT all the series on it."""
    name = named_series(fields)
    if fields.get(167) == "OPT":
        return directory.series_in(name)
    return [directory.stocks[name]] if name in directory.stocks else directory.in_scope(name)


def _parts_of(symbol: str) -> dict[int, str]:
    return {
        200: f"20{symbol[-15:-11]}",
        205: symbol[-11:-9],
        201: "1" if symbol[-9] == "C" else "0",
        202: f"{symbol[-8:-3]}.{symbol[-3:]}",
    }


def _expiry(fields: dict[int, str]) -> date | None:
    month = fields.get(200, "")
    day = fields.get(205, "").lstrip("0").zfill(2)
    return parse_date(fields.get(541) or (month if len(month) == 8 else month + day))


def as_sent(fields: dict[int, str]) -> str:
    """The naming fields in the dictionary's order, to go into reports."""
    text = f"55={fields.get(55, '[N/A]')}\x01"
    if fields.get(167) in ("OPT", "CS"):
        text += f"167={fields[167]}\x01"
    return text + "".join(f"{tag}={fields[tag]}\x01" for tag in NAMING_TAGS[1:] if tag in fields)


def for_version(echo: str, is_42: bool) -> str:
    """Respells a maturity that the version has no tag for: 4.2 lacks 541, and 4.4 lacks 205."""
    if ("\x01541=" if is_42 else "\x01205=") not in echo:
        return echo
    match = _MATURITY.search(echo)
    assert match is not None
    expiry = _expiry({int(pair[:3]): pair[4:] for pair in match[0].split("\x01") if pair})
    respelled = "" if expiry is None else _maturity(expiry, is_42)
    return echo[: match.start()] + respelled + echo[match.end() :]


def _maturity(expiry: date, is_42: bool) -> str:
    day = expiry.isoformat().replace("-", "")
    return f"200={day[:6]}\x01" + (f"205={day[6:]}\x01" if is_42 else f"541={day}\x01")


def in_full(series: Instrument, is_42: bool) -> str:
    if not isinstance(series, Series):
        return f"55={series.symbol}\x01167=CS\x01"
    return (
        f"55={series.symbol}\x01167=OPT\x01{_maturity(series.expiry, is_42)}"
        f"201={int(series.call)}\x01202={format_price(series.strike)}\x01231=100\x01"
    )
