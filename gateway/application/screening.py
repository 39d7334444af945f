"""Applies the field table to a message. The work is done once for each layout."""

from typing import Final

from exchange.reasons import Reason, RefusalError
from gateway.application.field_table import (
    CAPACITY,
    CONTINGENCY,
    ECHOED,
    FIELD_NAMES,
    NAMING,
    REFUSED,
    ROW_OF,
    VENUE,
    Row,
)
from gateway.wire.message import Layout, Message
from gateway.wire.values import is_decimal, scaled

_NO_ROWS: Final[dict[int, Row]] = {}


class Unusual:
    """What a layout has that a plain message of its kind lacks."""

    def __init__(self, kind: str, layout: Layout) -> None:
        rows = ROW_OF.get(kind, _NO_ROWS)
        found: dict[str, list[int]] = {}
        for tag in layout.places:
            row = rows.get(tag)
            # Each entry of a mass quote answers for its own fields.
            if row is not None and not (row.in_entry and kind == "i"):
                found.setdefault(row.treatment, []).append(tag)
        refused = found.get(REFUSED, [])
        self.kind = kind
        self.suspect = [at for at, tag in enumerate(layout.tags) if tag in refused]
        self.echoed = found.get(ECHOED, [])
        self.naming = NAMING in found
        self.venue = VENUE in found
        self.capacity = CAPACITY in found
        self.contingent = CONTINGENCY in found


def unusual_in(message: Message) -> Unusual:
    layout = message.layout
    known = layout.screened
    if isinstance(known, Unusual) and known.kind == message.kind:
        return known
    found = Unusual(message.kind, layout)
    layout.screened = found
    return found


def screen(message: Message, unusual: Unusual) -> None:
    """Raises RefusalError at the first field that the table refuses."""
    for at in unusual.suspect:
        screen_field(message.kind, message.tags[at], message.values[at])


def screen_field(kind: str, tag: int, value: str) -> None:
    row = ROW_OF[kind][tag]
    if row.treatment == REFUSED:
        for word in value.split(" "):
            if (str(scaled(word, 1)) if is_decimal(word) else word) not in row.neutral:
                raise refused(tag, value, row.remedy)


def named(tag: int) -> str:
    return f"{FIELD_NAMES.get(tag, 'tag')} ({tag})"


def refused(tag: int, value: str, remedy: str) -> RefusalError:
    return RefusalError(Reason.UNSUPPORTED, f"{named(tag)} {value[:24]} is not supported; {remedy}")


def unsupported(tag: int, value: str, allowed: str) -> RefusalError:
    return refused(tag, value, f"use {allowed}")


def disagreement(tag: int, value: str, other: str, reason: Reason) -> RefusalError:
    text = f"{named(tag)} {value[:24]} disagrees with {other}; correct one, or leave it out"
    return RefusalError(reason, text)


def repeated(tag: int) -> RefusalError:
    text = f"{named(tag)} is twice in one entry; start each entry with the group's first tag"
    return RefusalError(Reason.UNSUPPORTED, text)
