"""Keeps users' text from becoming a formula when a spreadsheet opens a CSV."""

_FORMULA_STARTS = ("=", "+", "-", "@")


def as_text(value: str) -> str:
    """For text alone: a negative number that passes through here stops being a number."""
    # Some spreadsheets skip blanks and control characters before they look for a formula.
    first = next((each for each in value if each.isprintable() and not each.isspace()), "")
    risky = first in _FORMULA_STARTS or value.startswith(("\t", "\r", "\n"))
    return f"'{value}" if risky else value
