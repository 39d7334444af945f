"""The scenario that a data folder was made with."""

import json
from pathlib import Path
from typing import Any

from pydantic_core import to_jsonable_python

from firmquote.common.errors import UserError
from firmquote.scenario import Scenario

# These say how to run and not what the market is, so they may change between runs.
_OF_THE_RUN = ("server", "fix", "feed", "http", "storage", "members", "default_account", "reports")
_PACE = ("mode", "speed")


def _of_the_market(tree: dict[str, Any]) -> dict[str, Any]:
    kept = {key: value for key, value in tree.items() if key not in _OF_THE_RUN}
    kept["clock"] = {key: it for key, it in kept.get("clock", {}).items() if key not in _PACE}
    return kept


def _as_written(scenario: Scenario) -> Any:
    return to_jsonable_python(_of_the_market(scenario._as_written))


def store_scenario(scenario: Scenario) -> bytes:
    """Without passwords and tokens, which are all in the tables of the run."""
    market = _of_the_market(scenario.model_dump(mode="json"))
    market["feed"] = scenario.feed.model_dump(include={"lines", "size_threshold", "spread"})
    return json.dumps({"market": market, "as_written": _as_written(scenario)}).encode()


def load_scenario(data: bytes) -> Scenario:
    stored = json.loads(data)
    scenario = Scenario.model_validate(stored["market"])
    scenario._as_written = stored["as_written"]
    return scenario


def carry_on_with(data: bytes, given: Scenario, folder: Path) -> Scenario:
    """The recorded market, run the way that is now asked for.

    A later release may ship other numbers under the same name. So it is enough that the user's
    own files say what they said, and then the recorded numbers stand.
    """
    recorded = load_scenario(data)
    was, now = (_of_the_market(each.model_dump()) for each in (recorded, given))
    key = _first_difference(was, now)
    if key and _as_written(recorded) != _as_written(given):
        raise UserError(
            f"{folder} was made with a different scenario ({key} differs); use the same scenario"
            " and seed, or an empty folder"
        )
    pace = {name: getattr(given.clock, name) for name in _PACE}
    settings = {name: getattr(given, name) for name in _OF_THE_RUN}
    return recorded.model_copy(update=settings | {"clock": recorded.clock.model_copy(update=pace)})


def _first_difference(was: dict[str, Any], now: dict[str, Any]) -> str:
    for key in was | now:
        old, new = was.get(key), now.get(key)
        if old != new:
            nested = isinstance(old, dict) and isinstance(new, dict)
            return f"{key}.{_first_difference(was[key], now[key])}" if nested else key
    return ""
