"""Finds, reads and checks scenario files."""

import codecs
import tomllib
from decimal import Decimal
from difflib import get_close_matches
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from firmquote.errors import UserError
from firmquote.scenario import Scenario

_PACKAGE = Path(__file__).parent
# A wheel carries the scenarios inside the package; a checkout has them beside it.
SHIPPED = (
    _PACKAGE / "scenarios" if (_PACKAGE / "scenarios").is_dir() else _PACKAGE.parent / "config"
)

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_PATH_KEYS = ("message_log", "tls_certificate", "tls_key")

Tree = dict[str, Any]


def load_scenario(name: str, overrides: Tree | None = None) -> Scenario:
    """`overrides` has the shape of the file, and wins over it."""
    tree = _read_with_ancestors(_find(name, Path()), [])
    try:
        return Scenario.model_validate(_merge(tree, overrides or {}))
    except ValidationError as error:
        first, *others = error.errors()
        source = "the command line" if _holds(overrides or {}, first["loc"]) else name
        more = f" (and {len(others)} more)" if others else ""
        raise UserError(f"{source}: {_describe(first)}{more}") from None


def _find(name: str, folder: Path) -> Path:
    shipped = {path.stem: path for path in sorted(SHIPPED.glob("*.toml"))}
    if name in shipped:
        return shipped[name]
    if not (folder / name).exists():
        raise UserError(f"no scenario {name}: give a file, or one of {', '.join(shipped)}")
    return folder / name


def _read_with_ancestors(path: Path, children: list[Path]) -> Tree:
    if path.resolve() in children:
        raise UserError(f"{path}: extends: the file ends up extending itself")
    tree = _read(path)
    fix = tree.get("fix")
    for key in _PATH_KEYS:
        if isinstance(fix, dict) and isinstance(fix.get(key), str):
            fix[key] = str(path.parent / fix[key])
    parent = tree.pop("extends", None)
    if parent is None:
        return tree
    if not isinstance(parent, str):
        raise UserError(f'{path}: extends: give a name in quotes, such as "blank"')
    try:
        found = _find(parent, path.parent)
    except UserError as error:
        raise UserError(f"{path}: extends: {error}") from None
    return _merge(_read_with_ancestors(found, [*children, path.resolve()]), tree)


def _read(path: Path) -> Tree:
    try:
        data = path.read_bytes()
        text = data.decode(_encoding(data)).replace("\r\n", "\n").replace("\r", "\n")
        return tomllib.loads(text, parse_float=Decimal)
    except OSError as error:
        raise UserError(f"{path}: {error.strerror}") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise UserError(f"{path}: line {line} is not UTF-8; save the file as UTF-8") from None
    except tomllib.TOMLDecodeError as error:
        raise UserError(f"{path}: not valid TOML: {error}") from None


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # TOML starts with an ASCII character, so a zero byte beside it gives UTF-16 away.
    if b"\0" in data[:2]:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return "utf-8-sig"


def _merge(base: Tree, over: Tree) -> Tree:
    """Tables merge key by key, `false` removes a table, and anything else replaces."""
    merged = dict(base)
    for key, value in over.items():
        old = merged.get(key)
        if isinstance(old, dict) and isinstance(value, dict):
            merged[key] = _merge(old, value)
        elif isinstance(old, dict) and value is False:
            del merged[key]
        else:
            merged[key] = value
    return merged


def _holds(tree: Any, location: tuple[int | str, ...]) -> bool:
    for key in location:
        if not isinstance(tree, dict) or key not in tree:
            return False
        tree = tree[key]
    return bool(location) and not isinstance(tree, dict)


def _describe(error: ErrorDetails) -> str:
    location = [part for part in error["loc"] if part != "[key]"]
    key = ".".join(str(part) for part in location)
    text = error["msg"].removeprefix("Value error, ").replace("Input should", "must")
    if error["type"] == "extra_forbidden":
        allowed = _keys_at(location[:-1])
        near = get_close_matches(str(location[-1]).lower(), allowed, 1)
        text = "unknown key; " + (
            f"did you mean {near[0]}?" if near else f"use {', '.join(allowed)}"
        )
    elif error["type"] == "missing":
        text = "is missing" + ('; start the file with extends = "blank"' * (len(location) == 1))
    elif key and not isinstance(error["input"], dict | list) and location[-1] != "password":
        value = error["input"]
        text += f", not {value!r}" if isinstance(value, str) else f", not {value}"
    return f"{key}: {text}" if key else text


def _keys_at(location: list[int | str]) -> list[str]:
    model: type[BaseModel] = Scenario
    parts = iter(location)
    for part in parts:
        annotation = model.model_fields[str(part)].annotation
        if getattr(annotation, "__origin__", None) is dict:
            next(parts)  # the name of a venue, stock or member
        options = [annotation, *get_args(annotation)]
        model = next(each for each in options if hasattr(each, "model_fields"))
    return list(model.model_fields) + ["extends"] * (model is Scenario)
