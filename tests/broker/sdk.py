"""Runs inside a network namespace: alpaca-py trades in `paper`, with its own validation on."""

import asyncio
import json
import socket
import sys
from datetime import date, datetime
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from alpaca.common.exceptions import APIError
from alpaca.data import historical, live, models
from alpaca.data import requests as ask
from alpaca.data.timeframe import TimeFrame
from alpaca.trading import requests as send
from alpaca.trading.client import TradingClient
from alpaca.trading.models import NonTradeActivity, TradeActivity
from alpaca.trading.stream import TradingStream

from tests.broker.desk import CALL, HIGH_CALL, PUT, START
from tests.wire import HOST, PATIENCE, Server

KEYS = ("BOT", "any")
DAY = {"time_in_force": "day"}
DRIVEN = {"calls": [], "streams": []}


def client(kind, server):
    def note(response, **_):
        if response.ok:
            DRIVEN["calls"].append([response.request.method, urlsplit(response.url).path])

    made = kind(*KEYS, url_override=f"http://{HOST}:{server.broker_port}")
    made._session.trust_env = False
    made._session.hooks["response"].append(note)
    return made


def read_listings(trading):
    assert trading.get_clock().is_open
    days = send.GetCalendarRequest(start=date(2027, 1, 4), end=date(2027, 1, 5))
    assert len(trading.get_calendar(days)) == 2
    assert trading.get_asset("SPY") in trading.get_all_assets(
        send.GetAssetsRequest(status="active")
    )
    query = send.GetOptionContractsRequest(underlying_symbols=["SPY"], type="put", style="american")
    first = trading.get_option_contracts(query)
    query.page_token = first.next_page_token
    later = trading.get_option_contracts(query).option_contracts[0]
    assert len(first.option_contracts) == 100 and later not in first.option_contracts
    assert trading.get_option_contract(later.id) == later


def read_stocks(data):
    both = {"symbol_or_symbols": ["SPY", "QQQ"], "feed": "iex"}
    quote = data.get_stock_latest_quote(ask.StockLatestQuoteRequest(**both))["SPY"]
    trade = data.get_stock_latest_trade(ask.StockLatestTradeRequest(**both))["SPY"]
    bar = data.get_stock_latest_bar(ask.StockLatestBarRequest(**both))["SPY"]
    snapshot = data.get_stock_snapshot(ask.StockSnapshotRequest(**both))["SPY"]
    assert (snapshot.latest_quote, snapshot.latest_trade, snapshot.minute_bar) == (
        quote,
        trade,
        bar,
    )
    since = {"timeframe": TimeFrame.Day, "start": datetime(2026, 12, 1), "adjustment": "all"}
    assert len(data.get_stock_bars(ask.StockBarsRequest(**both, **since)).df) == 2 * 35
    # It has no method for one stock's routes, so its transport and models are used apart.
    for kind, expected in (("quote", quote), ("trade", trade), ("bar", bar)):
        assert type(expected)("SPY", data.get(f"/stocks/SPY/{kind}s/latest")[kind]) == expected
    assert models.Snapshot("SPY", data.get("/stocks/SPY/snapshot")) == snapshot
    assert models.Bar("SPY", data.get("/stocks/SPY/bars", {"timeframe": "1Hour"})["bars"][0]).volume


def read_options(data):
    one = {"symbol_or_symbols": CALL}
    quote = data.get_option_latest_quote(ask.OptionLatestQuoteRequest(**one))[CALL]
    trade = data.get_option_latest_trade(ask.OptionLatestTradeRequest(**one))[CALL]
    snapshot = data.get_option_snapshot(ask.OptionSnapshotRequest(**one, feed="indicative"))[CALL]
    assert quote.bid_price <= trade.price <= quote.ask_price and 0.4 < snapshot.greeks.delta < 0.6
    near = {"expiration_date": date(2027, 1, 15), "strike_price_gte": 495, "strike_price_lte": 505}
    chain = data.get_option_chain(ask.OptionChainRequest(underlying_symbol="SPY", **near))
    assert len(chain) == 22 and chain[CALL] == snapshot
    assert data.get_option_bars(ask.OptionBarsRequest(**one, timeframe=TimeFrame.Hour))[CALL]
    return quote


