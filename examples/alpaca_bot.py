"""Sells an AAPL put each week through alpaca-py, and sells any shares that it is assigned.

It has no Firmquote code. After `pip install alpaca-py time-machine`, this lives a month:

firmquote run --fast --until 2027-02-04 -- python alpaca_bot.py
"""

import os
import time
from datetime import date, timedelta

from alpaca.data import OptionChainRequest, OptionHistoricalDataClient
from alpaca.trading import MarketOrderRequest, TradingClient

STOCK, DELTA, POLL_SECONDS = "AAPL", -0.30, 300
KEYS = os.environ["APCA_API_KEY_ID"], os.environ["APCA_API_SECRET_KEY"]
trading, data = TradingClient(*KEYS, paper=True), OptionHistoricalDataClient(*KEYS)


def sell_a_put():
    today = date.today()
    wanted = OptionChainRequest(
        underlying_symbol=STOCK,
        type="put",
        expiration_date_gte=today + timedelta(days=3),
        expiration_date_lte=today + timedelta(days=9),
    )
    deltas = {
        name: it.greeks.delta for name, it in data.get_option_chain(wanted).items() if it.greeks
    }
    if deltas:
        put = min(deltas, key=lambda name: abs(deltas[name] - DELTA))
        trading.submit_order(
            MarketOrderRequest(symbol=put, qty=1, side="sell", time_in_force="day")
        )
        print(f"{today}: selling {put}")


while True:
    held = [position.symbol for position in trading.get_all_positions()]
    if held in ([], [STOCK]) and trading.get_clock().is_open and not trading.get_orders():
        if held:
            trading.close_position(STOCK)
            print(f"{date.today()}: assigned, so selling the shares")
        else:
            sell_a_put()
    time.sleep(POLL_SECONDS)
