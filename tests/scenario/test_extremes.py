"""A scenario at its extremes works, or is refused with the cause."""

import pytest

from exchange.commands import MarkStock
from firmquote.common.errors import UserError
from firmquote.scenario import Scenario
from firmquote.scenario.loading import load_scenario
from firmquote.simulation.scenario_check import check_scenario
from tests.e2e.process import ServerProcess
from tests.exchange.floor import px
from tests.gateway.fix_orders import buy
from tests.simulation.test_listings import DAY, acme, wait
from tests.wire import only

DOLLARS = {
    "options": {"SPY": False, "AAPL": False, "XYZ": {"dollar_strikes": True}},
    "listings": {"most_series": 100, "dollar_strikes": {"within": 40}},
}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a = " + "[" * 5000 + "]" * 5000, "nested over 32 deep"),
        ("a = " + "{a = " * 5000 + "1" + "}" * 5000, "nested over 32 deep"),
        ("a." * 100_000 + "a = 1", "nested over 32 deep"),
        ("[" + '"a".' * 100 + "a]", "nested over 32 deep"),
        ("seed = " + "9" * 5000, "too many digits"),
        ("seed = 0x" + "f" * 5000, "too many digits"),
        ("seed = 1e999999999", "too many digits"),
        ("seed = 1e" + "9" * 30, "too many digits"),
        ("fix.output_buffer = 4_294_967_296", "fix.output_buffer: must be less than or equal"),
        ("feed.subscriber_buffer = 4_294_967_296", "feed.subscriber_buffer: must be less than"),
    ],
    ids=lambda text: text[:20],
)
def test_it_is_refused_with_the_cause(tmp_path, text, cause):
    (tmp_path / "s.toml").write_text(f'extends = "blank"\n{text}')
    with pytest.raises(UserError, match=cause):
        load_scenario(str(tmp_path / "s.toml"))


def test_a_long_line_of_extends_loads_and_a_long_loop_is_named(tmp_path):
    for number in range(1100):
        (tmp_path / f"{number}.toml").write_text(f'extends = "{number + 1}.toml"')
    (tmp_path / "1100.toml").write_text('extends = "blank"\nseed = 7')
    assert load_scenario(str(tmp_path / "0.toml")).seed == 7
    (tmp_path / "1100.toml").write_text('extends = "1.toml"')
    with pytest.raises(UserError, match="ends up extending itself"):
        load_scenario(str(tmp_path / "0.toml"))


def test_the_server_runs_with_every_limit_at_its_largest(tmp_path):
    lines = ['extends = "blank"']
    schemas = Scenario.model_json_schema()["$defs"]
    for table in ("Fix", "Feed", "Storage", "Http"):
        for key, rule in schemas[table]["properties"].items():
            if rule.get("type") == "integer" and key != "timeline":
                lines.append(f"{table.lower()}.{key} = {rule.get('maximum', 10**30)}")
    assert len(lines) > 25
    (tmp_path / "s.toml").write_text("\n".join(lines))
    with ServerProcess(tmp_path, "--config", "s.toml", "--data-dir", "data") as server:
        feed = server.subscribe()
        assert only(server.log_on("BOT").ask(buy("a")), 150) == ["150=0"]
        assert feed.ask() and server.stop() == 0


def test_dollar_strikes_count_against_most_series(start):
    with pytest.raises(UserError, match="most_series: the scenario lists over 100 series"):
        check_scenario("x", load_scenario("blank", DOLLARS), [])
    with pytest.raises(UserError, match="no room for all of XYZ"):
        start(**DOLLARS)


def test_neither_a_move_nor_a_new_day_passes_most_series():
    market = acme(20, listings={"most_series": 80}, dollar_strikes=True)
    counts = []
    for price in (45, 5, 30):
        market.market.submit(MarkStock("ACME", px(price)))
        wait(market, 10 * DAY)
        counts.append(len(market.exchange.directory.listings))
    assert max(counts) == 80
