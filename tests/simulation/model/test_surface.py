from datetime import date, timedelta
from itertools import pairwise
from math import exp, log
from random import Random
from statistics import correlation

import pytest
import QuantLib as ql  # noqa: N813

from exchange.prices import DOLLAR, SECOND
from firmquote.common.new_york import to_datetime
from firmquote.simulation.model.greeks import implied
from tests.simulation.model.build import CALENDARS, DAY, START, at, model, put_at, series

ROUNDING = 1.1  # of a hundredth of a cent
TODAY = ql.Date(4, 1, 2027)


def volatility(values, now, days=30, moneyness=1.0):
    stock = values.stock_price("SPY", now)
    option = series(to_datetime(now).date() + timedelta(days), True, stock * moneyness / DOLLAR)
    years = (values.last_moment(option) - now) / (365 * DAY)
    return implied(
        True, values.value(option, now), stock, option.strike, years, 0.03
    ).implied_volatility


def quantlib(call, stock, strike, days, rate, sigma, american=False):
    ql.Settings.instance().evaluationDate = TODAY
    count = ql.Actual365Fixed()
    process = ql.BlackScholesProcess(
        ql.QuoteHandle(ql.SimpleQuote(stock)),
        ql.YieldTermStructureHandle(ql.FlatForward(TODAY, rate, count)),
        ql.BlackVolTermStructureHandle(ql.BlackConstantVol(TODAY, ql.NullCalendar(), sigma, count)),
    )
    payoff = ql.PlainVanillaPayoff(ql.Option.Call if call else ql.Option.Put, strike)
    if american:
        option = ql.VanillaOption(payoff, ql.AmericanExercise(TODAY, TODAY + days))
        option.setPricingEngine(ql.QdFpAmericanEngine(process))
    else:
        option = ql.VanillaOption(payoff, ql.EuropeanExercise(TODAY + days))
        option.setPricingEngine(ql.AnalyticEuropeanEngine(process))
    return option


