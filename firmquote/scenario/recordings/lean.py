"""QuantConnect's LEAN files. Each has one symbol and no header, and its name says the rest."""

import io
import re
from datetime import date, time
from functools import cache

from exchange.instruments import is_osi_strike, osi_symbol
from exchange.prices import DOLLAR, MAX_PRICE
from firmquote.common import new_york
from firmquote.scenario.history import History
from firmquote.scenario.recordings.records import UnknownFormatError
from firmquote.scenario.recordings.rows.collector import Collector, Instrument
from firmquote.scenario.recordings.rows.lean_rows import LeanRows
from firmquote.scenario.recordings.source import Source

_KIND = "(?P<kind>quote|trade|openinterest)"
_SERIES = r"_(?P<style>american|european)_(?P<right>call|put)_(?P<strike>\d+)_(?P<expiry>\d{8})"
_DAY = r"(?P<day>\d{8})_(?P<symbol>[a-z0-9.]+)"
_NAMES = [
    re.compile(rf"{_DAY}_(?P<pace>minute|second|tick)_{_KIND}(?:{_SERIES})?\.csv"),
    re.compile(rf"{_DAY}_{_KIND}_(?P<pace>tick)\.csv"),
    re.compile(rf"(?P<symbol>[a-z0-9.]+)_{_KIND}{_SERIES}\.csv"),  # hourly or daily
]
_SECONDS = {"tick": 0, "second": 1, "minute": 60, "hour": 3600}
_STOCK_BAR = re.compile(rb"\d{8} \d\d:\d\d(,[0-9.]+){5}\s")
_MARKET = re.compile(r"([a-z]+)[/\\]\w+[/\\](?:tick|second|minute|hour|daily)[/\\]")
_OTHER_MARKETS = ("cfd", "crypto", "cryptofuture", "forex", "future", "futureoption")


def read_by_name(source: Source, settings: History, collector: Collector) -> bool:
    """False if it has none of LEAN's names."""
    name = source.base_name().lower()
    match = next(filter(None, (pattern.fullmatch(name) for pattern in _NAMES)), None)
    if match is not None:
        _read(source, match.groupdict(), settings, collector)
    return match is not None


def read_stock_bars(source: Source, start: bytes, settings: History, collector: Collector) -> bool:
    """Hourly and daily ones, whose name is just the symbol. False if these are none."""
    match = re.fullmatch(r"([a-z0-9.]+)\.csv", source.base_name().lower())
    if match is None or not _STOCK_BAR.match(start):
        return False
    _read(source, {"symbol": match[1], "kind": "trade"}, settings, collector)
    return True


def _read(source: Source, name: dict[str, str], settings: History, collector: Collector) -> None:
    market = match[1] if (match := _MARKET.search(source.name)) else ""
    if market in _OTHER_MARKETS:
        raise UnknownFormatError(f"LEAN's {market} data is not of stocks or their options")
    rows = LeanRows(
        collector,
        _instrument(name, collector),
        _midnight(name["day"]) if name.get("day") else 0,
        _SECONDS[name.get("pace", "hour")],
        DOLLAR if market == "index" else 1,
        settings.daily_at,
    )
    with source.open() as file:
        lines = io.TextIOWrapper(file, "utf-8", "replace")
        if name["kind"] == "quote":
            rows.quotes(lines)
        elif name["kind"] == "trade":
            rows.trades(lines)
        else:
            rows.open_interest(lines)


def _instrument(name: dict[str, str], collector: Collector) -> Instrument:
    root = name["symbol"].upper()
    if not name.get("right"):
        return collector.stock(root)
    stock, root, strike = root, root.replace(".", ""), int(name["strike"])
    if len(root) > 5 or not is_osi_strike(strike) or strike > MAX_PRICE:
        raise UnknownFormatError("OPRA has no room for this root or strike")
    if stock != root:
        collector.stock_of[root] = stock
    if name["style"] == "european":
        collector.european.add(root)
    expiry = date.fromisoformat(name["expiry"])
    return collector.series(osi_symbol(root, expiry, name["right"] == "call", strike))


@cache
def _midnight(day: str) -> int:
    """Counted back from noon, so that it holds on a day when the clocks change."""
    return new_york.at(date.fromisoformat(day), time(12)) - 12 * 3600 * 10**9
