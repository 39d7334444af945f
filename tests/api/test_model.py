"""Setting a stock, greeks and volume in a chain, and bars, through HTTP."""

import shutil
from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest

from exchange.commands import MarkStock
from exchange.prices import DOLLAR
from firmquote.client import ControlError, Controller
from tests.api.calls import CALL, column, get, order, quote
from tests.exchange.floor import simulate
from tests.journal.trading import as_if_killed
from tests.simulation.model.build import DAY, START, series
from tests.simulation.model.test_surface import quantlib
from tests.wire import HOST

GREEKS = ["implied_volatility", "delta", "gamma", "theta", "vega", "rho"]
ONE_STRIKE = {"months": 1, "strikes_each_side": 0}
SMALL = {"traders": {}, "options": dict.fromkeys(["SPY", "AAPL", "XYZ"], ONE_STRIKE)}


def control(server):
    return Controller(HOST, server.http_port)


def row(server):
    [found] = [each for each in get(server, "/chains/SPY")["series"] if each["symbol"] == CALL]
    return found


def test_a_chain_has_greeks_from_the_midpoint_and_null_without_one(start):
    server = start(clock={"start": "2027-01-04T00:00:00"})
    assert [row(server)[name] for name in GREEKS] == [None] * 6
    quote(server, bid="6.00", offer="6.20")
    found = row(server)
    option = quantlib(True, 500, 500, 12, 0.03, found["implied_volatility"])
    assert option.NPV() == pytest.approx(6.10, abs=1e-5)
    wanted = [option.delta(), option.gamma(), option.thetaPerDay()]
    wanted += [option.vega() / 100, option.rho() / 100]
    assert [found[name] for name in GREEKS[1:]] == pytest.approx(wanted, abs=1e-6)
    control(server).move_stock("SPY", 510)  # the midpoint is now under the intrinsic value
    assert [row(server)[name] for name in GREEKS] == [None] * 6


def test_volume_is_the_days_trades_less_busts_and_with_traders_the_crowds_too(start):
    server = start()
    quote(server)
    order(server, quantity=3, price="1.10", venue="NOM")
    order(server, quantity=4, price="1.10", venue="NOM")
    assert row(server)["volume"] == 7
    control(server).bust(1)
    assert row(server)["volume"] == 4
    server.advance(86_400)
    assert row(server)["volume"] == 0
    assert row(start(**SMALL))["volume"] > 100


def test_bars_keep_the_calendar_and_come_in_pages(start, monkeypatch):
    monkeypatch.setattr("firmquote.client.controller._PAGE", 150)
    client = control(start(clock={"calendar": "new-york"}))
    days = client.bars("SPY", start=date(2026, 12, 23))
    dates = [time[5:10] for time in column(days, "time")]
    assert dates == ["12-23", "12-24", "12-28", "12-29", "12-30", "12-31", "01-04"]
    assert days[-1]["close"] == Decimal(500) and client.bars("SPY", limit=7) == days
    minutes = client.bars("SPY", "1Min", start="2026-12-24", end="2026-12-24T16:00:00")
    assert len(minutes) == 210 and max(column(minutes, "high")) == days[1]["high"]
    fives = client.bars("SPY", "5Min", start="2026-12-31")
    assert len(fives) == 78 + 7 and client.bars("SPY", "5m", limit=85) == fives
    assert client.bars("SPY", "1Min", end="2026-12-27", limit=120) == minutes[-120:]
    assert client.bars("SPY", start="2027-01-05", end="9999-01-01") == []
    assert client.bars("SPY", start="0001-01-01", limit=1)[0]["time"].startswith("2007-01")


def test_with_no_traders_bars_stay_where_the_stock_was_put(server):
    client = control(server)
    client.advance(90)
    client.move_stock("SPY", 490)
    client.advance(60)
    assert client.move_stock("SPY", volatility=0.3)["price"] == 490
    bars = client.bars("SPY", "1Min", limit=3)
    assert [(bar["high"], bar["low"]) for bar in bars] == [(500, 500), (500, 490), (490, 490)]


def test_bad_requests_name_the_cause(server):
    client = control(server)
    for cause, call in (
        ("price, volatility or both", lambda: client.move_stock("SPY")),
        ("volatility", lambda: client.move_stock("SPY", volatility=25)),
        ("volatility", lambda: client.move_stock("SPY", volatility=True)),
        ("NOPE", lambda: client.move_stock("NOPE", volatility=0.2)),
        ("NOPE", lambda: client.bars("NOPE")),
        ("timeframe", lambda: client.bars("SPY", "2Day")),
        ("after end", lambda: client.bars("SPY", start="2026-02-01", end="2026-01-01")),
    ):
        with pytest.raises(ControlError, match=cause):
            call()


def test_a_cue_sets_volatility_and_a_plain_mark_leaves_the_path_alone():
    simulation = simulate(script=[{"after": 1, "stock": {"symbol": "SPY", "volatility": 0.48}}])
    values, option = simulation.values, series("2027-02-19")
    before = values.value_if(option, START, 500 * DOLLAR)
    simulation.market.submit(MarkStock("SPY", 400 * DOLLAR))
    assert values.revision == 0 and values.stock_price("SPY", START) == 500 * DOLLAR
    simulation.market.advance(START + DAY // 1000)
    assert values.value_if(option, simulation.market.now, 500 * DOLLAR) > 2.5 * before


@pytest.mark.parametrize("killed", [True, False], ids=["killed", "stopped"])
def test_what_was_set_outlives_a_restart(start, tmp_path, killed):
    def run(server):
        control(server).move_stock("SPY", volatility=2)
        control(server).advance(1)
        control(server).move_stock("SPY", 450)
        return server

    def open_market():
        return start(**SMALL, storage={"data_dir": tmp_path / "data"})

    first = run(open_market())
    as_if_killed(first, tmp_path / "data") if killed else first.stop()
    found = []
    for server in (open_market(), run(start(**SMALL))):
        control(server).advance(5)
        found.append(control(server).bars("SPY", "1Min", limit=2))
    assert found[0] == found[1] and found[0][-1]["low"] <= 450


def test_a_folder_from_before_the_model_carries_on_from_its_stored_prices(start, tmp_path):
    shutil.copytree(Path(__file__).parents[1] / "journal/format-1/stopped", tmp_path / "data")
    server = start(storage={"data_dir": tmp_path / "data"})
    simulation = server.runtime.simulation
    for symbol, stock in simulation.exchange.directory.stocks.items():
        later = simulation.values.stock_price(symbol, simulation.market.now)
        assert later == stock.reference_price() and simulation.values.revision == 3
