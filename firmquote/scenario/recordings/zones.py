"""The time zones that a CSV file may name: in a heading, in a column, or after a time."""

import re
from datetime import datetime, timedelta, timezone, tzinfo
from functools import lru_cache
from zoneinfo import ZoneInfo

_NAMES = {
    "UTC": "utc gmt z",
    "America/New_York": "et est edt eastern us/eastern ny york",
    "America/Chicago": "ct cst cdt central chicago",
    "America/Denver": "mt mst mdt mountain denver",
    "America/Los_Angeles": "pt pst pdt pacific angeles",
    "Europe/London": "bst london",
    "Europe/Berlin": "cet cest berlin",
}
_AHEAD = r" *([+-])([01]?[0-9]):?([0-5][0-9])?"
_OFFSET = re.compile(rf"(?:UTC|GMT)?{_AHEAD}", re.I)
_OFFSET_WITHIN = re.compile(rf"(?:UTC|GMT){_AHEAD}", re.I)


def zone_within(text: str) -> tzinfo | None:
    """In a heading such as "time (CT)", or in a column of zones. It holds all the year."""
    offset = _OFFSET_WITHIN.search(text)
    if offset and (fixed := _fixed(offset)).utcoffset(None):
        return fixed
    words = {*re.findall(r"[a-z]+", text.lower()), *(["utc"] if "utc" in text.lower() else [])}
    return next((ZoneInfo(key) for key, names in _NAMES.items() if words & {*names.split()}), None)


@lru_cache(maxsize=64)
def zone_after_time(text: str) -> tzinfo | None:
    """Here EST and EDT are meant to the letter, as they tell apart the hour that comes twice."""
    if offset := _OFFSET.fullmatch(text):
        return _fixed(offset)
    for key, names in _NAMES.items():
        if text.lower() in (key.lower(), *names.split()):
            zone = ZoneInfo(key)
            for season in (datetime(2000, 1, 1, tzinfo=zone), datetime(2000, 7, 1, tzinfo=zone)):
                if season.tzname() == text.upper():
                    return timezone(season.utcoffset() or timedelta())
            return zone
    return None


def _fixed(offset: re.Match[str]) -> timezone:
    ahead = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
    return timezone(ahead if offset[1] == "+" else -ahead)
