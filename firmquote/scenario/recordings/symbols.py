"""Tells a series from a stock by the way that a recording spells it."""

import re

from firmquote.scenario.listings import split_symbol
from firmquote.scenario.recordings.rows.collector import Collector, Instrument
from firmquote.scenario.series_csv.column import unreadable

_STOCK = re.compile(r"[A-Z][A-Z0-9.]{0,7}")
_LONG_ROOT = re.compile(r"[A-Z0-9]{6}[0-9]{6}[CP][0-9]{8}")


def stock_name(cell: str) -> str:
    name = re.sub(r"[/ -]", ".", cell.upper().removeprefix("I:").lstrip("^$"))
    if not _STOCK.fullmatch(name):
        raise unreadable("symbol", cell)
    return name


def instrument_named(cell: str, collector: Collector) -> Instrument | None:
    """None for a root of six letters, for which OPRA's feed has no room."""
    symbol = cell.upper().removeprefix("O:")
    if _LONG_ROOT.fullmatch(symbol):
        return None
    try:
        split_symbol(symbol)
    except ValueError:
        return collector.stock(stock_name(cell))
    return collector.series(symbol.replace(" ", ""))
