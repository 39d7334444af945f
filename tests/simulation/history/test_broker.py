"""The broker's API on a recording."""

from tests.broker.desk import ACCOUNT, Bot
from tests.simulation.history.files import CALL, HIGHER, go, write_bars


def test_its_clock_bars_sales_and_fills_are_the_recordings(replay, tmp_path):
    rows = [f"{CALL} 10:00:00 1.00 1.20", f"{HIGHER} 10:00:00 0.50 0.60"]
    rows += [f"{CALL} 13:00:00 1.00 1.20", f"{CALL} 2024-03-07T10:00:00 1.00 1.20"]
    bars = write_bars(tmp_path, ["10:00 1.05 1.15 1.05 1.15 6", "10:01 1 1 1 1 5"])
    server = replay(rows, bars, server={"broker_port": 0}, default_account=ACCOUNT)
    bot = Bot(server)
    clock = bot.get("/v2/clock")
    assert clock["next_close"].startswith("2024-03-05T13:00")
    assert clock["next_open"].startswith("2024-03-07T09:30")
    go(server, "10:01:59")
    [bar] = bot.get("/v1beta1/options/bars", symbols=CALL, timeframe="1Min")["bars"][CALL]
    assert [bar[key] for key in "tocv"] == ["2024-03-05T15:00:00Z", 1.05, 1.15, 6]
    assert bot.get("/v1beta1/options/trades/latest", symbols=CALL)["trades"][CALL]["p"] == 1.15
    legs = [{"symbol": CALL, "side": "buy"}, {"symbol": HIGHER, "side": "sell"}]
    spread = {"order_class": "mleg", "legs": [leg | {"ratio_qty": 1} for leg in legs]}
    sent = [bot.order(CALL), bot.order(None, None, **spread)]
    prices = [bot.get(f"/v2/orders/{each['id']}")["filled_avg_price"] for each in sent]
    assert [float(each) for each in prices] == [1.2, 0.7]


def test_a_snapshot_on_the_first_day_has_no_day_before(replay):
    rows = [f"{CALL} 10:00:00 1.00 1.20", "ABC 10:00:00 50.00 50.02"]
    snapshot = Bot(replay(rows, server={"broker_port": 0})).get("/v2/stocks/ABC/snapshot")
    assert (snapshot["dailyBar"]["c"], snapshot["prevDailyBar"]) == (50.01, None)
