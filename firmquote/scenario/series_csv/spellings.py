"""What a cell may mean. Each reader gives the cell's value under every convention that fits it."""

import re
from datetime import date, timedelta
from decimal import Decimal

from exchange.prices import DOLLAR, MAX_PRICE

DATE_ORDERS = ("dmy", "mdy", "ymd")
DECIMAL_MARKS = (".", ",")
TYPES = {"C": True, "CALL": True, "CALLS": True, "P": False, "PUT": False, "PUTS": False}

_MONTHS = "january february march april may june july august september october november december"
_WEEKDAY = re.compile(r"\b(mon|tue|wed|thu|fri|sat|sun)[a-z]*\b")
_TIME = re.compile(r"[ t,]+[0-9]{1,2}:[0-9]{2}[0-9:.]* *([ap]m)? *(z|utc|[+-][0-9:]{2,5})?$")
_DAY_ZERO = date(1899, 12, 30)  # of a spreadsheet's day numbers
_THOUSANDTH = Decimal("0.001")
_FLOAT_NOISE = Decimal("1e-8")


def dates(cell: str) -> dict[str, date]:
    text = _WEEKDAY.sub("", _TIME.sub("", cell.lower())).strip(" ,")
    if re.fullmatch(r"[0-9]{5}([.,][0-9]+)?", text):
        day = _DAY_ZERO + timedelta(days=int(text[:5]))
        return _any_order(_date(str(day.year), str(day.month), str(day.day)))
    if re.fullmatch(r"[0-9]{6}|[0-9]{8}", text):
        text = f"{text[:-4]}-{text[-4:-2]}-{text[-2:]}"
    words = re.findall(r"[a-z]+|[0-9]+", re.sub(r"(?<=[0-9])(st|nd|rd|th)\b", "", text))
    if len(words) != 3:
        return {}
    first, second, third = words
    if len(first) == 4 and first.isdigit():
        return _any_order(_date(first, second, third))
    if first.isalpha():
        return _any_order(_date(third, first, second))
    if second.isalpha():
        return _any_order(_date(third, second, first))
    found = {"dmy": _date(third, second, first), "mdy": _date(third, first, second)}
    if len(third) <= 2 and "." not in text:  # nobody writes the year first with dots
        found["ymd"] = _date(first, second, third)
    return {order: day for order, day in found.items() if day is not None}


def _any_order(day: date | None) -> dict[str, date]:
    return {} if day is None else dict.fromkeys(DATE_ORDERS, day)


def _date(year: str, month: str, day: str) -> date | None:
    for number, name in enumerate(_MONTHS.split(), 1):
        if len(month) >= 3 and name.startswith(month):
            month = str(number)
    try:
        found = date(int(f"20{year}" if len(year) == 2 else year), int(month), int(day))
    except (ValueError, OverflowError):
        return None
    return found if 2000 <= found.year <= 2099 else None


def numbers(cell: str) -> dict[str, Decimal]:
    """With no minus sign."""
    text = re.sub(r"^(US ?\$|USD|\$) *| *(USD|\$)$", "", cell.upper()).removeprefix("+")
    found = {mark: _number(text, mark) for mark in DECIMAL_MARKS}
    return {mark: number for mark, number in found.items() if number is not None}


def _number(text: str, mark: str) -> Decimal | None:
    group = "[, '\u2019]" if mark == "." else "[. '\u2019]"
    whole = f"[0-9]{{0,19}}|[1-9][0-9]{{0,2}}(?:{group}[0-9]{{3}}){{1,2}}"
    match = re.fullmatch(rf"({whole})(?:[{mark}]([0-9]*))?(E[+-]?0?[0-9])?", text)
    if match is None or not (match[1] or match[2]):
        return None
    return Decimal(f"0{re.sub(group, '', match[1])}.{match[2] or 0}{match[3] or ''}")


def strikes(cell: str) -> dict[str, int]:
    found = {mark: _strike(number) for mark, number in numbers(cell).items()}
    return {mark: strike for mark, strike in found.items() if strike}


def _strike(value: Decimal) -> int:
    """Zero if it is none."""
    rounded = min(value, Decimal(MAX_PRICE)).quantize(_THOUSANDTH)
    fits = abs(value - rounded) < _FLOAT_NOISE and rounded * DOLLAR <= MAX_PRICE
    return int(rounded * DOLLAR) if fits else 0