def trade(trading, quote):
    resting = send.LimitOrderRequest(symbol=CALL, qty=1, side="buy", limit_price=0.5, **DAY)
    order = trading.submit_order(resting)
    assert trading.get_order_by_client_id(order.client_order_id) == order
    new = trading.replace_order_by_id(order.id, send.ReplaceOrderRequest(qty=2, limit_price=0.6))
    assert trading.get_order_by_id(order.id).replaced_by == new.id
    trading.cancel_order_by_id(new.id)
    trading.submit_order(
        send.StopOrderRequest(symbol="SPY", qty=1, side="buy", stop_price=600, **DAY)
    )
    assert [each.status for each in trading.cancel_orders()] == [200]
    with pytest.raises(APIError) as refusal:
        trading.submit_order(send.MarketOrderRequest(symbol="SPY", qty=1000, side="buy", **DAY))
    assert (refusal.value.status_code, refusal.value.code) == (403, 40310000)

    bought = trading.submit_order(send.MarketOrderRequest(symbol=CALL, qty=2, side="buy", **DAY))
    assert float(bought.filled_avg_price) == quote.ask_price
    assert trading.close_position(CALL, send.ClosePositionRequest(qty="1")).status == "filled"
    trading.exercise_options_position(CALL)
    assert trading.get_open_position("SPY").qty == "100"
    legs = [
        send.OptionLegRequest(symbol=CALL, ratio_qty=1, position_intent="sell_to_open"),
        send.OptionLegRequest(symbol=HIGH_CALL, ratio_qty=1, side="buy"),
    ]
    credit = send.LimitOrderRequest(qty=2, order_class="mleg", legs=legs, limit_price=-1.5, **DAY)
    assert [leg.filled_qty for leg in trading.submit_order(credit).legs] == ["2", "2"]
    trading.post(f"/positions/{HIGH_CALL}/do-not-exercise")
    assert [each.qty for each in trading.get_all_positions()] == ["100", "-2", "2"]
    assert [each.body.status for each in trading.close_all_positions(True)] == ["filled"] * 3
    assert len(trading.get_orders(send.GetOrdersRequest(status="all", nested=True))) == 9


def read_account(trading):
    account = trading.get_account()
    assert account.cash == account.equity and account.options_trading_level == 3
    assert trading.get_account_configurations().max_options_trading_level == 3
    history = trading.get_portfolio_history(send.GetPortfolioHistoryRequest(period="1W"))
    assert history.equity == [float(account.equity)]
    assert [TradeActivity(**each) for each in trading.get("/account/activities/FILL")]
    others = trading.get("/account/activities", {"category": "non_trade_activity"})
    assert [NonTradeActivity(**each).activity_type for each in others] == ["OPTRD", "OPEXC"]


async def listen(server, kind, path, channels, act):
    """Acts until each channel has been heard from, and gives the first message of each."""
    stream, heard = kind(*KEYS, url_override=f"ws://{HOST}:{server.broker_port}{path}"), {}
    for channel, symbols in channels.items():

        async def handle(message, channel=channel):
            heard.setdefault(channel, message)

        getattr(stream, f"subscribe_{channel}")(handle, *symbols)
    running = asyncio.create_task(stream._run_forever())
    async with asyncio.timeout(PATIENCE):
        while len(heard) < len(channels):  # it does not say when it has subscribed
            await asyncio.to_thread(act)
    await stream.close()
    running.cancel()
    DRIVEN["streams"].append(path)
    return heard


async def stream(server, trading):
    def act():
        for symbol in (PUT, "XYZ"):
            trading.submit_order(send.MarketOrderRequest(symbol=symbol, qty=1, side="buy", **DAY))
        server.http("POST", "/clock/skip", {"seconds": 60})

    heard = await listen(server, TradingStream, "/stream", {"trade_updates": []}, act)
    assert heard["trade_updates"].order.symbol in (PUT, "XYZ")
    for path in ("/v1beta1/indicative", "/v1beta1/opra"):
        channels = dict.fromkeys(("quotes", "trades"), (PUT,))
        heard = await listen(server, live.OptionDataStream, path, channels, act)
        assert heard["quotes"].ask_price > 0 and heard["trades"].timestamp.year == 2027
    for path in ("/v2/iex", "/v2/sip"):
        channels = dict.fromkeys(("quotes", "trades", "bars"), ("XYZ",))
        heard = await listen(server, live.StockDataStream, path, channels, act)
        assert heard["bars"].volume > 0 and heard["trades"].symbol == "XYZ"

    stream, updates = (
        TradingStream(*KEYS, url_override=f"ws://{HOST}:{server.broker_port}/stream"),
        [],
    )
    await stream._start_ws()
    await stream._ws.send(json.dumps({"action": "listen", "data": {"streams": ["trade_updates"]}}))
    await stream._ws.recv()
    legs = [
        send.OptionLegRequest(symbol=CALL, ratio_qty=1, side="buy"),
        send.OptionLegRequest(symbol=HIGH_CALL, ratio_qty=1, side="sell"),
    ]
    trading.submit_order(send.MarketOrderRequest(qty=1, order_class="mleg", legs=legs, **DAY))
    trading.close_position(PUT)
    for _ in range(4):
        updates.append(stream._cast(json.loads(await stream._ws.recv())))
    assert [each.event for each in updates][:3] == ["new", "fill", "new"]
    assert len(updates[1].order.legs) == 2 and updates[3].execution_id and updates[3].price
    await stream.close()


def main(report):
    if {name for _, name in socket.if_nameindex()} != {"lo"}:
        sys.exit("refusing to run an outside SDK where there is more than loopback")
    server = Server("paper", clock=START)
    trading = client(TradingClient, server)
    read_listings(trading)
    read_stocks(client(historical.StockHistoricalDataClient, server))
    trade(trading, read_options(client(historical.OptionHistoricalDataClient, server)))
    read_account(trading)
    asyncio.run(stream(server, trading))
    server.stop()
    report.write_text(json.dumps(DRIVEN))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
