"""Which series the rules list, and at what ticks."""

import json
from datetime import date
from types import SimpleNamespace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exchange.commands import BustTrade, CorrectTrade, MarkStock
from exchange.events import Traded
from exchange.prices import CENT, DOLLAR, MAX_PRICE, SECOND
from exchange.timers import NEVER
from firmquote.common import new_york
from firmquote.scenario import Scenario
from firmquote.simulation.listings import Listings
from firmquote.simulation.listings.ladder import Ladder
from firmquote.simulation.market import Market
from firmquote.simulation.trading_hours import TradingHours
from tests.exchange.floor import XYZ, Floor, px, simulate

DAY = 86_400
JANUARY, FEBRUARY, MARCH = date(2027, 1, 15), date(2027, 2, 19), date(2027, 3, 19)
ALONE = {"SPY": False, "AAPL": False}
PILOT, ORDINARY = (1, 5), (5, 10)


def acme(price, close=None, listings=None, clock=None, **rule):
    return simulate(
        stocks={"ACME": {"price": str(price), "previous_close": str(close or price)}},
        options=ALONE | {"XYZ": False, "ACME": rule},
        listings=listings or {},
        clock=clock or {},
    )


def series(simulation, root="ACME"):
    return [each.series() for each in simulation.exchange.directory.roots.get(root, [])]


def strikes(simulation, expiry=JANUARY, root="ACME"):
    calls = [each for each in series(simulation, root) if each.expiry == expiry and each.call]
    return sorted(each.strike / DOLLAR for each in calls)


def expiries(simulation, root="ACME"):
    return [f"{day:%m%d}" for day in sorted({each.expiry for each in series(simulation, root)})]


def wait(simulation, seconds=0):
    simulation.market.advance(simulation.market.now + seconds * SECOND)


def move(simulation, price, stock="ACME"):
    simulation.market.submit(MarkStock(stock, px(price)))
    wait(simulation)


@pytest.mark.parametrize(
    ("price", "expected"),
    [
        (0.5, [2.5, 5, 7.5]),
        (24, [20, 22.5, 25, 30, 35]),
        (27.49, [20, 22.5, 25, 30, 35]),
        (27.50, [22.5, 25, 30, 35, 40]),
        (201, [190, 195, 200, 210, 220]),
        (99_999, [99_970, 99_980, 99_990]),
    ],
)
def test_standard_strikes_are_spaced_by_their_own_price(price, expected):
    assert strikes(acme(price, strikes_each_side=2)) == expected


@settings(derandomize=True, max_examples=150, deadline=None)
@given(
    st.lists(st.integers(1, 60), max_size=3, unique=True),
    st.lists(st.integers(1, 25), min_size=4, max_size=4),
    st.integers(1, 90),
)
def test_the_ladder_agrees_with_a_list_of_all_its_rungs(starts, steps, price):
    rows = list(zip([0, *sorted(starts)], steps, strict=False))
    rungs = [n for n in range(1, 300) if n % [s for start, s in rows if start <= n][-1] == 0]

    def nearest(price):
        return min(reversed(rungs), key=lambda rung: abs(rung - price))

    at = rungs.index(nearest(price))
    assert Ladder(rows).around(price, 2) == rungs[max(at - 2, 0) : at + 3]
    same = [each for each in range(200) if nearest(each) == rungs[at]]
    assert Ladder(rows).same_nearest(price) == (same[0], same[-1])


def test_the_highest_rung_serves_every_price_above_it():
    assert Ladder([(0, 10 * DOLLAR)]).same_nearest(MAX_PRICE) == (99_985 * DOLLAR, MAX_PRICE)


def test_strikes_follow_the_stock_in_every_expiry_and_none_is_taken_away():
    market = acme(50, strikes_each_side=1)
    move(market, 52.49)
    assert strikes(market) == [45, 50, 55]
    move(market, 52.50)
    assert strikes(market) == [45, 50, 55, 60]
    move(market, 100)
    move(market, 80)
    assert strikes(market) == [45, 50, 55, 60, 75, 80, 85, 95, 100, 105]
    assert strikes(market, FEBRUARY) == strikes(market)


def test_a_stock_that_hovers_between_two_strikes_schedules_nothing_more():
    market = acme(50)
    move(market, 53)
    for price in (52, 53, 48, 57):
        market.market.submit(MarkStock("ACME", px(price)))
        assert market.market.next_due() > market.market.now


def test_a_corrected_stock_trade_moves_the_strikes():
    floor = Floor(XYZ)
    floor.symbol = "XYZ"
    floor.sell("s", 100, 50, member="A")
    floor.buy("b", 100, 50)
    [trade] = [event for event in floor.events if isinstance(event, Traded)]
    floor.do(CorrectTrade(trade.trade_id, px(55), 0, force=True))
    floor.wait(0)
    assert strikes(floor.simulation, root="XYZ")[-1] == 80


