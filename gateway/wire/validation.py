"""Whether a message is well formed. A fault here becomes a session Reject (35=3)."""

from typing import Final

from mypy_extensions import i64

from gateway.wire.dictionary import (
    ADMIN_BODIES,
    FIX42,
    GROUPS,
    HEADER,
    LAST_STANDARD_TAG,
    MESSAGE_TYPES,
    NAMES,
    REPEATABLE,
    REQUIRED,
    REQUIRED_HEADER,
    STRICTLY_REQUIRED,
    TRAILER,
    TYPES,
    VALUES,
    describe,
)
from gateway.wire.limits import Limits
from gateway.wire.message import Layout, Message
from gateway.wire.values import TimeReader, is_decimal, parse_date, whole_number, why_not_decimal

# SessionRejectReason (373)
INVALID_TAG: Final = 0
TAG_MISSING: Final = 1
TAG_NOT_FOR_TYPE: Final = 2
NO_VALUE: Final = 4
BAD_VALUE: Final = 5
BAD_FORMAT: Final = 6
BAD_COMP_ID: Final = 9
BAD_SENDING_TIME: Final = 10
BAD_TYPE: Final = 11
TAG_REPEATED: Final = 13
OUT_OF_ORDER: Final = 14
GROUP_OUT_OF_ORDER: Final = 15
BAD_GROUP_COUNT: Final = 16

_TEXT: Final = 0
_WHOLE: Final = 1
_COUNT: Final = 2
_DECIMAL: Final = 3
_TIME: Final = 4
_FLAG: Final = 5
_DATE: Final = 6
_MONTH: Final = 7
_LISTED: Final = 8
_FORMAT_OF_TYPE: Final = {
    "AMT": _DECIMAL,
    "BOOLEAN": _FLAG,
    "DAYOFMONTH": _WHOLE,
    "FLOAT": _DECIMAL,
    "INT": _WHOLE,
    "LOCALMKTDATE": _DATE,
    "MONTHYEAR": _MONTH,
    "NUMINGROUP": _COUNT,
    "PRICE": _DECIMAL,
    "QTY": _DECIMAL,
    "SEQNUM": _WHOLE,
    "UTCTIMESTAMP": _TIME,
}
_TABLE_SIZE: Final = max(NAMES) + 1


def _format_of(tag: int) -> int:
    if tag in VALUES[FIX42]:
        return _LISTED
    # A peer's Reject may refer to a negative tag.
    return _TEXT if tag == 371 else _FORMAT_OF_TYPE.get(TYPES.get(tag, ""), _TEXT)


# Indexed by tag, because this runs for every field of every message.
_FORMATS: Final = bytes(_format_of(tag) for tag in range(_TABLE_SIZE))
_IN_HEADER: Final = bytes(tag in HEADER for tag in range(_TABLE_SIZE))
_SHOWN_CHARACTERS: Final = 40
_LARGEST_NOTED: Final = 16_384  # a note keeps its message's values in memory
# What the gateway may keep or repeat. Text, passwords and tags that it does not know may be long.
_KEPT_TAGS: Final = frozenset(NAMES) - {58, 553, 554}


class Fault:
    def __init__(self, reason: int, tag: int | None, text: str) -> None:
        self.reason = reason
        self.tag = tag
        self.text = text
        self.limit = ""


def missing(tag: int) -> Fault:
    return Fault(TAG_MISSING, tag, f"Required tag missing: {describe(tag)}")


def _no_value(tag: int) -> Fault:
    return Fault(NO_VALUE, tag, f"Tag specified without a value: {describe(tag)}")


def check_limits(message: Message, limits: Limits) -> Fault | None:
    if len(message.raw) <= limits.longest_field and len(message.tags) <= limits.largest_group:
        return None
    crowded = len(message.tags) > limits.largest_group
    if not crowded and _longest(message.values) <= limits.longest_field:
        return None
    seen: dict[int, int] = {}
    for index, tag in enumerate(message.tags):
        if len(message.values[index]) > limits.longest_field and tag in _KEPT_TAGS:
            return _over("longest_field", tag, f"is over {limits.longest_field} characters")
        if crowded:
            # Entries are counted, not believed: a lenient member may leave the count out.
            seen[tag] = seen.get(tag, 0) + 1
            if seen[tag] > limits.largest_group:
                return _over("largest_group", tag, f"is in over {limits.largest_group} entries")
    return None


