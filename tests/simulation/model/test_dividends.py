from datetime import date, timedelta
from itertools import pairwise
from math import exp
from random import Random

import pytest
import QuantLib as ql  # noqa: N813

from exchange.prices import DOLLAR
from tests.simulation.model.build import CALENDARS, DAY, START, at, model, put_at, series

FLAT = {"smile": 0, "term_structure": 1, "volatility_of_volatility": 0}
QUARTERLY = [{"ex_date": "2026-10-20", "amount": 3, "every_months": 3}]


@pytest.mark.parametrize("calendar", CALENDARS)
def test_the_path_drops_by_the_amount_just_after_the_ex_date_begins(calendar):
    plain, values = model(calendar), model(calendar, dividends=QUARTERLY)
    time = values.next_dividend("SPY", START)
    assert 0 < time - at("2027-01-20T00:00:00") <= 10**9 // 2
    assert values.stock_price("SPY", time - 1) == plain.stock_price("SPY", time - 1)
    drop = plain.stock_price("SPY", time) - values.stock_price("SPY", time)
    assert drop == pytest.approx(values.dividend_at("SPY", time), abs=1) and drop > 2.99 * DOLLAR
    put_at(values, time + DAY, 2 * DOLLAR)
    assert values.dividend_at("SPY", values.next_dividend("SPY", time)) < 2 * DOLLAR


@pytest.mark.parametrize("seed", range(12))
def test_dividends_leave_no_riskless_profit(seed):
    random = Random(seed)
    rate = random.choice([0.03, 0.08, 0, -0.05])
    volatility = random.choice([0.02, 0.16, 0.8])
    values = model(random.choice(CALENDARS), seed, rate, dividends=QUARTERLY, volatility=volatility)
    now = START + random.randrange(16 * DAY)
    stock = values.stock_price("SPY", now)
    strikes = [stock + n * 5 * DOLLAR for n in range(-12, 13)]
    before = None
    for days in (0, 1, 2, 30, 90, 91, 92, 400):
        expiry = date(2027, 1, 19) + timedelta(days)
        calls, puts = (
            [values.value(series(expiry, call, strike / DOLLAR), now) for strike in strikes]
            for call in (True, False)
        )
        for row in (calls[::-1], puts):
            slopes = [after - first for first, after in pairwise(row)]
            assert min(slopes) >= -1 and all(b >= a - 2.2 for a, b in pairwise(slopes))
        discount = exp(-rate * (values.last_moment(series(expiry)) - now) / (365 * DAY))
        net = values.ex_dividend(series(expiry), now, stock)
        for strike, call, put in zip(strikes, calls, puts, strict=True):
            assert call >= max(stock - strike, net - strike * discount - 2)
            assert put >= max(strike - stock, strike * discount - net - 2)
            low, high = sorted([strike, strike * discount])
            assert net - high - 2 <= call - put <= stock - low + 2
        if before:
            assert all(far >= near - 1 for near, far in zip(before, calls + puts, strict=True))
        before = calls + puts


def test_calls_are_near_quantlibs_american_values():
    values, today = model(dividends=QUARTERLY, **FLAT), ql.Date(4, 1, 2027)
    ql.Settings.instance().evaluationDate = today
    count = ql.Actual365Fixed()
    process = ql.BlackScholesProcess(
        ql.QuoteHandle(ql.SimpleQuote(500)),
        ql.YieldTermStructureHandle(ql.FlatForward(today, 0.03, count)),
        ql.BlackVolTermStructureHandle(ql.BlackConstantVol(today, ql.NullCalendar(), 0.16, count)),
    )
    engine = ql.FdBlackScholesVanillaEngine(process, ql.DividendVector([today + 16], [3]), 200, 400)
    for strike in range(420, 581, 20):
        payoff = ql.PlainVanillaPayoff(ql.Option.Call, strike)
        option = ql.VanillaOption(payoff, ql.AmericanExercise(today, today + 47))
        option.setPricingEngine(engine)
        ours = values.value(series("2027-02-19", True, strike), START) / DOLLAR
        assert ours == pytest.approx(option.NPV(), abs=0.9)


def test_exercise_pays_for_a_deep_call_on_the_eve_and_a_deep_put_at_any_close():
    values = model(dividends=QUARTERLY)

    def pays(day, call, strike):
        now = at(f"2027-01-{day}T00:00:00") - 1
        return values.pays_to_exercise(series("2027-02-19", call, strike), now, date(2027, 1, day))

    assert [pays(day, True, 350) for day in (19, 20, 21)] == [False, True, False]
    assert [pays(day, False, 700) for day in (19, 20, 21)] == [False, False, True]
    assert not pays(20, True, 500)
