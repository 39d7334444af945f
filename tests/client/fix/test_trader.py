import asyncio
import socket
import ssl
from datetime import UTC, datetime
from decimal import Decimal

import pytest
import trustme

from firmquote.client import BlockingTrader, Bust, RejectedError, SessionError, Trader

SPY, XYZ = "SPY270115C00500000", "XYZ270115C00050000"


@pytest.fixture
async def log_on(server):
    traders = []

    async def log_on(name, **options):
        traders.append(await Trader(name, port=server.fix_port, **options).__aenter__())
        return traders[-1]

    yield log_on
    for trader in traders:
        await trader.__aexit__()


@pytest.fixture
async def bot(log_on):
    return await log_on("BOT")


@pytest.fixture
async def maker(log_on):
    return await log_on("MM1")


def trades(order):
    return [(fill.size, str(fill.price), fill.venue) for fill in order.fills]


@pytest.mark.parametrize("price", ["1.2", 1.1 + 0.1, Decimal("1.20"), Decimal("12E-1")])
async def test_an_order_that_trades_on_arrival_comes_back_filled(bot, maker, price):
    await maker.quote(SPY, 1, price, 10)
    order = await bot.buy("SPY   270115C00500000", 4, price)
    assert (order.status, order.leaves, order.average_price) == ("filled", 0, Decimal("1.20"))
    [fill] = order.fills
    assert (fill.symbol, fill.fee, fill.liquidity) == (SPY, Decimal("1.80"), "removed")
    assert fill.time == datetime(2027, 1, 4, 15, tzinfo=UTC)
    assert (await maker.next_fill()).trade_id == fill.trade_id
    assert (bot.positions, maker.positions, maker.open_orders) == ({SPY: 4}, {SPY: -4}, [])


async def test_replace_and_cancel_follow_one_order(bot, maker):
    await maker.quote(SPY, offer="1.30", size=3)
    order = await bot.buy(SPY, 5, "1.20")
    await bot.replace(order, price="1.30")
    await bot.replace(order, quantity=9)
    assert (order.status, order.price, order.leaves) == ("partially-filled", Decimal("1.30"), 6)
    assert bot.open_orders == [order]
    await bot.cancel(order)
    assert (order.status, order.filled, bot.open_orders) == ("cancelled", 3, [])
    with pytest.raises(RejectedError, match="too late: the order is cancelled"):
        await bot.cancel(order)
    with pytest.raises(RejectedError, match=r"is cancelled with 3 filled \(cancelled on request"):
        await bot.wait_filled(order)


async def test_mass_cancels_take_one_series_or_all(server, maker):
    for symbol in (SPY, XYZ):
        await maker.quote(symbol, offer=2)
        await maker.buy(symbol, 1, 1)
    await maker.cancel_all(SPY)
    await maker.cancel_quotes(XYZ)
    tops = [server.http("GET", f"/nbbo/{symbol}") for symbol in (SPY, XYZ)]
    assert [(top["bid"], top["offer"]) for top in tops] == [(None, "2.00"), ("1.00", None)]
    await maker.cancel_all()
    await maker.cancel_quotes()
    assert maker.open_orders == []
    assert server.http("GET", f"/nbbo/{SPY}")["offer"] is None


@pytest.mark.parametrize(
    ("act", "words"),
    [
        (lambda bot: bot.buy(XYZ, 1, "1.01"), "1.01"),
        (lambda bot: bot.buy("NOPE", 1, 1), "NOPE"),
        (lambda bot: bot.buy(SPY, 1.5, 1), "whole contracts"),
        (lambda bot: bot.buy(SPY, "many", 1), "38"),
        (lambda bot: bot.buy(SPY, 1, 1, tags={210: 5}), "210"),
        (lambda bot: bot.quote(SPY, 1, 2), "^[^:]*maker"),
        (lambda bot: bot.cancel_quotes(), "maker"),
        (lambda bot: bot.cancel_all("NOPE"), "NOPE"),
        (lambda bot: bot.start_pip("buy", SPY, 1, 1, venue="NOM"), "runs no PIP"),
    ],
)
async def test_a_reject_raises_with_the_servers_words_and_harms_no_other(bot, act, words):
    refused, order = await asyncio.gather(act(bot), bot.buy(SPY, 1, 1), return_exceptions=True)
    with pytest.raises(RejectedError, match=words):
        raise refused
    assert bot.open_orders == [order]


