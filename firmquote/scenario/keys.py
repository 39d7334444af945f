"""Follows the location of a pydantic error through the scenario's models."""

from collections.abc import Sequence
from types import NoneType, UnionType
from typing import Annotated, Any, Union, get_args, get_origin

Location = tuple[int | str, ...]


def follow(model: type, location: Sequence[int | str]) -> tuple[Location, list[str]]:
    """The location as the file spells it, and the keys that its last table allows.

    Pydantic's locations also name the branch of a union that it tried, which no file has.
    """
    kinds, place, allowed = [model], [], []
    tagged = False
    for part in location:
        if part == "[key]":
            break
        if len(kinds) > 1 and not tagged:
            kinds, tagged = [kind for kind in kinds if _is_named(kind, part)] or kinds, True
            continue
        place.append(part)
        allowed = list(dict.fromkeys(key for kind in kinds for key in _fields(kind)))
        inner = [branch for kind in kinds for branch in _branches(_inside(kind, part))]
        kinds, tagged = list(dict.fromkeys(inner)), False
    return tuple(place), allowed


def _fields(kind: Any) -> dict[str, Any]:
    fields = getattr(kind, "model_fields", {})
    return {field.alias or name: field.annotation for name, field in fields.items()}


def _inside(kind: Any, part: int | str) -> Any:
    origin, arguments = get_origin(kind), get_args(kind)
    if origin is tuple and isinstance(part, int) and ... not in arguments:
        return arguments[part] if part < len(arguments) else NoneType
    if origin in (list, set, frozenset, tuple, dict):
        return arguments[1 if origin is dict else 0]
    return _fields(kind).get(str(part), NoneType)


def _branches(kind: Any) -> list[Any]:
    if get_origin(kind) is Annotated:
        return _branches(get_args(kind)[0])
    if get_origin(kind) in (Union, UnionType):
        return [branch for each in get_args(kind) for branch in _branches(each)]
    return [] if kind is NoneType else [kind]


def _is_named(kind: Any, tag: int | str) -> bool:
    """By its class, or by the value of the key that tells the branches apart."""
    by_value = any(tag in get_args(annotation) for annotation in _fields(kind).values())
    return by_value or getattr(kind, "__name__", "") in str(tag).rstrip("]").split(", ")