def test_named_strikes_stay_as_they_are():
    market = acme(50, strikes=[42, 12.5], expiries=["2027-03-19", "2026-03-20"])
    move(market, 90)
    assert (expiries(market), strikes(market, MARCH)) == (["0319"], [12.5, 42])


def test_no_strikes_are_added_once_the_limit_is_reached():
    market = acme(50, listings={"most_series": 13}, strikes_each_side=1)
    move(market, 55)
    move(market, 60)
    assert strikes(market) == [45, 50, 55, 60]


def test_an_expiry_is_replaced_the_day_after_and_never_comes_back():
    market = acme(50, weeks=2, clock={"start": "2027-01-15T23:00:00"})
    assert expiries(market) == ["0115", "0122", "0219"]
    market.market.submit(MarkStock("ACME", px(70)))
    wait(market, 3600)
    move(market, 90)
    assert expiries(market) == ["0122", "0129", "0219", "0319"]


def test_a_weekly_expiry_avoids_good_friday():
    assert new_york.weekly_expiries(date(2027, 3, 19), 2) == [MARCH, date(2027, 3, 25)]
    assert new_york.weekly_expiries(date(2027, 3, 26), 1) == [date(2027, 4, 2)]


def test_every_monthly_expiry_of_the_century_is_a_trading_day():
    assert all(map(new_york.is_trading_day, new_york.monthly_expiries(date(2000, 1, 1), 1200)))


def test_blank_starts_without_loading_the_holiday_calendar(monkeypatch):
    monkeypatch.setattr(new_york, "_special_days", None)
    assert expiries(simulate(), "SPY") == ["0115", "0219"]


def opening_at(close, opening, **settings):
    """The strikes before the open, and those that it adds."""
    clock = {"calendar": "new-york", "start": "2027-01-04T09:29:00"}
    market = acme(close, None, {"dollar_strikes": settings}, clock, dollar_strikes=True)
    before = strikes(market)
    move(market, opening)
    wait(market, 60)
    return before, [strike for strike in strikes(market) if strike not in before]


def test_the_filings_isilon_example():
    before, added = opening_at(26.29, 33.83)
    assert before == [15, 20, *range(22, 32), 35, 40, 45]
    assert [strike for strike in added if strike % 5] == [32, 33, 34, 36, 37, 38]


def test_the_filings_gap_between_close_and_open_is_filled_in_either_direction():
    for close, opening in ((14, 27.10), (27.10, 14)):
        before, added = opening_at(close, opening)
        assert {21, 22} <= set(added)
        assert set(range(9, 33)) <= {*before, *added} and not {8, 33} & {*before, *added}


def test_dollar_strikes_keep_to_their_bounds():
    assert opening_at(2, 2)[0] == [1, 2, 3, 4, 5, 6, 7, 10]
    assert [each for each in opening_at(48, 48)[0] if each > 45] == [*range(46, 51), 55, 60, 65, 70]
    narrow, _ = opening_at(48, 48, within=1, highest=48)
    assert [each for each in narrow if each % 5] == [47, 48]


def test_a_move_during_the_day_adds_dollar_strikes_only_the_next_day():
    market = acme(26.29, dollar_strikes=True)
    move(market, 33.83)
    assert 33 not in strikes(market)
    wait(market, DAY)
    assert {32, 33, 38} <= set(strikes(market))


@pytest.mark.parametrize(
    ("half_strikes", "old_month"), [("keep", [11, 12.5, 14]), ("drop", [11, 12, 13, 14])]
)
def test_the_filings_half_strike_blocks_its_neighbours_unless_dropped(half_strikes, old_month):
    market = acme(
        24,
        listings={"dollar_strikes": {"half_strikes": half_strikes}},
        clock={"start": "2027-01-15T10:00:00"},
        dollar_strikes=True,
        strikes_each_side=5,
    )
    move(market, 16)
    wait(market, DAY)
    assert [each for each in strikes(market, FEBRUARY) if 11 <= each <= 14] == old_month
    assert [each for each in strikes(market, MARCH) if 11 <= each <= 14] == [11, 12, 13, 14]


def test_a_long_term_expiry_keeps_its_half_strikes_even_near_the_stock():
    keep = {"dollar_strikes": {"half_strikes": "keep"}}
    market = acme(22, listings=keep, dollar_strikes=True, months=13)
    assert [each for each in strikes(market, date(2028, 1, 21)) if 22 <= each <= 23] == [22.5]
    assert [each for each in strikes(market) if 22 <= each <= 23] == [22, 23]


def classes(start, pilot=None, **rules):
    small = {"stock": "XYZ", "strikes_each_side": 0}
    options = ALONE | {root: small | rule for root, rule in ({"XYZ": {}} | rules).items()}
    return {"options": options, "clock": {"start": start}, "listings": {"penny_pilot": pilot or {}}}


