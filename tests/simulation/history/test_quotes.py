"""What a recording lists and shows, through real sockets."""

from decimal import Decimal

import pytest

from firmquote.client.feed.pcap import PcapWriter
from firmquote.common.errors import UserError
from firmquote.scenario.loading import load_scenario
from firmquote.simulation.scenario_check import check_scenario
from tests.client.feed import blocks
from tests.simulation.history.files import (
    CALL,
    HIGHER,
    PUT,
    fills,
    go,
    nbbo,
    order,
    write_bars,
    write_csv,
)

ROWS = [f"{CALL} 10:00:00 1.00 1.10 7 9", f"{CALL} 10:05:00.123456 1.20 1.35 3 4"]


def stock(server):
    [found] = server.http("GET", "/stocks")
    return found


def phase(server, time):
    go(server, time)
    return stock(server)["phase"]


@pytest.mark.parametrize("base", ["blank", "default", "paper"])
def test_each_record_stands_from_its_own_time_until_the_next(replay, base):
    server = replay(ROWS, base=base)
    assert server.http("GET", "/clock")["time"] == "2024-03-05T10:00:00-05:00"
    assert [each["symbol"] for each in server.http("GET", "/instruments")] == [CALL]
    go(server, "10:05:00.123455", "advance")
    assert nbbo(server) == "7 1.00 1.10 9"
    go(server, "10:05:00.123456", "advance")
    assert nbbo(server) == "3 1.20 1.35 4" and fills(server) == []


def test_dirty_quotes(replay):
    prices = ["1.00 1.10", "1.10 1.10", "1.20 1.10", "- 0.05", "2.00 -", "- -"]
    server = replay([f"{CALL} 10:0{at}:00 {each}" for at, each in enumerate(prices)])
    seen = []
    for minute in range(6):
        go(server, f"10:0{minute}:30")
        seen.append(nbbo(server))
    assert seen == ["10 1.00 1.10 10"] * 3 + ["0 None 0.05 10", "10 2.00 None 0", "0 None None 0"]


def test_a_start_before_the_first_record_shows_nothing_of_it(replay):
    server = replay(ROWS, clock={"start": "2024-03-05T09:45:00"})
    assert nbbo(server) == nbbo(server, "ABC") == "0 None None 0"
    assert server.http("GET", "/stocks/ABC/bars?timeframe=1Min") == []
    go(server, "10:00:00")
    assert nbbo(server) == "7 1.00 1.10 9"


def test_a_named_venue_shows_its_side_and_the_default_one_any_other(replay, tmp_path):
    file = tmp_path / "polygon.csv"
    titles = "ticker,ask_exchange,ask_price,ask_size,bid_exchange,bid_price,bid_size,sip_timestamp"
    ten = 1_709_650_800 * 10**9
    rows = [f"O:{CALL},302,1.1,9,323,1.0,7,{ten}", f"O:{CALL},312,1.4,2,302,1.2,3,{ten + 10**9}"]
    file.write_text("\n".join([titles, *rows]))
    server = replay([], file)
    for expected in (("7 1.00 1.10 9", ["PHLX"], ["CBOE"]), ("3 1.20 1.40 2", ["CBOE"], ["NOM"])):
        answer = server.http("GET", f"/nbbo/{CALL}")
        assert (nbbo(server), answer["bid_venues"], answer["offer_venues"]) == expected
        server.advance(1)


def test_a_capture_gives_each_venue_its_own_quote_and_size(replay, tmp_path):
    with (tmp_path / "day.pcap").open("wb") as file:
        writer = PcapWriter(file)
        writer.write(1, blocks.block(1, blocks.quote(125, 130, venue="Q")), 0)
        writer.write(1, blocks.block(2, blocks.quote(120, 135, venue="X", indicator="A")), 0)
    server = replay([], tmp_path / "day.pcap")
    server.advance(1)
    [symbol] = [each["symbol"] for each in server.http("GET", "/instruments")]
    order(server, "buy", 3, "1.35", symbol, venue="PHLX", sweep=True)
    server.advance(5)
    quotes = server.http("GET", f"/nbbo/{symbol}")["quotes"]
    shown = ["{venue} {bid} {offer} {offer_size}".format(**each) for each in quotes]
    assert shown == ["NOM 1.25 1.30 20", "PHLX 1.20 1.35 17"]


