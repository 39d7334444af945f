"""Finds, reads and checks scenario files."""

import codecs
import os
import re
import tomllib
import unicodedata
from collections.abc import Sequence
from decimal import Decimal
from difflib import get_close_matches
from functools import reduce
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
_PATH_KEYS = [
    ("fix", "message_log"),
    ("fix", "tls_certificate"),
    ("fix", "tls_key"),
    ("storage", "data_dir"),
]

Tree = dict[str, Any]
Location = Sequence[int | str]


def load_scenario(name: str, overrides: Tree | None = None) -> Scenario:
    """`overrides` has the shape of the file, and wins over it."""
    layers = _read_with_ancestors(_find(name, Path()), [])
    layers.append(("a flag or FIRMQUOTE_ variable", overrides or {}))
    tree = reduce(_merge, (layer for _, layer in layers))
    try:
        scenario = Scenario.model_validate(tree)
    except ValidationError as error:
        first, *others = error.errors()
        sources = [name] + [source for source, layer in layers if _sets(layer, first["loc"])]
        more = f" (and {len(others)} more)" if others else ""
        raise UserError(_printable(f"{sources[-1]}: {_describe(first, tree)}{more}")) from None
    own = [
        {"extends": Path(source).stem} if Path(source).parent == SHIPPED else layer
        for source, layer in layers
    ]
    scenario._as_written = reduce(_merge, own)
    return scenario


def _find(name: str, folder: Path) -> Path:
    shipped = {path.stem: path for path in sorted(SHIPPED.glob("*.toml"))}
    if name in shipped:
        return shipped[name]
    path = _beside(folder, name)
    if not os.path.exists(path) or os.path.isdir(path):  # noqa: PTH110, PTH112  Path's can raise
        shown = _printable(name) or '""'
        raise UserError(f"no scenario {shown}: give a file, or one of {', '.join(shipped)}")
    return path


def _beside(folder: Path, name: str) -> Path:
    return folder / (Path.home() / name[2:] if name.startswith("~/") else name)


def _read_with_ancestors(path: Path, children: list[Path]) -> list[tuple[str, Tree]]:
    """Each file's name and content, starting with the one that extends nothing."""
    if path.resolve() in children:
        raise UserError(f"{path}: extends: the file ends up extending itself")
    tree = _read(path)
    for name, key in _PATH_KEYS:
        table = tree.get(name)
        if isinstance(table, dict) and isinstance(table.get(key), str):
            table[key] = str(_beside(path.parent, table[key]))
    parent = tree.pop("extends", None)
    if parent is None:
        return [(str(path), tree)]
    if not isinstance(parent, str):
        raise UserError(f'{path}: extends: give a name in quotes, such as "blank"')
    try:
        found = _find(parent, path.parent)
    except UserError as error:
        raise UserError(f"{path}: extends: {error}") from None
    return [*_read_with_ancestors(found, [*children, path.resolve()]), (str(path), tree)]


def _read(path: Path) -> Tree:
    try:
        data = path.read_bytes()
        text = data.decode(_encoding(data)).replace("\r\n", "\n").replace("\r", "\n")
        return tomllib.loads(text, parse_float=Decimal)
    except OSError as error:
        raise UserError(f"{path}: {error.strerror}") from None
    except UnicodeDecodeError as error:
        line = error.object.count(b"\n", 0, error.start) + 1
        found = f"line {line} is not {error.encoding.upper()}"
        raise UserError(f"{path}: {found}; save the file as UTF-8") from None
    except tomllib.TOMLDecodeError as error:
        raise UserError(f"{path}: not valid TOML: {error}{_syntax_hint(text, error)}") from None


def _syntax_hint(text: str, error: tomllib.TOMLDecodeError) -> str:
    """For the mistakes that look right in an editor. The line may hold a password, so no quote."""
    place = re.search(r"line (\d+), column (\d+)", str(error))
    if place is None:
        return ""
    line = text.split("\n")[int(place[1]) - 1]
    character = line[int(place[2]) - 1 :][:1]
    if not character.isascii():
        return f"; retype the {unicodedata.name(character, 'character').lower()} there in ASCII"
    return "; put text that has backslashes in 'single quotes'" if "\\" in line else ""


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


def _at(tree: Any, location: Location) -> Any:
    """What the tree has there, if anything. A place inside a list counts as the list."""
    for key in location:
        if isinstance(tree, dict):
            tree = tree.get(key)
    return tree


def _sets(layer: Tree, location: Location) -> bool:
    return bool(location) and _at(layer, location) is not None


def _describe(error: ErrorDetails, tree: Tree) -> str:
    location = [part for part in error["loc"] if part != "[key]"]
    key, value = ".".join(str(part) for part in location), error["input"]
    text = error["msg"].removeprefix("Value error, ")
    text = re.sub(r"^\w+ should", "must", text)
    if error["type"] in ("model_type", "dict_type"):
        text = "must be a table"
    if error["type"] == "extra_forbidden":
        allowed = _keys_at(location[:-1])
        text = "unknown key" + (_near_miss(location[-1], allowed) or f"; use {', '.join(allowed)}")
    elif error["type"] == "missing" and len(location) == 1:
        text = 'is missing; start the file with extends = "blank"'
    elif error["type"] == "missing":
        # A misspelt name starts a new venue or stock, which then lacks its required keys.
        text = "is missing" + _misspelt_name(tree, location[:-1])
    elif error["type"] == "model_type" and value is False:
        text = "false removes a table, but there is none" + _misspelt_name(tree, location)
    elif key and not isinstance(value, dict | list) and location[-1] != "password":
        text += f", not {value!r}" if isinstance(value, str) else f", not {value}"
        if "[key]" in error["loc"]:
            text += _misspelt_name(tree, location)
    return f"{key}: {text}" if key else text


def _misspelt_name(tree: Tree, location: Location) -> str:
    siblings = _at(tree, location[:-1])
    if len(location) != 2 or not isinstance(siblings, dict):
        return ""
    tables = [name for name, value in siblings.items() if isinstance(value, dict)]
    return _near_miss(location[-1], [name for name in tables if name != location[-1]])


def _near_miss(word: int | str, names: list[str]) -> str:
    by_lower_case = {name.lower(): name for name in names}
    near = get_close_matches(str(word).lower(), by_lower_case, 1)
    return f"; did you mean {by_lower_case[near[0]]}?" if near else ""


def _printable(text: str) -> str:
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in text)


def _keys_at(location: Location) -> list[str]:
    model: type[BaseModel] = Scenario
    parts = iter(location)
    for part in parts:
        annotation = model.model_fields[str(part)].annotation
        if getattr(annotation, "__origin__", None) is dict:
            next(parts)  # the name of a venue, stock or member
        options: list[Any] = [annotation, *get_args(annotation)]
        model = next(each for each in options if hasattr(each, "model_fields"))
    return list(model.model_fields) + ["extends"] * (model is Scenario)
