from itertools import pairwise
from math import log, sqrt
from random import Random
from statistics import correlation, pstdev

import pytest

from exchange.prices import CENT, DOLLAR, SECOND
from firmquote.scenario.loading import load_scenario
from firmquote.simulation.model.model import Model
from firmquote.simulation.model.values import TICK
from tests.simulation.model.build import (
    CALENDARS,
    DAY,
    HOUR,
    MINUTE,
    SPY,
    START,
    at,
    model,
    put_at,
    series,
)

EARNINGS = [{"at": "2027-01-05T16:00:00", "move": 0.06, "jump": -0.1}]


def returns(prices):
    return [log(after / before) for before, after in pairwise(prices)]


@pytest.mark.parametrize("calendar", CALENDARS)
def test_answers_depend_on_neither_the_order_of_asking_nor_other_stocks(calendar):
    random, put = Random(1), series("2027-06-18", False)
    times = [START + random.randint(-400 * DAY, 100 * DAY) for _ in range(50)]
    times += [START + step * TICK // 2 for step in range(-20, 20)]
    one = model(calendar)
    more = {"clock": {"calendar": calendar}, "stocks": {"AAA": {"price": 5}}}
    other = Model(load_scenario("default", more), START)
    for each in (one, other):
        put_at(each, START + TICK + 7, 480 * DOLLAR)
    found = {now: (one.stock_price("SPY", now), one.value(put, now)) for now in sorted(times)}
    random.shuffle(times)
    for now in times:
        other.bars("SPY", MINUTE, now - HOUR, now, now, 1)
        other.quiet_until(put, now, 1, 10**7)
        assert (other.value(put, now), other.stock_price("SPY", now)) == found[now][::-1]
    assert found[START][0] == 500 * DOLLAR and found[START] == found[START + TICK // 2]
    assert model(calendar, seed=2).stock_price("SPY", START + DAY) != one.stock_price(
        "SPY", START + DAY
    )


def test_a_seed_gives_the_same_path_on_every_build():
    assert model().stock_price("SPY", START + 30 * DAY) == 4716588


@pytest.mark.parametrize("step", [TICK, MINUTE, DAY])
def test_the_path_has_its_volatility_at_every_scale_and_no_memory(step):
    values = model()
    moves = returns([values.stock_price("SPY", START - n * step) for n in range(2000)])
    assert pstdev(moves) * sqrt(365 * DAY / step) == pytest.approx(0.16, rel=0.07)
    assert abs(correlation(moves[1:], moves[:-1])) < 0.08


def test_nights_give_a_gap_of_a_fifth_of_the_variance_and_the_turn_of_a_day_a_small_one():
    for calendar, low, high in (("new-york", 0.14, 0.28), ("always-open", 0.01, 0.03)):
        bars = model(calendar).bars("SPY", DAY, 0, START - DAY, START, -200)
        gaps = [log(after.open / before.close) for before, after in pairwise(bars)]
        assert low < (pstdev(gaps) / pstdev(returns([bar.close for bar in bars]))) ** 2 < high


@pytest.mark.parametrize("calendar", CALENDARS)
def test_bars_hold_the_path_and_coarse_ones_agree_with_fine_ones(calendar):
    values, midnight = model(calendar, events=EARNINGS), at("2027-01-05")
    put_at(values, midnight + 11 * HOUR + 7 * SECOND, 520 * DOLLAR)
    now = midnight + 3 * DAY
    [day] = values.bars("SPY", DAY, midnight, now, now, 1)
    hours = values.bars("SPY", HOUR, midnight, midnight + DAY - 1, now, 99)
    assert len(hours) == (24 if calendar == "always-open" else 7)
    assert (day.open, day.close) == (hours[0].open, hours[-1].close)
    assert (day.high, day.low) == (max(b.high for b in hours), min(b.low for b in hours))
    for bar in values.bars("SPY", MINUTE, midnight + 11 * HOUR - MINUTE, now, now, 10):
        prices = [values.stock_price("SPY", bar.time + n * TICK) for n in range(120)]
        assert (bar.open, bar.close) == (prices[0], prices[-1])
        assert 0 <= bar.high - max(prices) < 5 * CENT and 0 <= min(prices) - bar.low < 5 * CENT


def test_the_present_bar_sees_nothing_ahead_and_a_past_one_never_changes():
    values, now = model(), START + 90 * SECOND
    past, present = values.bars("SPY", MINUTE, START, now + DAY, now, 99)
    prices = [values.stock_price("SPY", time) for time in range(present.time, now + 1, TICK)]
    assert present.close == prices[-1] and present.high - max(prices) < 2 * CENT
    put_at(values, START + MINUTE, 400 * DOLLAR)
    [again] = values.bars("SPY", MINUTE, START, START, now, 99)
    assert (again.low, again.close) == (past.low, past.close)


@pytest.mark.parametrize("calendar", CALENDARS)
def test_a_value_stays_inside_its_bounds_for_as_long_as_is_vouched(calendar):
    random, values, spells = Random(3), model(calendar, events=EARNINGS), []
    for _ in range(300):
        now = START + random.randrange(5 * DAY)
        expiry = random.choice(["2027-01-06", "2027-01-08", "2027-02-19", "2028-01-21"])
        option = series(expiry, random.random() < 0.5, random.randrange(420, 540))
        thing = random.choice([option, option, SPY])

        def worth(time, thing=thing):
            return values.stock_price("SPY", time) if thing is SPY else values.value(thing, time)

        low, high = (worth(now) + side * int(10 ** random.uniform(2, 5.5)) for side in (-1, 1))
        until = values.quiet_until(thing, now, low, high)
        assert values.tick_of(until) > values.tick_of(now)
        spells.append(until - now)
        for time in [until - 1, *(random.randrange(now, until) for _ in range(8))]:
            assert low < worth(time) < high
    assert sum(spell > HOUR for spell in spells) > 40
    assert values.quiet_until(SPY, START, 600 * DOLLAR, 700 * DOLLAR) == START + TICK


def test_round_strikes_monthlies_and_the_money_draw_the_most():
    values = model()

    def total(measure, expiry, strikes):
        options = [series(expiry, call, strike) for strike in strikes for call in (True, False)]
        return sum(measure(option, START) for option in options)

    near, odd, far = range(480, 525, 5), range(481, 526, 5), range(380, 425, 5)
    for measure in (values.daily_volume, values.open_interest):
        busiest = total(measure, "2027-01-15", near)
        assert busiest > 1.5 * total(measure, "2027-01-15", odd) > 0
        assert busiest > 1.5 * total(measure, "2027-01-22", near)
        assert busiest > 3 * total(measure, "2027-01-15", far)
        assert busiest > 2 * total(measure, "2027-12-17", near)
    option = series("2027-01-15")
    assert 1 >= values.liquidity(option, START) > values.liquidity(series("2027-12-17"), START) > 0
    so_far = [values.volume_so_far(option, START + hours * HOUR) for hours in range(14)]
    assert so_far == sorted(so_far) and 0 < so_far[-1] < values.daily_volume(option, START)
    assert model(series_volume=0).open_interest(option, START) == 0
