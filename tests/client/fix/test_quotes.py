"""Mass quotes, the NBBO over FIX, and series named in parts."""

from contextlib import aclosing
from decimal import Decimal

import pytest

from firmquote.client import BlockingTrader, Nbbo, QuoteEntry, RejectedError, Trader

CALL, PUT = "SPY270115C00500000", "SPY270115P00500000"


@pytest.fixture
async def maker(server):
    async with Trader("MM1", port=server.fix_port) as trader:
        yield trader


@pytest.fixture
async def bot(server):
    async with Trader("BOT", port=server.fix_port) as trader:
        yield trader


async def test_a_mass_quote_reports_each_refused_entry(maker, bot):
    unknown = [QuoteEntry(f"SPY270115C{strike:05d}000", 1, 2) for strike in range(1, 25)]
    entries = [QuoteEntry(CALL, 1, 1.1, offer_size=4), QuoteEntry(PUT, 2, 1), *unknown]
    refused = await maker.mass_quote(entries)
    assert [(symbol, why.code) for symbol, why in refused.items()] == [
        (PUT, 7),
        *[(each.symbol, 1) for each in unknown],
    ]
    assert str(refused[unknown[1].symbol]).startswith(f"unknown series {unknown[1].symbol}; name")
    assert await bot.nbbo(CALL) == Nbbo(CALL, Decimal(1), 10, Decimal("1.10"), 4)
    assert await bot.nbbo(PUT) == Nbbo(PUT, None, 0, None, 0)
    assert await maker.mass_quote([]) == {}


async def test_watching_gives_the_latest_and_outlives_a_connection(server, maker, bot):
    async with aclosing(bot.watch("SPY", timeout=10)) as stream:
        assert (await anext(stream)).bid is None
        for price in (498, 499):
            await maker.buy("SPY", 100, price)
        await bot.sync()
        assert (await anext(stream)).bid == 499
        server.http("POST", "/faults", {"kind": "disconnect", "member": "BOT"})
        await maker.sell("SPY", 100, 500)
        assert (await anext(stream)).mid == Decimal("499.5")
    for _ in range(server.runtime.simulation.scenario.fix.subscriptions_per_series + 1):
        async with aclosing(bot.watch("SPY")) as stream:  # each gives its subscription back
            assert (await anext(stream)).bid == 499
    with pytest.raises(RejectedError, match="unknown"):
        await anext(bot.watch("NOPE"))


def test_a_blocking_trader_watches_too(server):
    with BlockingTrader("BOT", port=server.fix_port) as bot:
        stream = bot.watch("XYZ", timeout=10)
        assert next(stream).offer is None
        bot.sell("XYZ", 100, 51)
        assert next(stream) == bot.nbbo("XYZ") == Nbbo("XYZ", None, 0, Decimal(51), 100)
    assert list(stream) == []


@pytest.mark.parametrize(
    "tags",
    [
        {541: "20270115", 201: 1, 202: 500},
        {200: "20270115", 461: "OCXXXS", 202: "500.00"},
        {48: CALL, 22: 8},
        {107: CALL},
    ],
)
async def test_a_series_named_by_its_root_counts_as_the_series(server, maker, bot, tags):
    await maker.quote(CALL, 1, 2, size=3)
    order = await bot.buy("SPY", 5, 2, tags=tags)
    await bot.cancel(order)
    assert (order.symbol, order.status, bot.positions) == (CALL, "cancelled", {CALL: 3})
