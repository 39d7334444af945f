"""Finds a scenario's files, lays them over each other, and checks the whole."""

import os
from copy import deepcopy
from functools import reduce
from pathlib import Path

from pydantic import ValidationError

from firmquote.common.errors import UserError
from firmquote.common.text_file import printable
from firmquote.scenario import Scenario
from firmquote.scenario.fields import near_miss, no_stock
from firmquote.scenario.keys import Location
from firmquote.scenario.listings import SeriesFile
from firmquote.scenario.mistakes import Mistake, ScenarioError, Tree, mistakes_in, value_at
from firmquote.scenario.recorded_market import recording_in, with_recording
from firmquote.scenario.series_csv import read_series
from firmquote.scenario.toml_file import read_bytes, read_toml

_PACKAGE = Path(__file__).parents[1]
# A wheel carries the scenarios inside the package; a checkout has them beside it.
SHIPPED = (
    _PACKAGE / "scenarios" if (_PACKAGE / "scenarios").is_dir() else _PACKAGE.parent / "config"
)

_PATH_KEYS = [
    ("fix", "message_log"),
    ("fix", "tls_certificate"),
    ("fix", "tls_key"),
    ("listings", "csv"),
    ("storage", "data_dir"),
]

Layers = list[tuple[str, Tree]]  # each source's name and content, the last winning


def load_scenario(name: str, overrides: Tree | None = None) -> Scenario:
    """`overrides` has the shape of the file, and wins over it."""
    layers = _read_with_ancestors(_find(name, Path()))
    layers.append(("a flag or FIRMQUOTE_ variable", deepcopy(overrides or {})))
    tree = reduce(_merge, (layer for _, layer in layers))
    own = [
        {"extends": Path(source).stem} if Path(source).parent == SHIPPED else layer
        for source, layer in layers
    ]
    if (recording := recording_in(tree)) is not None:
        tree = with_recording(tree, reduce(_merge, own), recording)
    series, in_csv = _read_csv(name, layers, tree)
    scenario, mistakes = _validate(_with_series(tree, series))
    if scenario is None or in_csv:
        mistakes += _clashes_behind(mistakes, layers) if recording is None else []
        lines = [f"{_source(name, layers, each.location)}: {each}" for each in mistakes]
        raise ScenarioError(lines + in_csv)
    scenario._recording = recording
    scenario._as_written = _with_series(reduce(_merge, own), series)
    return scenario


def _validate(tree: Tree) -> tuple[Scenario | None, list[Mistake]]:
    try:
        return Scenario.model_validate(tree), []
    except ValidationError as error:
        return None, mistakes_in(error, Scenario, tree)


def _source(name: str, layers: Layers, location: Location) -> str:
    """The last to set that key, or else the table that lacks it."""
    for place in (location, location[:-1]):
        for source, layer in reversed(layers):
            if place and value_at(layer, place) is not None:
                return name if Path(source).parent == SHIPPED else source
    return name


def _clashes_behind(mistakes: list[Mistake], layers: Layers) -> list[Mistake]:
    """Pydantic compares the parts only once each is valid, so this tries without the bad keys."""
    if any(each.clash for each in mistakes):
        return []
    layers, removed = deepcopy(layers), []
    while mistakes and not mistakes[0].clash:
        places = [_remove(layers, each.location) for each in mistakes]
        if not any(places):
            return []
        removed += [repr(place[-1]) for place in places if place]
        _, mistakes = _validate(reduce(_merge, (layer for _, layer in layers)))
    return [each for each in mistakes if not each.text.startswith(tuple(removed))]


def _remove(layers: Layers, location: Location) -> Location:
    """Removes a key from the user's files, or else the table that lacks it, and says which."""
    own = [layer for source, layer in layers if Path(source).parent != SHIPPED]
    for depth in range(len(location), 0, -1):
        for layer in reversed(own):
            table = value_at(layer, location[: depth - 1])
            if isinstance(table, dict) and location[depth - 1] in table:
                del table[location[depth - 1]]
                return location[:depth]
    return ()


def _read_csv(name: str, layers: Layers, tree: Tree) -> tuple[list[str], list[str]]:
    """The series of listings.csv, and the mistakes in that file."""
    given = {key: value_at(tree, ("listings", key)) for key in SeriesFile.model_fields}
    try:
        settings = SeriesFile.model_validate(given)
        if settings.csv is None:
            return [], []
        data = read_bytes(settings.csv)
    except ValidationError:
        return [], []  # the scenario's own check names the key
    except (OSError, ValueError) as error:
        why = getattr(error, "strerror", error)
        source = _source(name, layers, ("listings", "csv"))
        return [], [f"{source}: listings.csv: {given['csv']}: {why}; give its path from that file"]
    rows, mistakes = read_series(data, settings)
    tables = [tree.get("stocks"), tree.get("options")]
    roots = [root for table in tables if isinstance(table, dict) for root in table]
    unknown: dict[str, int] = {}
    for symbol, row in rows.items():
        if (root := symbol[:-15]) not in roots:
            unknown[root] = min(row, unknown.get(root, row))
    mistakes += [f"row {row}: {no_stock(root, roots)}" for root, row in unknown.items()]
    series = [symbol for symbol in rows if symbol[:-15] not in unknown]
    return series, [f"{settings.csv}: {each}" for each in mistakes]


def _with_series(tree: Tree, series: list[str]) -> Tree:
    """With the CSV file's series in place of the keys that say how to read it."""
    if not series:
        return tree
    table = {k: v for k, v in tree["listings"].items() if k not in SeriesFile.model_fields}
    if isinstance(named := table.get("series", []), list):
        table["series"] = named + series
    return tree | {"listings": table}


def _find(name: str, folder: Path) -> Path:
    shipped = {path.stem: path for path in sorted(SHIPPED.glob("*.toml"))}
    if name in shipped:
        return shipped[name]
    path = _beside(folder, name)
    if not os.path.exists(path) or os.path.isdir(path):  # noqa: PTH110, PTH112  Path's can raise
        shown = printable(name) or '""'
        remedy = f"give a file, or one of {', '.join(shipped)}{near_miss(name, shipped)}"
        raise UserError(f"no scenario {shown}: {remedy}")
    return path


def _beside(folder: Path, name: str) -> Path:
    return folder / (Path.home() / name[2:] if name.startswith("~/") else name)


def _read_with_ancestors(path: Path) -> Layers:
    """Each file's name and content, starting with the one that extends nothing."""
    layers: Layers = []
    seen: set[Path] = set()
    while path.resolve() not in seen:
        seen.add(path.resolve())
        tree = read_toml(path)
        for name, key in _PATH_KEYS:
            table = tree.get(name)
            if isinstance(table, dict) and isinstance(table.get(key), str):
                table[key] = str(_beside(path.parent, table[key]))
        history = tree.get("history")
        if isinstance(history, dict) and isinstance(files := history.get("files"), list):
            history["files"] = [
                str(_beside(path.parent, each)) if isinstance(each, str) else each for each in files
            ]
        layers.append((str(path), tree))
        parent = tree.pop("extends", None)
        if parent is None:
            return layers[::-1]
        if not isinstance(parent, str):
            raise UserError(f'{path}: extends: give a name in quotes, such as "blank"')
        try:
            path = _find(parent, path.parent)
        except UserError as error:
            raise UserError(f"{path}: extends: {error}") from None
    raise UserError(f"{path}: extends: the file ends up extending itself")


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