def ticks(simulation, root):
    [(small, large)] = {(each.ticks.small, each.ticks.large) for each in series(simulation, root)}
    return small // CENT, large // CENT


def gone(day, **more):
    return {"ticks": "penny-pilot", "delisted": day, **more}


def test_a_class_is_in_the_pilot_from_its_date_to_the_pilots_last_day():
    joins = {"ticks": "penny-pilot", "pilot_from": "2027-01-05"}
    market = simulate(**classes("2027-01-04T10:00:00", {"last_day": "2027-01-06"}, XYZ=joins))
    seen = []
    for day in range(4):
        move(market, 60 + 10 * day, "XYZ")
        seen.append(ticks(market, "XYZ"))
        wait(market, DAY)
    assert seen == [ORDINARY, PILOT, PILOT, ORDINARY]


def test_a_delisted_class_lists_nothing_that_would_outlast_it():
    market = simulate(**classes("2027-01-15T10:00:00", OLD=gone("2027-02-01")))
    assert expiries(market, "OLD") == ["0115"]
    wait(market, DAY)
    assert expiries(market, "OLD") == []


def trade(floor, symbol, size):
    floor.symbol = symbol
    floor.sell(f"s{size}", size, 1, member="A")
    floor.buy(f"b{size}", size, 1)
    return next(event for event in floor.events if isinstance(event, Traded))


def rivals():
    return Floor(XYZ, **classes("2026-12-31T10:00:00", OLD=gone("2026-12-01"), NEW={"volume": 25}))


@pytest.mark.parametrize(("busted", "winner", "loser"), [(0, "XYZ", "NEW"), (1, "NEW", "XYZ")])
def test_the_most_active_class_of_the_last_half_year_takes_a_vacant_place(busted, winner, loser):
    floor = rivals()
    trade(floor, XYZ, 20)
    last = trade(floor, XYZ, 10)
    if busted:
        floor.do(BustTrade(last.trade_id))
    floor.wait(4 * DAY)  # Monday, January 4: the first trading day of the year
    trade(floor, f"{loser}270115C00050000", 500)
    assert ticks(floor.simulation, winner) == ORDINARY
    floor.wait(DAY)
    assert (ticks(floor.simulation, winner), ticks(floor.simulation, loser)) == (PILOT, ORDINARY)


@pytest.mark.parametrize(
    ("start", "members"),
    [("2026-07-01", []), ("2026-07-06", ["B", "C"]), ("2027-01-05", ["C", "D"])],
)
def test_reviews_before_the_start_count_and_a_replacement_is_replaced_in_its_turn(start, members):
    rules = {
        "OLD1": gone("2026-02-01"),
        "OLD2": gone("2026-06-30"),
        "A": {"volume": 9, "delisted": "2026-07-02"},
        "B": {"volume": 8, "delisted": "2026-12-01"},
        "C": {"volume": 7},
        "D": {"volume": 6},
    }
    market = simulate(**classes(f"{start}T10:00:00", **rules))
    listed = [root for root in ["XYZ", *rules] if series(market, root)]
    assert [root for root in listed if ticks(market, root) == PILOT] == members


def restarted(simulation):
    """A new simulation on the old one's exchange, with only what a data folder would hold."""
    stored = simulation.scenario.model_dump(mode="json")
    market = Market(simulation.exchange, simulation.market.now)
    listings = Listings(market, Scenario.model_validate(stored), simulation.values)
    listings.restore(json.loads(json.dumps(simulation.listings.state())))
    market.listeners.append(listings.hear)
    hours = TradingHours(market, simulation.calendar, listings)
    return SimpleNamespace(market=market, exchange=simulation.exchange, hours=hours)


def test_after_a_restart_it_hears_the_replay_quietly_and_then_carries_on():
    floor = rivals()
    trade(floor, XYZ, 20)
    again = restarted(floor.simulation)
    again.market.listeners.append(lambda events, now: floor.events.extend(events))
    floor.market = again.market
    trade(floor, XYZ, 10)
    floor.do(MarkStock("XYZ", px(70)))
    assert again.market.next_due() == NEVER
    again.hours.resume()
    move(again, 90, "XYZ")
    assert strikes(again, root="XYZ") == [50, 70, 90]
    wait(again, 5 * DAY)
    assert (ticks(again, "XYZ"), ticks(again, "NEW")) == (PILOT, ORDINARY)


def test_a_restart_while_closed_lists_nothing_until_the_next_day():
    market = acme(50, clock={"calendar": "new-york", "start": "2027-01-15T15:00:00"})
    wait(market, 7200)
    again = restarted(market)
    again.hours.resume()
    assert expiries(again) == ["0219"]
    wait(again, 4 * DAY)
    assert expiries(again) == ["0219", "0319"]
