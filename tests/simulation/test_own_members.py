"""Whoever goes by a name alone must agree with the names that our members really have."""

from firmquote.scenario.loading import load_scenario
from firmquote.simulation.control.controls import CUSTOMER, MAKER
from firmquote.simulation.engine_settings import start_time
from firmquote.simulation.own_members import is_built_in, named_like_crowd
from firmquote.simulation.simulation import Simulation
from firmquote.simulation.traders.cast import STAGE_CUSTOMER, STAGE_MAKERS


def test_the_crowd_and_the_built_in_members_are_told_apart_by_name():
    scenario = load_scenario("default", {"clock": {"start": "2027-01-04T10:00:00"}})
    simulation = Simulation(scenario, start_time(scenario))
    simulation.begin()
    crowd, built_in = simulation.crowd.names, [CUSTOMER, MAKER, STAGE_CUSTOMER, *STAGE_MAKERS]
    everyone = [*crowd, *built_in, "BOT"]
    assert set(crowd) == set(simulation.exchange.directory.members)
    assert list(filter(named_like_crowd, everyone)) == crowd
    assert list(filter(is_built_in, everyone)) == built_in
