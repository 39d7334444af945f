"""Builds a scenario's market without sockets, to find what reading the file cannot."""

import os
import time
from collections.abc import Iterator
from pathlib import Path

from structlog.testing import capture_logs

from exchange.prices import SECOND
from exchange.reasons import RefusalError
from firmquote import new_york
from firmquote.errors import UserError
from firmquote.scenario import Scenario
from firmquote.scenario_file import load_scenario
from firmquote.scenario_mistakes import ScenarioError
from firmquote.simulation import Simulation
from firmquote.tls import tls_context

# How far a script is played, to see which of its cues the market refuses.
_REHEARSAL = 86_400 * SECOND
_REHEARSAL_STEPS = 2000


def check_scenario(name: str) -> list[str]:
    """Warnings and a summary. Mistakes are raised."""
    scenario = load_scenario(name)
    mistakes = [*_shared_ports(scenario), *_unusable_paths(scenario)]
    start = scenario.clock.start
    try:
        simulation = Simulation(
            scenario, new_york.to_nanoseconds(start) if start else time.time_ns()
        )
        with capture_logs() as logged:
            simulation.begin()
            series, warnings = len(simulation.exchange.directory.listings), [*_unlisted(simulation)]
            if scenario.script:
                simulation.market.advance(simulation.start + _REHEARSAL, _REHEARSAL_STEPS)
    except (UserError, RefusalError) as error:
        mistakes += str(error).splitlines()
    if mistakes:
        raise ScenarioError([f"{name}: {each}" for each in mistakes])
    warnings += [
        f"{each['cue']}: {each['event']}: {each['why']}" for each in logged if "cue" in each
    ]
    when = f"{new_york.to_datetime(simulation.start):%Y-%m-%d %H:%M} New York" if start else "now"
    return [
        *(f"{name}: warning: {each}" for each in warnings),
        f"{name}: ok: {series} series on {len(scenario.venues)} venues, starting {when}",
    ]


def _shared_ports(scenario: Scenario) -> Iterator[str]:
    taken: dict[int, str] = {}
    for key in ("fix_port", "feed_port", "http_port"):
        port = getattr(scenario.server, key)
        if port and taken.setdefault(port, key) != key:
            yield f"server.{key}: {taken[port]} is {port} too; choose another port"


def _unusable_paths(scenario: Scenario) -> Iterator[str]:
    folders = {
        "fix.message_log": scenario.fix.message_log,
        "storage.data_dir": scenario.storage.data_dir,
    }
    for key, folder in folders.items():
        if folder is not None and not _can_write_in(folder):
            yield f"{key}: cannot write in {folder}; name a folder that is yours or can be made"
    try:
        tls_context(scenario.fix)
    except UserError as error:
        yield str(error)


def _can_write_in(folder: Path) -> bool:
    nearest = next(each for each in [folder, *folder.absolute().parents] if os.path.lexists(each))
    return nearest.is_dir() and os.access(nearest, os.W_OK)


def _unlisted(simulation: Simulation) -> Iterator[str]:
    scenario, directory = simulation.scenario, simulation.exchange.directory
    left_out = [symbol for symbol in scenario.listings.series if symbol not in directory.listings]
    if left_out:
        yield (
            f"listings: {len(left_out)} of your series, such as {left_out[0]}, expire before the"
            " start or after their class is delisted; change them or clock.start"
        )
    for root, rule in scenario.options.items():
        by_rule = rule.expiries or rule.months or rule.weeks
        if by_rule and not rule.delisted and not directory.roots.get(root):
            yield f"options.{root}: lists no series; give it strikes, and expiries after the start"