@pytest.mark.parametrize(
    ("price", "options", "words"),
    [
        (None, {}, "'market'"),
        (float("nan"), {}, "not a price"),
        ("1e999999999", {}, "not a price"),
        (True, {}, "not a price"),
        (1, {"time_in_force": "now"}, "use day, gtc"),
        (1, {"venu": "ISE"}, "try venue"),
        (1, {"account": "a\x0138=999"}, "printable"),
        (1, {"tags": {34: 1}}, "set by the client"),
        (1, {"short": True}, "only a sale"),
    ],
)
async def test_a_callers_mistake_sends_nothing(bot, price, options, words):
    with pytest.raises((ValueError, TypeError), match=words):
        await bot.buy(SPY, 1, price, **options)
    await bot.sync()
    assert bot.open_orders == []


async def test_a_used_client_id_is_refused_and_its_order_is_unharmed(bot):
    order = await bot.buy(SPY, 1, 1, client_id="mine")
    with pytest.raises(RejectedError, match="already used") as refusal:
        await bot.buy(SPY, 2, 1, client_id="mine")
    assert (refusal.value.code, order.status, order.quantity) == (6, "new", 1)


async def test_instructions_reach_the_exchange(bot, maker):
    await maker.quote(SPY, offer="1.20", venue="ISE")
    await maker.quote(SPY, offer="1.30", venue="NOM")
    assert (await bot.buy(SPY, 1, "1.30", time_in_force="ioc")).status == "cancelled"
    swept = await bot.buy(SPY, 1, "1.30", time_in_force="ioc", sweep=True)
    routed = await bot.buy(SPY, 1, "market", routing="SEEK")
    assert trades(swept) + trades(routed) == [(1, "1.30", "NOM"), (1, "1.20", "ISE")]
    with pytest.raises(RejectedError, match="post only"):
        await bot.buy(SPY, 1, "1.20", venue="ISE", post_only=True)
    with pytest.raises(RejectedError, match="maker"):
        await bot.buy(SPY, 1, 1, capacity="market-maker")


async def test_a_short_sale_meets_a_midpoint_order(bot, maker):
    await maker.buy("XYZ", 100, "49.98")
    await maker.sell("XYZ", 100, "50.02")
    await maker.buy("XYZ", 100, "50.01", midpoint=True)
    assert trades(await bot.sell("XYZ", 100, "49.98", short=True)) == [(100, "50.00", "EDGA")]
    assert bot.position("XYZ") == -100


async def test_a_directed_order_gets_the_hidden_prices(bot, maker, log_on):
    hidden = await maker.sell(XYZ, 10, "1.20", venue="BATS", hidden_price="1.18")
    await maker.replace(hidden, hidden_price="1.17")
    await bot.sell(XYZ, 4, "1.17", venue="BATS", price_improving=True)
    retail = await log_on("RETAIL1")
    order = await retail.buy(XYZ, 20, "1.20", venue="BATS", directed_to="MM1")
    assert trades(order) == [(4, "1.17", "BATS"), (10, "1.17", "BATS")]


async def test_a_pip_with_a_surrender(server, bot, log_on):
    rival = await log_on("MM2")
    onlooker = await log_on("ONLOOKER", auctions=True)
    customer, ours = await bot.start_pip("buy", XYZ, 100, "1.20", surrender=70)
    auction = await rival.next_auction()
    assert await onlooker.next_auction() == auction
    assert (auction.kind, auction.side, auction.size) == ("PIP", "buy", 100)
    response = await rival.respond(auction, auction.price, capacity="market-maker")
    with pytest.raises(TimeoutError, match=r"after 0.01 s, order \d+, buy 100 .* manual clock"):
        await bot.wait_filled(customer, 0.01)
    server.advance(1)
    await bot.wait_filled(customer)
    assert ((await bot.wait_done(ours)).filled, (await rival.wait_done(response)).filled) == (
        30,
        70,
    )


@pytest.mark.parametrize(("auto_match", "matched"), [(True, 10), ("1.25", 10), ("1.21", 0)])
async def test_auto_match_follows_a_response_to_its_limit(server, bot, maker, auto_match, matched):
    _, ours = await bot.start_pip("sell", XYZ, 100, "1.20", auto_match=auto_match)
    await maker.respond(await maker.next_auction(), "1.23", 10)
    server.advance(1)
    await bot.wait_done(ours)
    assert sum(fill.size for fill in ours.fills if fill.price == Decimal("1.23")) == matched


