"""Reg T beside margin-estimator. Each way in which they differ is a term or a test here."""

from datetime import date, timedelta
from decimal import Decimal
from random import Random

import margin_estimator as oracle
import pytest

from exchange.clearing.margin.portfolio import Portfolio
from exchange.clearing.margin.reg_t import RegT
from exchange.clearing.marks import Marks
from exchange.commands import ListStock
from exchange.engine import Exchange
from exchange.instruments import OptionClass, Series, Stock
from exchange.prices import CENT, DOLLAR, Ticks
from exchange.venues import Venue

CLASS = OptionClass("XYZ", "XYZ", Ticks(CENT, CENT))
# The estimator lends on longs from 90 days out, by the real date.
NEAR, FAR, YEAR = (date.today() + timedelta(days) for days in (20, 50, 365))
CALL, PUT = True, False


def premium(stock, expiry, call, strike):
    away = strike - stock if call else stock - strike
    time_value = Decimal(3 + (expiry - NEAR).days // 10) * 10 / (10 + abs(away))
    return round(max(-away, 0) + time_value, 2)


def both(legs, stock=100, shares=0, broad=False):
    """Ours, theirs, and what the longs cost and the shorts brought. A leg ends with its size."""
    exchange, portfolio = Exchange([Venue("V", "V")], ["V"], 0), Portfolio("XYZ")
    exchange.apply(ListStock(Stock("XYZ", "V"), stock * DOLLAR, stock * DOLLAR), 0)
    marks, theirs, paid, received = Marks(exchange.directory), [], 0, 0
    for expiry, call, strike, size in legs:
        series, price = (
            Series(CLASS, expiry, call, strike * DOLLAR),
            premium(stock, expiry, call, strike),
        )
        portfolio.add(series, size)
        marks.given[series.symbol] = int(price * DOLLAR)
        kind = "C" if call else "P"
        theirs.append(
            oracle.Option(expiration=expiry, price=price, quantity=size, strike=strike, type=kind)
        )
        paid, received = paid + max(size, 0) * price * 100, received - min(size, 0) * price * 100
    if shares:
        portfolio.shares = shares
        theirs.append(oracle.Shares(price=stock, quantity=shares))
    ours = RegT(["XYZ"] if broad else []).margin(portfolio, marks).requirement
    underlying = oracle.Underlying(price=stock, etf_type="broad-based" if broad else None)
    answer = oracle.calculate_margin(theirs, underlying).margin_requirement
    return Decimal(ours) / DOLLAR, answer, paid, received


def generate(kind, random, stock):
    """Legs and shares. The spreads are narrow enough to need less than their shorts alone."""
    size, call = random.randint(1, 9), random.random() < 0.5
    k, wing, other = stock + random.randint(-30, 30), random.randint(1, 5), random.randint(1, 5)
    either = random.choice([-1, 1])
    shapes = {
        "long": [(NEAR, call, k, size), (FAR, not call, k + wing, other)],
        "uncovered": [(NEAR, call, k, -size), (FAR, call, k + wing, -other)],
        "covered": [(NEAR, either > 0, k, -size)],
        "vertical": [(NEAR, call, k, -size), (NEAR, call, k + either * wing, size)],
        "calendar": [(NEAR, call, k, -size), (FAR, call, k + either * (wing - 1), size)],
        "butterfly": [(NEAR, call, k + at, n * size) for at, n in ((-wing, 1), (0, -2), (4, 1))],
        "condor": [
            (NEAR, PUT, k - wing, size), (NEAR, PUT, k, -size),
            (NEAR, CALL, k + 4, -size), (NEAR, CALL, k + 4 + other, size),
        ],
        "strangle": [(NEAR, PUT, k, -1), (random.choice([NEAR, FAR]), CALL, k + wing - 1, -1)],
    }  # fmt: skip
    return shapes[kind], either * (100 * size + 37 * other) if kind == "covered" else 0


SPREADS = ["vertical", "calendar", "butterfly", "condor"]


@pytest.mark.parametrize("kind", ["long", "uncovered", "covered", "strangle", *SPREADS])
def test_generated_portfolios_agree_to_the_cent(kind):
    random = Random(kind)
    for _ in range(250):
        stock = random.randint(90, 600)
        legs, shares = generate(kind, random, stock)
        ours, theirs, paid, received = both(legs, stock, shares, broad=random.random() < 0.3)
        # It counts what an account has already seen in its cash: the longs' cost, a spread's
        # credit, and the proceeds of short stock.
        in_cash = paid - (received if kind in SPREADS else 0) + max(-shares, 0) * stock
        assert ours + in_cash == theirs, (stock, legs, shares)


def test_a_spread_needs_no_more_than_its_short_alone():
    legs = [(NEAR, PUT, 95, -1), (NEAR, PUT, 40, 1)]
    ours, theirs, paid, received = both(legs)
    assert (ours, theirs - paid + received) == (both(legs[:1])[1], 5500)


def test_a_distant_long_does_not_break_up_a_strangle():
    legs = [(NEAR, PUT, 95, -1), (NEAR, CALL, 105, -1)]
    assert both([*legs, (NEAR, CALL, 115, 1)])[0] == both(legs)[0] == 1900


def test_the_estimator_multiplies_a_strangle_by_its_size_twice():
    one, three = (both([(NEAR, PUT, 95, -n), (NEAR, CALL, 105, -n)]) for n in (1, 3))
    assert one[:2] == (1900, 1900)
    assert three[:2] == (3 * 1900, 9 * 1700 + 3 * 200)


def test_the_estimator_takes_a_sure_gain_for_a_loss():
    box = [(NEAR, CALL, 95, 1), (NEAR, CALL, 105, -1), (NEAR, PUT, 105, 1), (NEAR, PUT, 95, -1)]
    ours, theirs, paid, received = both(box)
    assert (ours, theirs - paid + received) == (0, 1000)


def test_the_estimator_nets_spreads_of_different_expiries_which_can_both_lose():
    legs = [(NEAR, PUT, 90, 1), (NEAR, PUT, 95, -1), (FAR, CALL, 105, -1), (FAR, CALL, 110, 1)]
    ours, theirs, paid, received = both(legs)
    assert (ours, theirs - paid + received) == (1000, 500)


def test_the_estimator_covers_with_the_lowest_strike_and_we_with_the_nearest():
    legs = [(NEAR, PUT, 85, 1), (NEAR, PUT, 94, 1), (NEAR, PUT, 95, -1)]
    ours, theirs, paid, received = both(legs)
    assert (ours, theirs - paid + received) == (100, 1000)


def test_the_estimator_lends_on_a_distant_long():
    ours, theirs, paid, _ = both([(YEAR, CALL, 100, 1)])
    assert (ours, theirs) == (0, paid * 3 / 4)
