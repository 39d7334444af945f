"""Which line carries a series, and the file that lists it."""

from zlib import crc32

from exchange.instruments import Series
from exchange.prices import format_price
from feeds import opra
from feeds.bbo import SeriesBbo
from feeds.line import Line


class MappedBbo(SeriesBbo):
    """It holds its line, so that a quote needs no second look-up."""

    def __init__(self, series: Series, line: Line) -> None:
        super().__init__(series)
        self.line = line


def deal(roots: list[str], lines: list[Line], spread: dict[str, int]) -> dict[str, list[Line]]:
    """Each root starts one line after the last, so spreading one moves no other."""
    return {
        root: [lines[(at + step) % len(lines)] for step in range(spread.get(root, 1))]
        for at, root in enumerate(roots)
    }


def choose(series: Series, lines: list[Line]) -> Line:
    """By the symbol alone, so that a restart or a new listing moves no series."""
    return lines[crc32(series.symbol.encode()) % len(lines)]


def file_row(series: Series, line: int) -> str:
    expiry, strike = series.expiry, format_price(series.strike)
    expiration = f"{chr(opra.month_code(series))}{expiry.day:02d}{expiry.year % 100:02d}"
    return f"{series.root},{expiration},,{strike},{line},\n"