@pytest.mark.parametrize(("bid", "allowed"), [("1.00", False), ("1.01", True)])
def test_ticks_are_the_recordings(replay, bid, allowed):
    server = replay([f"{CALL} 10:00:00 {bid} 1.10"])
    terms = {"symbol": CALL, "side": "buy", "quantity": 1, "price": "0.93"}
    assert (server.request("POST", "/orders", terms)[0] < 300) is allowed


def test_days_hours_and_the_end_are_the_recordings(replay):
    times = ["03-05T10:00", "03-05T13:00", "03-07T10:00", "03-07T16:15", "03-09T10:00"]
    rows = [f"{CALL} 2024-{time}:00 1.{at}0 2.00" for at, time in enumerate(times)]
    server = replay([*rows, f"{HIGHER} 2024-03-07T11:00:00 0.10 0.20"])
    assert len(server.http("GET", "/instruments")) == 1
    asked = ["03-05T12:59", "03-05T13:00", "03-06T11:00", "03-07T09:45"]
    assert [phase(server, f"2024-{each}") for each in asked] == ["open", "closed", "closed", "open"]
    assert (nbbo(server), nbbo(server, HIGHER)) == ("10 1.10 2.00 10", "0 None None 0")
    asked = ["03-07T16:14", "03-07T16:15", "03-09T11:00", "03-11T11:00"]
    assert [phase(server, f"2024-{each}") for each in asked] == ["open", "closed", "open", "open"]
    assert nbbo(server) == "0 None None 0"


def test_closing_quotes_alone_can_be_traded(replay):
    server = replay([f"{CALL} 16:00:00 1.00 1.10", f"{CALL} 2024-03-06T16:00:00 2.00 2.10"])
    order(server, "buy", 1)
    go(server, "2024-03-06T16:00:00")
    order(server, "sell", 1)
    assert fills(server)[-1] == "16:00:00 1 at 2.00"


def test_a_stock_with_no_prices_has_paritys_and_the_check_says_so(replay, tmp_path):
    rows = [f"{CALL} 10:00:00 2.90 3.10", f"{PUT} 10:00:00 0.90 1.10", f"{PUT} 10:01:00 1.40 1.60"]
    server = replay(rows, traders={"interest_rate": 0})
    assert stock(server)["price"] == "52.00"
    go(server, "10:01:00")
    assert (stock(server)["price"], stock(server)["bid"]) == ("51.50", "51.49")
    scenario = load_scenario("blank", {"history": {"files": [tmp_path / "day.csv"]}})
    assert "no prices for ABC, so its price is derived from put-call parity" in str(
        check_scenario("my", scenario, [])
    )


def test_bars_and_volume_know_a_minute_when_it_has_ended(replay, tmp_path):
    shares = write_bars(tmp_path, ["10:00 50 53 49 51 900", "10:01 51 60 40 52 900"], stock=True)
    contracts = write_bars(tmp_path, ["10:00 1.05 1.05 1.05 1.05 6", "10:01 1 1 1 1 5"])
    server = replay(ROWS, shares, contracts)
    for time, bar, volume in [
        ("10:01:59", "53.00 49.00 51.00", 6),
        ("10:02", "60.00 40.00 52.00", 11),
    ]:
        go(server, time)
        [found] = server.http("GET", "/stocks/ABC/bars?timeframe=5Min")
        assert "{time} {open} {high} {low} {close}".format(**found).endswith(
            f"10:00:00-05:00 50.00 {bar}"
        )
        assert f"'volume': {volume}" in str(server.http("GET", "/chains/ABC"))
        assert stock(server)["price"] == found["close"]


