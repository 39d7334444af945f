"""Records are stored by position and numbers by value, so what format 1 has may only grow."""

import json
from enum import IntEnum
from pathlib import Path

import pytest

from exchange import terms
from exchange.reasons import Reason
from firmquote.journal import journal_format, snapshot_format

STORED = json.loads((Path(__file__).parent / "format-1" / "names.json").read_text())


def present_names():
    found = {"Reason": sorted(reason.name for reason in Reason)}
    for module in (journal_format, snapshot_format, terms):
        for kind in vars(module).values():
            if isinstance(kind, type) and kind.__module__ == module.__name__:
                names = (
                    [f"{each.name}={each.value}" for each in kind]
                    if issubclass(kind, IntEnum)
                    else [f"tag={kind.__struct_config__.tag}", *kind.__struct_fields__]
                )
                found[f"{module.__name__.rpartition('.')[2]}.{kind.__name__}"] = names
    return found


@pytest.mark.parametrize("name", STORED)
def test_nothing_stored_has_moved_or_gone(name):
    stored, present = STORED[name].split(), present_names()[name]
    if name == "Reason":
        assert set(stored) <= set(present)
    else:
        assert present[: len(stored)] == stored
