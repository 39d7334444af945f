"""Daily expiries, narrower near expiries, and the chains of the shipped scenarios."""

from collections import Counter
from datetime import date, timedelta

import pytest

from exchange.prices import DOLLAR
from firmquote.scenario.loading import load_scenario
from firmquote.scenario.mistakes import ScenarioError
from firmquote.simulation.listings.chain import build_chains
from tests.simulation.test_listings import DAY, acme, expiries, move, strikes, wait


def first_day(scenario, day):
    listed = []
    for chain in build_chains(scenario):
        price = int(scenario.stocks[chain.stock].price * DOLLAR)
        chain.turn_to(day, [], chain.ticks)
        listed += chain.missing(price, price, 0, 10**6)
    return listed


def test_daily_expiries_are_trading_days_and_roll():
    market = acme(50, months=0, days=3, clock={"start": "2027-01-14T10:00:00"})
    assert expiries(market, "ACME") == ["0114", "0115", "0119"]  # the 18th is a holiday
    wait(market, 2 * DAY)
    assert expiries(market, "ACME") == ["0119", "0120", "0121"]


def test_near_expiries_get_fewer_strikes_and_keep_those_that_they_had():
    near, far = date(2027, 1, 8), date(2027, 1, 15)
    market = acme(50, months=0, weeks=2, strike_step=1, strikes_each_side=2, near_strikes=[[4, 1]])
    assert (strikes(market, near), strikes(market, far)) == ([49, 50, 51], [48, 49, 50, 51, 52])
    wait(market, 7 * DAY)
    for price in (60, 55, 58):
        move(market, price)
    assert strikes(market, far) == [48, 49, 50, 51, 52, 54, 55, 56, 57, 58, 59, 60, 61]


def test_near_strikes_must_rise():
    with pytest.raises(ScenarioError, match=r"near_strikes: give rows of \[days"):
        acme(50, near_strikes=[[30, 5], [7, 2]])


@pytest.mark.parametrize("offset", range(0, 370, 37))
def test_the_shipped_chains(offset):
    day = date(2026, 12, 20) + timedelta(offset)
    listed = first_day(load_scenario("paper"), day)
    roots = Counter(each.root for each in listed)
    assert 4000 <= roots["SPY"] <= 4600 and len(roots) == 6 and 5500 <= len(listed) <= 6600
    spy = Counter((each.expiry - day).days for each in listed if each.root == "SPY")
    assert (0 in spy or day.weekday() > 4) and max(spy) >= 182
    for days in (7, 30, 45):
        nearest = min(spy, key=lambda left: abs(left - days))
        assert abs(nearest - days) <= 4 and spy[nearest] >= (100 if days == 7 else 2 * 101)

    def symbols(**overrides):
        return {each.symbol for each in first_day(load_scenario("default", overrides), day)}

    monthlies = symbols(options={root: {"weeks": 0} for root in ("SPY", "AAPL", "XYZ")})
    assert len(monthlies) == 328 and monthlies < symbols() and len(symbols()) < 700
