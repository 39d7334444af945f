"""How answers name an instrument: in full, or in the way that the request did."""

import re
from datetime import date
from typing import Final

from exchange.instruments import Instrument, Series, root_of
from exchange.prices import format_price
from gateway.application.naming import EXCHANGE_SYMBOL, OPTION, STOCK
from gateway.wire.values import format_date, parse_date

_MATURITY: Final = re.compile("(?<=\x01)(?:(?:200|205|541)=[^\x01]*\x01)+")
_CFI_CODE: Final = re.compile("(?<=\x01)461=([^\x01]*)\x01((?:(?:167|20[05]|541)=[^\x01]*\x01)*)")
_RIGHTS: Final = {"OC": "201=1\x01", "OP": "201=0\x01"}


def as_sent(fields: dict[int, str]) -> str:
    """The naming fields in the dictionary's order, to go into reports."""
    other, is_symbol = fields.get(48, ""), fields.get(22) == EXCHANGE_SYMBOL
    other = other if is_symbol or root_of(other) else ""
    text = f"55={fields.get(55) or other or '[N/A]'}\x01"
    if other:
        text += f"48={other}\x0122={EXCHANGE_SYMBOL}\x01"
    for tag in (461, 167, 200, 205, 541, 201, 202):
        if tag in fields and (tag != 167 or fields[tag] in (OPTION, STOCK)):
            text += f"{tag}={fields[tag]}\x01"
    return text


def for_version(echo: str, is_42: bool) -> str:
    """Respells what the version has no tag for: 4.2 lacks 461 and 541, and 4.4 lacks 205."""
    if echo.find("\x01") == len(echo) - 1:
        return echo
    if is_42 and "\x01461=" in echo:
        code = _CFI_CODE.search(echo)
        assert code is not None
        right = "" if "\x01201=" in echo else _RIGHTS.get(code[1][:2], "")
        echo = echo[: code.start()] + code[2] + right + echo[code.end() :]
    if ("\x01541=" if is_42 else "\x01205=") not in echo:
        return echo
    match = _MATURITY.search(echo)
    assert match is not None
    expiry = _expiry({int(pair[:3]): pair[4:] for pair in match[0].split("\x01") if pair})
    respelled = "" if expiry is None else _maturity(expiry, is_42)
    return echo[: match.start()] + respelled + echo[match.end() :]


def _expiry(fields: dict[int, str]) -> date | None:
    month = fields.get(200, "")
    day = fields.get(205, "").lstrip("0").zfill(2)
    return parse_date(fields.get(541) or (month if len(month) == 8 else month + day))


def _maturity(expiry: date, is_42: bool) -> str:
    day = format_date(expiry)
    return f"200={day[:6]}\x01" + (f"205={day[6:]}\x01" if is_42 else f"541={day}\x01")


def in_full(series: Instrument, is_42: bool) -> str:
    if not isinstance(series, Series):
        return f"55={series.symbol}\x01167=CS\x01"
    return (
        f"55={series.symbol}\x01167=OPT\x01{_maturity(series.expiry, is_42)}"
        f"201={int(series.call)}\x01202={format_price(series.strike)}\x01231=100\x01"
    )