def test_a_saturday_expiry_settles_at_fridays_recorded_close(replay):
    symbol, friday = "ABC120317C00050000", "2012-03-16T"
    rows = [f"{symbol} {friday}15:00:00 1.00 1.10", f"ABC {friday}15:00:00 50.99 51.01"]
    rows += [f"ABC {friday}16:00:00 52.99 53.01", f"ABC {friday}17:00:00 59.99 60.01"]
    server = replay(rows, default_account={"cash": 1000})
    order(server, "buy", 1, "1.10", symbol)
    before = Decimal(server.http("GET", "/accounts/BOT")["cash"])
    go(server, "2012-03-19T10:00:00")
    assert Decimal(server.http("GET", "/accounts/BOT")["cash"]) - before == 300
    assert server.http("GET", "/instruments") == []


def test_a_stock_cannot_be_set(replay):
    server = replay(ROWS)
    for method, path, body in [
        ("PUT", "/stocks/ABC", {"price": "60"}),
        ("POST", "/situations/pinned-strike", {"member": "BOT", "symbol": CALL}),
    ]:
        status, answer = server.request(method, path, body)
        assert status in (409, 422) and "history.files" in str(answer)
    assert fills(server) == []


@pytest.mark.parametrize(
    "name", ["quote-exhaust", "market-exhaust", "opening-imbalance", "pip", "crossed-market"]
)
def test_the_recording_comes_back_after_a_situation(replay, name):
    server = replay([ROWS[0], f"{CALL} 10:05:00 3.00 3.10"])
    server.http("POST", f"/situations/{name}", {"symbol": CALL})
    go(server, "10:06:00", "advance")
    assert nbbo(server) == "10 3.00 3.10 10"


@pytest.mark.parametrize("snapshot_every", [1, 100_000])
def test_a_restart_keeps_what_was_used_and_a_reset_does_not(replay, tmp_path, snapshot_every):
    storage = {"data_dir": tmp_path / "data", "snapshot_every": snapshot_every}
    server = replay(ROWS, storage=storage)
    order(server, "buy", 4)
    order(server, "sell", 2, "1.20")
    server.stop()
    server = replay(ROWS, storage=storage)
    assert nbbo(server) == "7 1.00 1.10 5"
    go(server, "10:06:00")
    assert fills(server) == ["10:00:00 4 at 1.10", "10:05:00.123456 2 at 1.20"]
    write_csv(tmp_path / "day.csv", ROWS[1:])
    server.http("POST", "/reset")
    assert nbbo(server) == "7 1.00 1.10 9"
    server.stop()
    with pytest.raises(UserError, match="the recording has changed"):
        replay(ROWS[:1], storage=storage)


@pytest.mark.parametrize(
    "rows",
    [
        ["ABC 10:00:00 40.00 40.02", "ABC 11:00:00 59.99 60.01", "ABC 12:00:00 - -"],
        [f"{PUT} 10:00:00 0.05 0.15", f"{PUT} 12:00:00 - -"],
    ],
)
def test_a_stock_keeps_its_last_price_when_its_quotes_are_gone(replay, rows):
    calls = [f"{CALL} 10:00:00 1.00 1.20", f"{CALL} 11:00:00 10.10 10.20"]
    server = replay([*rows, *calls, f"{CALL} 15:59:00 10.10 10.20"])
    go(server, "13:00:00")
    assert round(Decimal(stock(server)["price"])) == 60
    go(server, "17:00:00")
    assert round(Decimal(stock(server)["price"])) == 60


def test_no_greeks_come_from_a_stock_price_that_is_yet_to_be_known(replay):
    server = replay([f"{CALL} 10:00:00 1.00 1.10", "ABC 14:00:00 50.00 50.02"])
    assert server.http("GET", "/chains/ABC")["series"][0]["delta"] is None
    go(server, "14:00:00")
    assert 0.4 < server.http("GET", "/chains/ABC")["series"][0]["delta"] < 0.6
