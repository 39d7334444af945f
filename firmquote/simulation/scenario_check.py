"""Builds a scenario's market without sockets, to find what reading the file cannot."""

from collections.abc import Iterator

from structlog.testing import capture_logs

from exchange.prices import SECOND
from exchange.reasons import RefusalError
from firmquote.common import new_york
from firmquote.common.errors import UserError
from firmquote.scenario import Scenario
from firmquote.scenario.mistakes import ScenarioError
from firmquote.simulation.engine_settings import start_time
from firmquote.simulation.simulation import Simulation

# How far a script is played, to see which of its cues the market refuses.
_REHEARSAL = 86_400 * SECOND
_REHEARSAL_STEPS = 2000


def check_scenario(name: str, scenario: Scenario, known: list[str]) -> list[str]:
    """Warnings and a summary. Mistakes are raised, after those `known` already."""
    mistakes = list(known)
    try:
        simulation = Simulation(scenario, start_time(scenario))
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
    start = new_york.to_datetime(simulation.start)
    when = f"{start:%Y-%m-%d %H:%M} New York" if scenario.clock.start else "now"
    return [
        *(f"{name}: warning: {each}" for each in warnings),
        f"{name}: ok: {series} series on {len(scenario.venues)} venues, starting {when}",
    ]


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
