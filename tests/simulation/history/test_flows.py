"""Seeded orders against seeded recordings whose quotes hop between venues."""

from random import Random

import pytest

from tests.simulation.history.files import CALL, HIGHER, go, nbbo, write_bars

TEN = 1_709_650_800  # o'clock, in seconds
VENUES = ["NOM", "PHLX", "ISE", "CBOE", "BATS"]
SECONDS = 240


def write_quotes(path, random):
    """Returns each series' last quote."""
    rows = ["ticker,ask_exchange,ask_price,ask_size,bid_exchange,bid_price,bid_size,sip_timestamp"]
    last = {}
    for tenth in [0, *sorted(random.sample(range(1, SECONDS * 10), 150)), SECONDS * 10 + 300]:
        for symbol, middle in ((CALL, 110), (HIGHER, 50)):
            bid = middle + random.randint(-20, 15)
            bid, offer = f"{bid / 100:.2f}", f"{(bid + random.randint(1, 9)) / 100:.2f}"
            (one, other), size = random.choices([302, 312, 323], k=2), random.randint(1, 9)
            time = (TEN * 10 + tenth) * 10**8
            rows.append(f"O:{symbol},{one},{offer},{size},{other},{bid},{size},{time}")
            last[symbol] = f"{size} {bid} {offer} {size}"
    path.write_text("\n".join(rows))
    return last


def any_order(random):
    side = random.choice(["buy", "sell"])
    price = f"{random.randint(85, 135) / 100:.2f}"
    single = {"symbol": CALL, "side": side, "venue": random.choice(VENUES)}
    legs = [{"symbol": CALL, "side": "buy"}, {"symbol": HIGHER, "side": "sell"}]
    terms = random.choice(
        [
            single | {"price": price},
            single | {"price": price, "all_or_none": True},
            single | {"stop_price": price},
            {"legs": legs, "price": f"{random.randint(35, 70) / 100:.2f}"},
        ]
    )
    return terms | {"member": "BOT", "quantity": random.randint(1, 12)}


@pytest.mark.parametrize("seed", range(2))
def test_a_skip_and_an_advance_give_the_same_fills_and_leave_the_recording(replay, tmp_path, seed):
    last = write_quotes(tmp_path / "quotes.csv", Random(seed))
    bars = write_bars(tmp_path, [f"10:0{minute} 1.1 1.33 0.87 1.1 5" for minute in range(4)])

    def trades(how):
        server, random = replay([], tmp_path / "quotes.csv", bars), Random(seed)
        for second in range(0, SECONDS, 12):
            server.http("POST", "/orders", any_order(random))
            server.http("POST", f"/clock/{how}", {"seconds": 12})
            if how == "advance" and second % 24:
                nbbo(server, HIGHER)
        for each in server.http("GET", "/orders?member=BOT&status=open"):
            server.http("DELETE", f"/orders/{each['id']}")
        go(server, "10:05:00", how)
        assert {symbol: nbbo(server, symbol) for symbol in last} == last
        keys = ("time", "symbol", "venue", "price", "size", "buyer", "seller")
        return [[each[key] for key in keys] for each in server.http("GET", "/trades")]

    skipped = trades("skip")
    assert len(skipped) > 5 and all("BOT" in each for each in skipped)
    assert trades("advance") == skipped