@pytest.mark.parametrize("seed", range(40))
def test_no_vertical_butterfly_calendar_or_parity_is_a_riskless_profit(seed):
    random = Random(seed)
    rate = random.choice([0.03, 0.03, 0.08, 0, -0.1, 1])
    settings = {
        "volatility": random.choice([0.001, 0.05, 0.16, 0.6, 5]),
        "skew": random.choice([-0.95, -0.5, 0.95]),
        "smile": random.choice([0, 0.9, 1.4]),
        "term_structure": random.choice([0.25, 1.1, 4]),
        "volatility_of_volatility": random.choice([0, 0.75, 3]),
        "events": [{"at": "2027-01-20T16:00:00", "move": random.choice([0, 0.05, 1])}],
    }
    values = model(random.choice(CALENDARS), seed, rate, **settings)
    now = START + random.randrange(30 * DAY)
    if seed % 2:
        put_at(values, now - random.randrange(DAY // 2), random.choice([2, 450, 900]) * DOLLAR)
    stock, today = values.stock_price("SPY", now), to_datetime(now).date()
    step = max(int(stock * random.choice([0.002, 0.01, 0.06])), 1)
    strikes = [stock + n * step for n in range(-15, 16)]
    before = None
    for days in (0, 1, 2, 3, 4, 7, 20, 21, 22, 23, 90, 400, 1000):
        expiry = today + timedelta(days)
        calls, puts = (
            [values.value(series(expiry, call, strike / DOLLAR), now) for strike in strikes]
            for call in (True, False)
        )
        left = max(values.last_moment(series(expiry)) - values.time_of(values.tick_of(now)), 0)
        discount = exp(-rate * left / (365 * DAY))
        for row in (calls[::-1], puts):
            slopes = [after - first for first, after in pairwise(row)]
            assert all(-ROUNDING <= slope <= step * max(discount, 1) + ROUNDING for slope in slopes)
            assert all(after >= first - 2 * ROUNDING for first, after in pairwise(slopes))
        for strike, call, put in zip(strikes, calls, puts, strict=True):
            assert call >= max(stock - strike, 0) and put >= max(strike - stock, 0)
            low, high = sorted([stock - strike, stock - strike * discount])
            assert low - ROUNDING <= call - put <= high + ROUNDING
        if before:
            assert all(far >= near - 1 for near, far in zip(before, calls + puts, strict=True))
        before = calls + puts


def test_the_surface_starts_at_the_scenarios_level_with_skew_and_term_structure():
    values = model()
    assert volatility(values, START) == pytest.approx(0.16, abs=0.006)
    assert volatility(values, START, moneyness=0.9) > 0.21
    assert volatility(values, START, moneyness=1.03) < 0.155
    assert volatility(values, START, 400) > volatility(values, START) + 0.01


def test_volatility_moves_against_the_stock_and_can_be_set():
    values = model()
    times = [START + day * DAY for day in range(200)]
    moves = [
        [log(read(after) / read(before)) for before, after in pairwise(times)]
        for read in (
            lambda now: values.stock_price("SPY", now),
            lambda now: volatility(values, now),
        )
    ]
    assert -0.9 < correlation(*moves) < -0.6
    put_at(values, START, 450 * DOLLAR)
    assert values.stock_price("SPY", START) == 450 * DOLLAR and volatility(values, START) > 0.22
    price = values.stock_price("SPY", START + DAY)
    put_at(values, START + DAY, volatility=0.5)
    assert values.stock_price("SPY", START + DAY) == price and values.revision == 2
    assert volatility(values, START + DAY) == pytest.approx(0.5, rel=0.03)


def test_earnings_are_priced_in_then_jump_and_are_crushed():
    time = at("2027-01-12T16:00:00")
    plain = model("new-york")
    values = model("new-york", events=[{"at": "2027-01-12T16:00:00", "move": 0.06, "jump": 0.1}])
    assert values.value(series("2027-01-12"), START) == plain.value(series("2027-01-12"), START)
    assert values.stock_price("SPY", time) == plain.stock_price("SPY", time)
    assert volatility(values, time, 3) > 3 * volatility(plain, time, 3)
    time += SECOND
    assert values.stock_price("SPY", time) == pytest.approx(1.1 * plain.stock_price("SPY", time))
    assert volatility(values, time, 3) == pytest.approx(volatility(plain, time, 3), rel=1e-3)


@pytest.mark.parametrize(
    ("calendar", "expiry", "last"),
    [
        ("always-open", "2027-01-15", "2027-01-16T00:00:00"),
        ("always-open", "2027-03-14", "2027-03-15T00:00:00"),
        ("new-york", "2027-01-15", "2027-01-15T16:00:00"),
        ("new-york", "2027-01-18", "2027-01-15T16:00:00"),  # a holiday, after a weekend
        ("new-york", "2027-11-26", "2027-11-26T13:00:00"),
    ],
)
def test_time_value_ends_when_trading_does(calendar, expiry, last):
    values, last = model(calendar, start=START + 123_456_789), at(last)

    def straddle(now):
        return sum(
            values.value_if(series(expiry, call), now, 500 * DOLLAR) for call in (True, False)
        )

    assert values.last_moment(series(expiry)) == last
    assert (
        straddle(last) == 0 < straddle(last - SECOND) < DOLLAR // 15 < straddle(last - 300 * SECOND)
    )


@pytest.mark.parametrize(("days", "usual", "worst"), [(30, 0.04, 0.33), (365, 0.25, 3.0)])
def test_puts_are_near_quantlibs_american_values(days, usual, worst):
    values = model(smile=0, term_structure=1, start=at("2027-01-04T00:00:00"))
    expiry = date(2027, 1, 3) + timedelta(days)
    for strike in range(400, 650, 10):
        ours = values.value(series(expiry, False, strike), values.start) / DOLLAR
        american = quantlib(False, 500, strike, days, 0.03, 0.16, True).NPV()
        assert -(usual if strike <= 500 else worst) < ours - american < usual
        assert ours > quantlib(False, 500, strike, days, 0.03, 0.16).NPV() - 0.001


def test_implied_volatility_and_greeks_match_quantlib():
    random, checked = Random(1), 0
    for _ in range(1000):
        call, strike = random.random() < 0.5, 100 * exp(random.gauss(0, 0.4))
        days, rate = random.choice([1, 7, 45, 900]), random.choice([-0.02, 0, 0.03, 0.2])
        sigma = random.choice([0.03, 0.16, 0.8, 4])
        option = quantlib(call, 100, strike, days, rate, sigma)
        if option.vega() > 0.01:
            ours = implied(call, option.NPV(), 100.0, strike, days / 365, float(rate))
            found = [ours.implied_volatility, ours.delta, ours.gamma, ours.theta]
            found += [ours.vega * 100, ours.rho * 100]
            wanted = [sigma, option.delta(), option.gamma(), option.thetaPerDay()]
            assert found == pytest.approx([*wanted, option.vega(), option.rho()], rel=1e-6)
            checked += 1
    assert checked > 400
    for price, years in ((0.0, 1.0), (19.0, 1.0), (100.0, 1.0), (25.0, 0.0)):
        assert implied(True, price, 100.0, 80.0, years, 0.03) is None
