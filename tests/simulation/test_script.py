import pytest
from structlog.testing import capture_logs

from firmquote.common.errors import UserError
from firmquote.scenario import Scenario
from firmquote.scenario.loading import load_scenario
from tests.api.calls import CALL, column, get, pick

SCRIPT = f"""
script = [
  {{ after = 0, quote = {{ symbol = "{CALL}", bid = 1.00, offer = 1.10 }} }},
  {{ after = 1.5, order = {{ client_id = "a", symbol = "{CALL}", side = "buy", quantity = 15, price = 1.10 }} }},
  {{ at = 10:00:02, cancel = {{ client_id = "a" }} }},
  {{ at = 10:00:02, cancel = {{ client_id = "a" }} }},
  {{ at = 2027-01-04T10:00:03, situation = {{ name = "pip", symbol = "AAPL" }} }},
  {{ after = 3, stock = {{ symbol = "XYZ", price = 55 }} }},
  {{ after = 3, venue = {{ name = "ISE", firm = false }} }},
  {{ after = 3, traders = {{ paused = true }} }},
  {{ after = 3, halt = {{ symbol = "SPY" }} }},
  {{ at = 2027-01-04T15:00:04Z, resume = {{ symbol = "SPY" }} }},
  {{ at = 09:00:00, halt = {{ symbol = "XYZ" }} }},
]
"""  # noqa: E501  TOML allows no break in an inline table


@pytest.fixture
def write(tmp_path):
    def write(text):
        path = tmp_path / "scripted.toml"
        path.write_text(f'extends = "blank"\n{text}')
        return str(path)

    return write


def test_cues_play_at_their_times_and_again_after_a_reset(start, write):
    server = start(write(SCRIPT))
    for _ in range(2):
        assert get(server, f"/nbbo/{CALL}")["offer"] == "1.10"
        with capture_logs() as logs:
            server.advance(3)
        why = "too late: the order is cancelled"
        assert [pick(each, "cue", "why") for each in logs] == [("script.3", why)]
        assert column(get(server, "/trades"), "time") == ["2027-01-04T10:00:01.500000-05:00"]
        assert pick(get(server, "/orders?client_id=a")[0], "filled", "status") == (10, "cancelled")
        assert column(get(server, "/timers"), "name") == ["pip"]
        spy, _, xyz = get(server, "/stocks")
        assert (spy["phase"], xyz["phase"], xyz["price"]) == ("halted", "open", "55.00")
        assert [each["name"] for each in get(server, "/venues") if not each["firm"]] == ["ISE"]
        assert get(server, "/traders")["paused"]
        server.advance(23 * 3600)
        assert column(get(server, "/stocks"), "phase") == ["open", "open", "halted"]
        server.http("POST", "/reset")


def test_a_script_survives_being_stored(write):
    scenario = load_scenario(write(SCRIPT))
    assert Scenario.model_validate(scenario.model_dump(mode="json")).script == scenario.script


@pytest.mark.parametrize(
    ("cue", "message"),
    [
        ('halt = {symbol = "SPY"}', "give either after"),
        ("after = 1", "give exactly one of order, cancel"),
        ('at = 5, halt = {symbol = "SPY"}', "seconds go in after"),
        ('after = 1, halt = {symbol = "SPX"}', "halt.symbol: 'SPX' is not one of SPY, AAPL, XYZ"),
        ('after = 1, quote = {symbol = "SPX270115C00500000"}', "'SPX' is not one of"),
        ('after = 1, quote = {symbol = "SPY", venue = "EDG"}', "quote.venue: 'EDG' is not one of"),
        ('after = 1, situation = {name = "crash"}', "must be 'quote-exhaust'"),
        ('after = 1, halt = {symbol = "SPY", sumbol = 1}', "did you mean symbol"),
        ('after = 1, halt = {symbol = "SPY"}, ordr = {}', "did you mean order"),
    ],
)
def test_mistakes_are_found_when_the_scenario_loads(write, cue, message):
    with pytest.raises(UserError, match=rf"script.{{1,2}}\d.*{message}"):
        load_scenario(write(f"script = [{{{cue}}}]"))
