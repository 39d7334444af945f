"""Words what is wrong with a scenario: the key, the cause and the remedy."""

import re
from dataclasses import dataclass
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from firmquote.common.errors import UserError
from firmquote.common.text_file import printable
from firmquote.scenario.fields import ClashesError, near_miss
from firmquote.scenario.keys import Location, follow

Tree = dict[str, Any]

_DATE = "must be a date such as 2027-01-15"
# By how pydantic's name for the error starts.
_PLAINER = {
    "model_": "must be a table",
    "dict_type": "must be a table",
    "list_type": "must be a list in [brackets]",
    "bool_": "must be true or false",
    "int_": "must be a whole number",
    "float_": "must be a number",
    "decimal_parsing": "must be a number",
    "decimal_type": "must be a number",
    "path_type": "must be a path in quotes",
    "datetime_": "must be a New York time such as 2027-01-04T10:00:00",
    "date_": _DATE,
    "time_": "must be a time of day such as 09:30:00",
}
_PATTERNS = {
    "^[A-Z0-9][A-Z0-9.]{0,15}$": "must be up to 16 capital letters, digits or dots",
    "^[A-Z0-9]{1,5}$": "must be up to 5 capital letters or digits",
    "^[ -~]{0,64}$": "must be up to 64 printable ASCII characters",
    "^[A-NP-Z]$": "must be one capital letter other than O",
}
_SECRETS = ("password", "token")


class ScenarioError(UserError):
    """Reads as its first mistake, and carries them all."""

    def __init__(self, mistakes: list[str]) -> None:
        self.mistakes = [printable(each) for each in mistakes]
        first, *others = self.mistakes
        more = f" (and {len(others)} more; firmquote check shows all)" if others else ""
        super().__init__(first + more)


@dataclass(frozen=True)
class Mistake:
    location: Location
    text: str
    clash: bool = False  # between parts that are each valid

    def __str__(self) -> str:
        key = ".".join(str(part) for part in self.location)
        return f"{key}: {self.text}" if key else self.text


def mistakes_in(error: ValidationError, model: type, tree: Tree) -> list[Mistake]:
    found: dict[Location, list[tuple[ErrorDetails, str]]] = {}
    for each in error.errors():
        if isinstance(cause := each.get("ctx", {}).get("error"), ClashesError):
            return [Mistake(key, text, True) for key, text in cause.clashes]
        location, allowed = follow(model, each["loc"])
        if each["type"].startswith("union_tag") and "'" in each["ctx"]["discriminator"]:
            location += (each["ctx"]["discriminator"].strip("'"),)
        text = _cause(each, location, allowed, tree)
        found.setdefault(_as_far_as_written(tree, location), []).append((each, text))
    # A value that fits no branch of a union has an error from each.
    return [
        Mistake(
            location, _either([text for _, text in errors]) + _given(errors[0][0], location, tree)
        )
        for location, errors in found.items()
    ]


def value_at(tree: Any, location: Location) -> Any:
    """What the tree has there, if anything. A place inside a list counts as the list."""
    for key in location:
        if isinstance(tree, dict):
            tree = tree.get(key)
    return tree


def _as_far_as_written(tree: Tree, location: Location) -> Location:
    """One amount may stand for a table of rows, whose places then mean nothing to the user."""
    for depth, part in enumerate(location):
        if isinstance(part, int) and not isinstance(value_at(tree, location[:depth]), list | dict):
            return location[:depth]
    return location


def _either(texts: list[str]) -> str:
    first, *others = dict.fromkeys(texts)
    return " or ".join([first, *(text.removeprefix("must be ") for text in others)])


def _cause(error: ErrorDetails, location: Location, allowed: list[str], tree: Tree) -> str:
    kind = error["type"]
    if kind == "extra_forbidden":
        return "unknown key" + _known_key(location, allowed)
    if kind == "missing" and len(location) == 1:
        return 'is missing; start the file with extends = "blank"'
    if kind in ("missing", "union_tag_not_found"):
        # A misspelt name starts a new venue or stock, which then lacks its required keys.
        return "is missing" + (_misspelt_name(tree, location[:-1]) or "; add it")
    if kind == "model_type" and error["input"] is False:
        return "false removes a table, but there is none" + _misspelt_name(tree, location)
    if kind == "union_tag_invalid":
        return f"must be one of {error['ctx']['expected_tags']}"
    if kind == "string_pattern_mismatch" and error["ctx"]["pattern"] in _PATTERNS:
        return _PATTERNS[error["ctx"]["pattern"]]
    if kind == "list_type" and isinstance(error["input"], dict):
        return f"must be a list of tables; write [[{location[-1]}]]"
    for start, text in _PLAINER.items():
        if kind.startswith(start):
            return text
    return re.sub(r"^\w+( input)? should", "must", error["msg"].removeprefix("Value error, "))


def _known_key(location: Location, allowed: list[str]) -> str:
    if len(location) == 1:
        allowed = [*allowed, "extends"]
    elif location[-1] in ("extends", "seed"):
        return "; move it above the first [table]"
    return near_miss(location[-1], allowed) or f"; use {', '.join(allowed)}"


def _given(error: ErrorDetails, location: Location, tree: Tree) -> str:
    """The value that was refused, and what may have been meant."""
    context = error.get("ctx", {})
    value = context.get("tag", error["input"])
    unhelpful = error["type"] == "extra_forbidden" or (value is False and "model" in error["type"])
    if unhelpful or isinstance(value, dict | list) or not location or location[-1] in _SECRETS:
        return ""
    text = f", not {value[:80]!r}" if isinstance(value, str) else f", not {value}"
    if "[key]" in error["loc"]:
        return text + _misspelt_name(tree, location)
    choices = str(context.get("expected") or context.get("expected_tags"))
    return text + near_miss(value, re.findall(r"'([^']+)'", choices))


def _misspelt_name(tree: Tree, location: Location) -> str:
    siblings = value_at(tree, location[:-1])
    if len(location) != 2 or not isinstance(siblings, dict):
        return ""
    tables = [name for name, value in siblings.items() if isinstance(value, dict)]
    return near_miss(location[-1], [name for name in tables if name != location[-1]])