async def test_positions_follow_corrections_and_busts(server, bot, maker):
    await maker.quote(SPY, offer="1.30")
    order = await bot.buy(SPY, 10, "1.30")
    fill = await anext(bot)
    for size in (7, 6):
        server.http(
            "POST",
            f"/trades/{fill.trade_id}/correct",
            {"size": size, "price": "1.25", "force": True},
        )
        assert (await anext(bot)).replacement.size == size
    await maker.sync()
    assert (bot.position(SPY), maker.position(SPY), trades(order)) == (6, -6, [(6, "1.25", "NOM")])
    [corrected] = bot.fills
    server.http("POST", f"/trades/{fill.trade_id}/bust")
    assert await anext(bot) == Bust(corrected, None)
    assert (bot.positions, bot.fills, order.fills, order.filled) == ({}, [], [], 0)


async def test_a_second_run_under_one_name_counts_only_its_own_fills(server, maker):
    await maker.quote(SPY, offer=1, size=2)
    async with Trader("BOT", port=server.fix_port) as first:
        await first.buy(SPY, 5, 1)
    assert [event.size async for event in first] == [2]
    with pytest.raises(SessionError, match="logged out"):
        await first.buy(SPY, 1, 1)
    async with Trader("BOT", port=server.fix_port) as second:
        server.http("POST", f"/trades/{first.fills[0].trade_id}/bust")
        await maker.sell(SPY, 3, 1)
        await second.sync()
        assert second.positions == {SPY: 3}


async def test_cancel_on_disconnect(server):
    async with Trader("BOT", port=server.fix_port, cancel_on_disconnect=True) as bot:
        await bot.buy(SPY, 1, 1)
    assert server.http("GET", f"/nbbo/{SPY}")["bid"] is None


async def test_a_reset_ends_the_session_and_every_wait(server, bot):
    waiting = asyncio.create_task(anext(bot))
    server.http("POST", "/reset")
    for call in (waiting, bot.buy(SPY, 1, 1), bot.next_fill()):
        with pytest.raises(SessionError, match="the market was reset"):
            await call


async def test_a_restart_that_forgot_the_session_ends_it(start):
    server = start()
    async with Trader("BOT", port=server.fix_port) as bot:
        await bot.buy(SPY, 1, 1)
        server.stop()
        with pytest.raises(TimeoutError, match="connection is down"):
            await bot.next_fill(0.05)
        start(server={"fix_port": server.fix_port})
        with pytest.raises(SessionError, match="forgotten this session"):
            await bot.next_fill()


async def test_a_failed_logon_says_why(server, bot, log_on):
    with pytest.raises(SessionError, match="BOT is already logged on"):
        await log_on("BOT")
    with socket.socket() as other:
        other.bind(("127.0.0.1", 0))
        port = other.getsockname()[1]
        with pytest.raises(SessionError, match=rf"{port}: cannot connect: .*firmquote serve"):
            await Trader("BOT", port=port).__aenter__()
        other.listen()
        with pytest.raises(SessionError, match="is this the FIX port"):
            await Trader("BOT", port=port, timeout=0.5).__aenter__()


async def test_tls_and_a_password(start, tmp_path):
    authority, pem = trustme.CA(), tmp_path / "server.pem"
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(pem)
    server = start(fix={"tls_certificate": str(pem)}, members={"BOT": {"password": "open"}})
    tls = ssl.create_default_context()
    with pytest.raises(SessionError, match="certificate verify failed"):
        await Trader("BOT", port=server.fix_port, tls=tls).__aenter__()
    authority.configure_trust(tls)
    async with Trader("BOT", port=server.fix_port, tls=tls, password="open") as bot:
        assert (await bot.buy(SPY, 1, 1)).status == "new"


def test_the_blocking_trader_has_all_of_the_interface(server):
    public = {name for name in dir(Trader) if not name.startswith("_")}
    assert public <= set(dir(BlockingTrader))
    with BlockingTrader("BOT", port=server.fix_port) as bot:
        resting = bot.buy(SPY, 2, 1)
        bot.sell(SPY, 2, 1)
        assert bot.wait_filled(resting).filled == 2
        with pytest.raises(RejectedError, match="unknown"):
            bot.buy("NOPE", 1, 1)
    assert (len(bot.fills), bot.positions, bot.connected) == (2, {}, False)