def _longest(values: list[str]) -> int:
    most = 0
    for value in values:
        if len(value) > most:
            most = len(value)
    return most


def _over(limit: str, tag: int, how: str) -> Fault:
    fault = Fault(BAD_VALUE, tag, f"{describe(tag)} {how}, the limit fix.{limit}")
    fault.limit = limit
    return fault


class Validator:
    def __init__(self, version: str, strict: bool) -> None:
        self._version = version
        self._strict = strict
        self._values = VALUES[version]
        self._types = MESSAGE_TYPES[version]
        self._last_standard_tag = LAST_STANDARD_TAG[version]
        self._times = TimeReader()

    def check(self, message: Message) -> Fault | None:
        """The first fault, in the order of the fields."""
        layout = message.layout
        if layout.passed_by is self and self._passes_again(message, layout):
            return None
        fault = self._check_whole(message)
        # What follows from the tags alone now holds for every message with these tags.
        if fault is None and message.kind in REQUIRED and len(message.raw) <= _LARGEST_NOTED:
            layout.passed_by, layout.passed = self, list(message.values)
            # The session has read MsgSeqNum (34) before it asks.
            formed = [
                (at, tag) for at, tag in enumerate(layout.tags) if _has_form(tag) and tag != 34
            ]
            layout.decimals = [at for at, tag in formed if _FORMATS[tag] == _DECIMAL]
            layout.formed = [at for at, tag in formed if _FORMATS[tag] != _DECIMAL]
        return fault

    def _passes_again(self, message: Message, layout: Layout) -> bool:
        values, passed = message.values, layout.passed
        if message.hollow or passed[0] != message.kind:
            return False
        at: i64
        for at in layout.decimals:
            if not is_decimal(values[at]):
                return False
        for at in layout.formed:
            value = values[at]
            if value != passed[at]:
                if len(value) > _SHOWN_CHARACTERS or self._check_format(message, at) is not None:
                    return False
                passed[at] = value
        return True

    def _check_whole(self, message: Message) -> Fault | None:
        kind = message.kind
        required = REQUIRED.get(kind)
        if kind not in self._types and not kind.startswith("U"):
            return Fault(BAD_TYPE, 35, f"Invalid MsgType: {self._version} has no 35={_brief(kind)}")
        fault = self._check_fields(message, required is not None)
        if (
            fault is None
            and len(message.layout.places) != len(message.tags)
            and required is not None
        ):
            fault = _check_repeats(message)
        if fault is None:
            fault = _first_missing(message, REQUIRED_HEADER)
        if fault is None and required is not None:
            fault = _first_missing(message, required)
        if fault is None and self._strict:
            fault = _first_missing(message, STRICTLY_REQUIRED.get(kind, []))
        return fault

    def _check_fields(self, message: Message, supported: bool) -> Fault | None:
        allowed = ADMIN_BODIES.get(message.kind)
        in_body = False
        for index, tag in enumerate(message.tags):
            value = message.values[index]
            if tag < 1:
                return Fault(INVALID_TAG, tag, f"Invalid tag number: {tag}")
            if not value:
                return _no_value(tag)
            if tag < _TABLE_SIZE and _IN_HEADER[tag]:
                if in_body and (self._strict or tag in REQUIRED_HEADER):
                    text = f"Tag out of order: {describe(tag)} belongs in the header"
                    return Fault(OUT_OF_ORDER, tag, text)
            else:
                # A vendor may put tags of its own in the header.
                in_body = in_body or tag <= self._last_standard_tag
                if not supported:
                    continue
                if allowed is not None or self._strict:
                    fault = self._check_belongs(tag, allowed)
                    if fault is not None:
                        return fault
            if _has_form(tag):
                fault = self._check_format(message, index)
                if fault is not None:
                    return fault
        return None

    def _check_format(self, message: Message, index: int) -> Fault | None:
        tag = message.tags[index]
        fault = self._check_value(tag, message.values[index], _FORMATS[tag])
        return _check_count(message, index) if fault is None and _FORMATS[tag] == _COUNT else fault

    def _check_belongs(self, tag: int, allowed: frozenset[int] | None) -> Fault | None:
        if tag > self._last_standard_tag and tag not in NAMES:
            return Fault(INVALID_TAG, tag, f"Invalid tag number: {tag}")
        if allowed is not None and tag not in allowed and tag not in TRAILER:
            text = f"Tag not defined for this message type: {describe(tag)}"
            return Fault(TAG_NOT_FOR_TYPE, tag, text)
        return None

    def _check_value(self, tag: int, value: str, form: int) -> Fault | None:
        if form == _LISTED:
            listed = self._values[tag]
            if value in listed:
                return None
            hint = f"; use one of {' '.join(sorted(listed))}" if len(listed) < 20 else ""
            text = f"Value is incorrect for {describe(tag)}: {_brief(value)}{hint}"
            return Fault(BAD_VALUE, tag, text)
        why = self._why_malformed(value, form)
        if not why:
            return None
        text = f"Incorrect data format for {describe(tag)}: {_brief(value)}; {why}"
        return Fault(BAD_FORMAT, tag, text)

    def _why_malformed(self, value: str, form: int) -> str:
        if form == _DECIMAL:
            return "" if is_decimal(value) else why_not_decimal(value)
        if form == _TIME:
            return "" if self._times.read(value) >= 0 else "expected YYYYMMDD-HH:MM:SS[.sss] in UTC"
        if form == _FLAG:
            return "" if value in ("Y", "N") else "expected Y or N"
        if form == _DATE:
            return "" if parse_date(value) is not None else "expected YYYYMMDD"
        if form == _MONTH:
            day = value + "01" if len(value) == 6 else value
            return "" if parse_date(day) is not None else "expected YYYYMM or YYYYMMDD"
        return "" if whole_number(value) >= 0 else "expected a whole number, zero or more"


