"""Recorded quotes as the market, and how to read what their files leave open."""

from datetime import time
from pathlib import Path
from typing import Annotated, Literal
from zoneinfo import ZoneInfo

from pydantic import AfterValidator

from firmquote.scenario.clock import TimeOfDay
from firmquote.scenario.fields import Root, Section
from firmquote.scenario.listings import DateOrder


def _zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise ValueError("name a time zone, such as UTC or America/Chicago") from None
    return name


class History(Section):
    files: list[Path] = []
    # The rest is for CSV files.
    date_order: DateOrder | None = None
    decimal_mark: Literal[".", ","] | None = None
    time_zone: Annotated[str, AfterValidator(_zone)] = "America/New_York"
    daily_at: TimeOfDay = time(16)  # when a row with a date and no time is known
    root: Root | None = None  # of a file that names none
