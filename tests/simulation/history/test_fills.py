"""When an order meets a recording. Most tests run in a skip and in an advance."""

import pytest

from tests.simulation.history.files import CALL, HIGHER, fills, go, nbbo, order, write_bars

both_ways = pytest.mark.parametrize("how", ["skip", "advance"])
FIRST = f"{CALL} 10:00:00 1.00 1.20"
VERTICAL = [{"symbol": CALL, "side": "buy"}, {"symbol": HIGHER, "side": "sell"}]


def test_a_fill_uses_up_size_until_the_next_record(replay):
    server = replay([FIRST, f"{CALL} 10:01:00 1.00 1.20"])
    order(server, "buy", 4, "1.20")
    go(server, "10:00:30", "advance")
    assert nbbo(server) == "10 1.00 1.20 6"
    order(server, "buy", 8, "1.20")
    go(server, "10:00:59", "advance")
    assert nbbo(server) == "2 1.20 None 0"
    go(server, "10:01:00", "advance")
    assert fills(server) == ["10:00:00 4 at 1.20", "10:00:30 6 at 1.20", "10:01:00 2 at 1.20"]
    assert nbbo(server) == "10 1.00 1.20 8"


@both_ways
@pytest.mark.parametrize("venue", ["NOM", "PHLX", "BATS"])
def test_an_order_fills_when_a_quote_reaches_it_however_briefly(replay, how, venue):
    rows = [FIRST, f"{CALL} 10:01:00.1 0.90 1.05 9 3", f"{CALL} 10:01:00.2 1.00 1.20"]
    server = replay([*rows, f"{CALL} 10:02:00 1.00 1.15", f"{CALL} 10:03:00 1.00 1.10"])
    order(server, "buy", 5, "1.10", venue=venue)
    go(server, "10:04:00", how)
    assert fills(server) == ["10:01:00.100000 3 at 1.10", "10:03:00 2 at 1.10"]
    assert nbbo(server) == "10 1.00 1.10 8"


@both_ways
def test_an_order_sent_to_a_venue_without_the_quote_meets_it_soon(replay, how):
    server = replay([FIRST])
    order(server, "buy", 4, "1.30", venue="ISE")
    go(server, "10:00:10", how)
    assert fills(server) == ["10:00:00.500000 4 at 1.20"] and nbbo(server) == "10 1.00 1.20 6"


def test_an_order_that_names_phlx_meets_a_quote_of_no_venue(replay):
    server = replay([FIRST])
    assert order(server, "buy", 4, venue="PHLX")["status"] == "filled"
    assert nbbo(server) == "10 1.00 1.20 6"
    assert server.http("GET", f"/nbbo/{CALL}")["offer_venues"] == ["NOM"]


@both_ways
def test_only_a_sale_through_an_order_and_after_it_fills_it(replay, tmp_path, how):
    bars = ["10:00 1.15 1.15 1 1.15 50", "10:01 1.1 1.1 1.1 1.1 50", "10:02 1.2 1.2 1.05 1.2 3"]
    server = replay([FIRST, f"{CALL} 10:03:00 1.15 1.25"], write_bars(tmp_path, bars))
    go(server, "10:00:30")
    order(server, "buy", 5, "1.10")
    go(server, "10:04:00", how)
    assert fills(server) == ["10:03:00 3 at 1.10"] and nbbo(server) == "10 1.15 1.25 10"


@both_ways
def test_a_stop_is_elected_by_a_quote_or_by_a_sale(replay, tmp_path, how):
    rows = [FIRST, f"{CALL} 10:01:00 0.95 1.05", f"{CALL} 10:02:00 0.70 0.90"]
    server = replay(rows, write_bars(tmp_path, ["10:02 0.8 0.8 0.6 0.8 1"]))
    for size, stop in [(1, "0.90"), (2, "0.65"), (3, "0.55")]:
        order(server, "sell", size, stop_price=stop)
    go(server, "10:04:00", how)
    assert fills(server) == ["10:02:00 1 at 0.70", "10:03:00 2 at 0.70"]


@both_ways
@pytest.mark.parametrize("venue", ["NOM", "ISE"])
def test_all_or_none_waits_for_a_record_that_is_large_enough(replay, how, venue):
    server = replay([FIRST, f"{CALL} 10:01:00 1.00 1.10 9 4", f"{CALL} 10:02:00 1.00 1.10 9 5"])
    order(server, "buy", 5, "1.10", all_or_none=True, venue=venue)
    go(server, "10:03:00", how)
    assert fills(server) == ["10:02:00 5 at 1.10"]


@both_ways
@pytest.mark.parametrize("default_venue", ["NOM", "PHLX"])
def test_a_spread_fills_when_its_legs_quotes_reach_it_together(replay, how, default_venue):
    rows = [FIRST, f"{HIGHER} 10:00:00 0.50 0.60"]
    rows += [f"{CALL} 10:01:00 0.80 0.90", f"{HIGHER} 10:01:00 0.20 0.30"]
    rows += [f"{CALL} 10:02:00 1.00 1.20", f"{HIGHER} 10:02:00 0.60 0.70"]
    server = replay(rows, default_venue=default_venue)
    order(server, None, 2, "0.60", None, legs=VERTICAL)
    go(server, "10:03:00", how)
    assert sorted(fills(server)) == ["10:02:00 2 at 0.60", "10:02:00 2 at 1.20"]
    assert (nbbo(server), nbbo(server, HIGHER)) == ("10 1.00 1.20 8", "8 0.60 0.70 10")


@pytest.mark.parametrize("terms", [{"time_in_force": "ioc"}, {"expose": True}])
def test_a_marketable_spread_meets_legs_that_are_shown_elsewhere(replay, terms):
    server = replay([FIRST, f"{HIGHER} 10:00:00 0.50 0.60"])
    order(server, None, 2, "0.70", None, legs=VERTICAL, **terms)
    server.advance(5)
    assert sorted(each.partition(" ")[2] for each in fills(server)) == ["2 at 0.50", "2 at 1.20"]
    assert server.http("GET", f"/nbbo/{CALL}")["offer_venues"] == ["NOM"]


@pytest.mark.parametrize("venue", ["NOM", "PHLX"])
def test_an_order_good_till_cancelled_fills_on_a_later_day(replay, venue):
    server = replay([FIRST, f"{CALL} 2024-03-06T11:00:00 0.80 0.90"])
    order(server, "buy", 1, "0.95", time_in_force="gtc", venue=venue)
    go(server, "2024-03-06T12:00:00")
    assert fills(server) == ["11:00:00 1 at 0.95"]


def test_nothing_fills_in_a_halt_or_a_pause(replay):
    rows = [f"{CALL} 10:0{at}:00 0.80 {'0.90' if at % 2 else '1.20'}" for at in range(6)]
    server = replay(rows)
    order(server, "buy", 1, "0.95")
    server.http("POST", "/halts", {"symbol": CALL})
    go(server, "10:02:10")
    server.http("DELETE", f"/halts/{CALL}")
    server.http("PATCH", "/traders", {"paused": True})
    go(server, "10:04:10")
    server.http("PATCH", "/traders", {"paused": False})
    go(server, "10:06:00")
    assert fills(server) == ["10:05:00 1 at 0.95"]


def test_a_stock_order_fills_too(replay):
    server = replay([FIRST, "ABC 10:00:00 50.00 50.02 300 300", "ABC 10:01:00 49.00 49.02 300 300"])
    order(server, "buy", 500, "49.50", "ABC", venue="NYSE")
    go(server, "10:02:00")
    assert fills(server) == ["10:01:00 300 at 49.50"]