def _has_form(tag: int) -> bool:
    return tag < _TABLE_SIZE and _FORMATS[tag] != _TEXT


def _brief(value: str) -> str:
    return value if len(value) <= _SHOWN_CHARACTERS else value[:_SHOWN_CHARACTERS] + "..."


def _first_missing(message: Message, tags: list[int]) -> Fault | None:
    for tag in tags:
        if not message.has(tag) and not (tag == 55 and message.has(48)):  # either names it
            return missing(tag)
    return None


def _check_repeats(message: Message) -> Fault | None:
    """A tag that we do not read may belong to a group that we do not know."""
    repeatable = REPEATABLE.get(message.kind, REPEATABLE[""])
    seen: set[int] = set()
    for tag in message.tags:
        if tag in seen and tag in NAMES and tag not in repeatable:
            return Fault(TAG_REPEATED, tag, f"Tag appears more than once: {describe(tag)}")
        seen.add(tag)
    return None


def _check_count(message: Message, index: int) -> Fault | None:
    tags = message.tags
    count_tag = tags[index]
    first = GROUPS.get(message.kind, GROUPS[""]).get(count_tag, 0)
    if first == 0:
        return None
    found = 0
    for at in range(index + 1, len(tags)):
        if tags[at] == count_tag:
            break
        if tags[at] == first:
            found += 1
    stated = whole_number(message.values[index])
    if found != stated:
        text = f"says {stated} entries, but {found} start with {describe(first)}"
        return Fault(BAD_GROUP_COUNT, count_tag, f"{describe(count_tag)} {text}")
    # Otherwise each entry would take fields from the next, and quote the wrong series.
    if found and tags[index + 1] != first:
        text = f"each entry of {describe(count_tag)} must start with {describe(first)}"
        return Fault(GROUP_OUT_OF_ORDER, count_tag, text)
    return None
