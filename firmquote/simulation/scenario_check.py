"""Builds a scenario's market without sockets, to find what reading the file cannot."""

from collections.abc import Iterator

from structlog.testing import capture_logs

from exchange.prices import SECOND
from exchange.reasons import RefusalError
from firmquote.common import new_york
from firmquote.common.errors import UserError
from firmquote.scenario import Scenario
from firmquote.scenario.clock import LAST_YEAR
from firmquote.scenario.mistakes import ScenarioError
from firmquote.scenario.recorded_market import remarks
from firmquote.simulation.engine_settings import duration, start_time
from firmquote.simulation.simulation import Simulation
from gateway.session.members import DROP_COPY

# How far a script is played, to see which of its cues the market refuses.
_REHEARSAL = 86_400 * SECOND
_REHEARSAL_STEPS = 2000
_BARE: dict[str, object] = {"traders": None, "script": []}
_SHORTEST_LOGON = 64  # bytes


def check_scenario(name: str, scenario: Scenario, known: list[str]) -> list[str]:
    """Warnings and a summary. Mistakes are raised, after those `known` already."""
    mistakes = list(known)
    try:
        simulation = Simulation(scenario, start_time(scenario))
        with capture_logs() as logged:
            simulation.begin()
            _check_listed(simulation)
            series, warnings = len(simulation.exchange.directory.listings), [*_unlisted(simulation)]
            if scenario.script:
                simulation.market.advance(simulation.start + _REHEARSAL, _REHEARSAL_STEPS)
    except (UserError, RefusalError) as error:
        mistakes += str(error).splitlines()
    if mistakes:
        raise ScenarioError([f"{name}: {each}" for each in mistakes])
    warnings += [*remarks(scenario), *open_members(scenario), *_out_of_reach(simulation)]
    warnings += [
        f"{each['cue']}: {each['event']}: {each['why']}" for each in logged if "cue" in each
    ]
    start = new_york.to_datetime(simulation.start)
    when = f"{start:%Y-%m-%d %H:%M} New York" if scenario.clock.start else "now"
    return [
        *(f"{name}: warning: {each}" for each in warnings),
        f"{name}: ok: {series} series on {len(scenario.venues)} venues, starting {when}",
    ]


def check_series(scenario: Scenario) -> None:
    """Loading counts all series but those at $1 strikes, which depend on prices and dates."""
    rules = scenario.options.values()
    dollars = 2 * int(scenario.listings.dollar_strikes.highest)
    most = sum(dollars * rule.expiry_count() for rule in rules if rule.dollar_strikes)
    if most and most + scenario.series_by_rule() > scenario.listings.most_series:
        simulation = Simulation(scenario.model_copy(update=_BARE), start_time(scenario))
        simulation.begin()
        _check_listed(simulation)


def _check_listed(simulation: Simulation) -> None:
    if roots := simulation.listings.cut_short():
        raise UserError(
            f"listings.most_series: the scenario lists over"
            f" {simulation.scenario.listings.most_series} series, with no room for all of"
            f" {roots[0]}; list fewer, or raise this limit"
        )


def open_members(scenario: Scenario) -> Iterator[str]:
    """Those through which anyone can act for, or listen to, a firm that has passwords."""
    members = scenario.members
    firms = {name: member.firm or name for name, member in members.items()}
    guarded = {firms[name] for name, member in members.items() if member.password}
    for name, member in members.items():
        if not member.password and firms[name] in guarded:
            risk = "read the reports of" if member.role == DROP_COPY else "trade as"
            yield (
                f"members.{name}: has no password, so anyone may log on and {risk}"
                f" firm {firms[name]}, which has passwords; give it one"
            )
    trading = {firms[name] for name, member in members.items() if member.role != DROP_COPY}
    for firm in sorted(guarded - trading):
        if not scenario.fix.closed_list:
            yield (
                f"members: firm {firm} has only drop copies, so anyone may log on as {firm} and"
                f" trade as that firm; list {firm} with a password"
            )


def _out_of_reach(simulation: Simulation) -> Iterator[str]:
    scenario = simulation.scenario
    for key in ("largest_logon", "largest_message"):
        if getattr(scenario.fix, key) < _SHORTEST_LOGON:
            yield f"fix.{key}: hardly any Logon is that short; raise it"
    for index, cue in enumerate(scenario.script):
        due = simulation.start + duration(cue.after) if cue.after else 0
        if new_york.to_datetime(due).year > LAST_YEAR:
            yield f"script.{index}: cue skipped: market time cannot pass the year {LAST_YEAR}"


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
