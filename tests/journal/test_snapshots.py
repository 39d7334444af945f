import pytest
from msgspec import msgpack

from exchange import commands
from exchange.engine import Exchange
from exchange.rules.opening import Takers
from exchange.timers import Timer
from firmquote.journal import journal_format, snapshot_format
from firmquote.journal.capture import Capture
from firmquote.journal.restore import Restore
from firmquote.journal.rule_state import kinds_of, record_of
from firmquote.journal.steps import StepLog, redo
from firmquote.simulation import engine_settings
from tests.exchange.collisions import CONTINGENT
from tests.exchange.floor import simulate
from tests.exchange.random_flow import ImprovementFlow, RandomFlow, StockFlow
from tests.journal.likeness import assert_alike

ONE_SERIES = {"expiries": ["2027-01-15"], "strikes": [50]}
SMALL = {"options": {"SPY": False, "AAPL": False, "XYZ": ONE_SERIES}}
FORGETFUL = {"storage": {"finished_orders": 20, "order_ids": 30, "trades": 10}}


def through_bytes(value, kind):
    return msgpack.decode(msgpack.encode(value), type=kind)


def copy_of(simulation):
    scenario = simulation.scenario
    copy = Exchange(
        engine_settings.build_venues(scenario), engine_settings.default_venues(scenario), 0
    )
    copy.clearing.rules = engine_settings.build_clearing_rules(scenario)
    Restore(copy).market(
        through_bytes(Capture(simulation.exchange).market(), snapshot_format.Market)
    )
    return copy


def check_restarts(simulation, go_on, rounds):
    """A copy is the same at once, and still the same after the journal's next steps."""
    log = simulation.market.log = StepLog()
    for _ in range(rounds):
        copy = copy_of(simulation)
        assert_alike(simulation.exchange, copy)
        log.steps = []
        go_on()
        redo(copy, through_bytes(log.steps, list[journal_format.Step]), [])
    assert_alike(simulation.exchange, copy)


@pytest.mark.parametrize("seed", range(6))
def test_a_restored_market_is_the_same_market(seed):
    flow = RandomFlow(seed, unruly=seed % 2 == 0, delay=seed % 3 / 2, **SMALL, **FORGETFUL)
    check_restarts(flow.floor.simulation, lambda: [flow.step() for _ in range(17)], 20)


@pytest.mark.parametrize("kind", [ImprovementFlow, StockFlow])
@pytest.mark.parametrize("seed", range(2))
def test_so_is_one_with_price_improvement_or_stocks(kind, seed):
    flow = kind(seed, unruly=seed % 2 == 0, delay=seed % 3 / 2)
    check_restarts(flow.floor.simulation, lambda: [flow.step() for _ in range(29)], 10)


@pytest.mark.parametrize(("seed", "kind"), list(enumerate(CONTINGENT)))
def test_so_is_one_with_stops_reserves_minimums_and_timed_orders(seed, kind):
    flow = kind(seed, delay=seed % 2 / 2)
    check_restarts(flow.floor.simulation, lambda: [flow.step() for _ in range(29)], 8)


def test_the_default_market_is_the_same_across_a_close_that_expires_its_series():
    options = {root: {"months": 2, "strikes_each_side": 0} for root in ("SPY", "AAPL", "XYZ")}
    clock = {"start": "2027-01-15T15:58:00", "calendar": "new-york", "pre_open": "09:29:00"}
    simulation = simulate("default", options=options, clock=clock)
    market, waits = simulation.market, iter([50, 60, 30, 89 * 3600 + 28 * 60 + 50, 55, 20])
    check_restarts(simulation, lambda: market.advance(market.now + next(waits) * 10**9), 6)
    assert str(simulation.exchange.day.day) == "2027-01-19"


def test_every_command_has_a_stored_form():
    kinds = [kind for kind in vars(commands).values() if isinstance(kind, type)]
    names = {kind.__name__ for kind in kinds if issubclass(kind, commands.Command)} - {"Command"}
    assert names == {kind.__name__ for kind in journal_format.AnyRequest.__args__}


def test_every_episode_and_timer_that_outlives_a_command_has_a_stored_form():
    bases, with_spreads = {"Timer", "Episode", "OneSided"}, {"Exposure", "LeggingPause"}
    over_within_a_command = {"Rotation", "Crosses", "Takers"}
    for name, kind in kinds_of(Timer).items():
        if name not in bases | with_spreads | over_within_a_command:
            assert record_of(kind).__name__ == name
    with pytest.raises(TypeError, match=r"Takers has no stored form.*snapshot_format.*AnyTimer"):
        record_of(Takers)
