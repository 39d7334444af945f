"""What a recording holds. A time is when the record became known, so a bar's is its end."""

from datetime import date
from typing import NamedTuple

from firmquote.common.errors import UserError


class Quote(NamedTuple):
    """A series' quote is never locked or crossed. A stock's may be locked."""

    time: int
    bid: int  # zero if there is none, as with the offer
    offer: int
    bid_size: int  # zero if the recording gives none
    offer_size: int
    bid_venue: str  # OPRA's letter, or empty
    offer_venue: str


class Trade(NamedTuple):
    """One trade, or a bar of them."""

    time: int
    price: int  # a bar's close
    size: int  # zero for a price alone, such as an index's level
    open: int
    high: int
    low: int
    seconds: int  # the bar's length, and zero for one trade


class TradingDay(NamedTuple):
    day: date  # in New York
    first: int
    last: int


class Tally(NamedTuple):
    rows: int
    first: str  # the file and row where it was first seen


class Findings(NamedTuple):
    formats: dict[str, int]  # how many files of each
    rows: int
    skipped: dict[str, Tally]  # by cause
    kept: dict[str, Tally]  # dirty rows that are used, by cause
    left_out: list[str]  # files in a folder or zip that are no recordings, each with why


class UnknownFormatError(ValueError):
    """The file is no recording, which is no mistake in a folder."""


class RecordingError(UserError):
    """Names the file, the row and the cause."""
