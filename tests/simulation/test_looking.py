"""Quotes exist where someone looks, and looking changes nothing."""

from decimal import Decimal
from itertools import groupby, pairwise
from math import exp
from random import Random

import pytest

from exchange import events as said
from exchange.commands import MARKET, Admit, NewOrder
from exchange.prices import BUY, SECOND, SELL
from firmquote.scenario.actions import StockPrice
from firmquote.simulation.control.controls import Controls
from tests.exchange.floor import SPY, simulate, words

START = {"start": "2027-01-04T10:00:00"}
DAY = 86_400 * SECOND


def skip(simulation, duration):
    simulation.begin_skip(simulation.market.now + duration)
    simulation.market.advance(simulation.market.now + duration)
    simulation.end_skip()


def test_a_series_that_nobody_has_touched_has_no_books():
    simulation = simulate("paper", clock=START)
    simulation.market.advance(simulation.market.now + 20 * SECOND)
    listings = simulation.exchange.directory.listings.values()
    assert 0 < sum(bool(each.books) for each in listings) < 100


def bots_story(seed, looks):
    simulation = simulate("default", clock=START, seed=seed)
    market, directory, told = simulation.market, simulation.exchange.directory, []

    def hear(events, now):
        mine = [e for e in events if isinstance(e, said.OrderEvent) and e.terms.member == "BOT"]
        told.extend((now, words(each)) for each in mine)

    market.listeners.append(hear)
    market.submit(Admit("BOT", "BOT"))
    bot, onlooker = Random(seed), Random(seed)
    symbols = ["SPY", SPY, "SPY270115P00500000", "XYZ270115C00050000"]
    for number in range(40):
        for _ in range(bot.randint(0, 6)):
            market.advance(market.now + SECOND // 4)
            if looks:
                simulation.crowd.look_at(onlooker.sample(symbols, 2))
                simulation.crowd.look(onlooker.sample(list(directory.listings.values()), 3))
        symbol, side = bot.choice(symbols), bot.choice([BUY, SELL])
        terms = NewOrder("BOT", str(number), symbol, side, bot.choice([1, 30, 200]), MARKET)
        terms.routing = "ROUT" if symbol == "SPY" else "SEEK"
        market.submit(terms)
    return told


@pytest.mark.parametrize("seed", range(3))
def test_looking_changes_nothing_that_a_bot_trades_at(seed):
    alone = bots_story(seed, False)
    assert sum(" fills " in line for _, line in alone) > 40
    assert bots_story(seed, True) == alone


def check_no_arbitrage(simulation, root):
    directory = simulation.exchange.directory
    stock, listings = directory.stocks[root], directory.roots[root]
    simulation.crowd.look([stock, *listings])
    quotes = {}
    for each in listings:
        series = each.series()
        assert each.best(BUY) < each.best(SELL), series.symbol
        quotes[series.call, series.expiry, series.strike] = each.best(BUY), each.best(SELL)
    for (call, _), keys in groupby(sorted(quotes), lambda key: key[:2]):
        row = [(key[2], *quotes[key]) for key in keys][:: 1 if call else -1]
        for dear, cheap in pairwise(row):
            assert cheap[1] <= dear[2] and dear[1] - cheap[2] <= abs(cheap[0] - dear[0]), "vertical"
        for one, two, three in zip(row, row[1:], row[2:], strict=False):
            near, far = abs(two[0] - one[0]), abs(three[0] - two[0])
            assert two[1] * (near + far) <= one[2] * far + three[2] * near, "butterfly"
    for _, keys in groupby(sorted(quotes, key=lambda k: (k[0], k[2], k[1])), lambda k: k[::2]):
        for near, far in pairwise(keys):
            assert quotes[near][0] <= quotes[far][1], "calendar"
    for each in listings:
        series = each.series()
        if series.call:
            call, put = (quotes[kind, series.expiry, series.strike] for kind in (True, False))
            years = (simulation.values.last_moment(series) - simulation.market.now) / (365 * DAY)
            paid = series.strike * exp(-simulation.values.rate * years)
            assert call[0] - put[1] <= stock.best(SELL) - paid + 1, "parity"
            assert call[1] - put[0] >= stock.best(BUY) - series.strike, "parity"


@pytest.mark.parametrize("seed", range(3))
def test_no_arbitrage_at_the_nbbo_after_advances_skips_and_jumps(seed):
    simulation, random = simulate("paper", clock=START, seed=seed), Random(seed)
    controls = Controls(simulation.market, simulation.crowd, simulation.roster, simulation.scenario)
    for root in ("SPY" if seed == 0 else "AAPL", "ZETA", "XYZ"):
        skip(simulation, random.randrange(3 * DAY))
        price = Decimal(simulation.values.stock_price(root, simulation.market.now)) / 10_000
        jumped = round(price * Decimal(random.choice(["0.9", "1.05"])), 2)
        controls.move_stock(root, StockPrice(price=jumped))
        simulation.market.advance(simulation.market.now + random.randrange(30 * SECOND))
        check_no_arbitrage(simulation, root)
