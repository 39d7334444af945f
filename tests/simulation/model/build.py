from datetime import date, datetime

from exchange.events import StockSet
from exchange.instruments import OptionClass, Series, Stock
from exchange.prices import CENT, DOLLAR, SECOND, Ticks
from firmquote.common.new_york import to_nanoseconds
from firmquote.scenario.loading import load_scenario
from firmquote.simulation.model.model import Model

MINUTE, HOUR, DAY = 60 * SECOND, 3600 * SECOND, 86_400 * SECOND
CALENDARS = ["always-open", "new-york"]
SPY = Stock("SPY", "")
_CLASS = OptionClass("SPY", "SPY", Ticks(CENT, CENT))


def at(text):
    return to_nanoseconds(datetime.fromisoformat(text))


START = at("2027-01-04T10:00:00")


def model(calendar="always-open", seed=1, rate=0.03, start=START, **stock):
    settings = {"seed": seed, "clock": {"calendar": calendar}, "stocks": {"SPY": stock}}
    return Model(load_scenario("default", settings | {"traders": {"interest_rate": rate}}), start)


def series(expiry, call=True, strike=500):
    day = date.fromisoformat(expiry) if isinstance(expiry, str) else expiry
    return Series(_CLASS, day, call, round(strike * DOLLAR))


def put_at(values, now, price=0, volatility=0.0):
    values.hear([StockSet(SPY, price, volatility)], now)
