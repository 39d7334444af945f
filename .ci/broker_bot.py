"""Buys a SPY call through the broker's port, for check_image.py: broker_bot.py HOST PORT"""

import json
import sys
from http.client import HTTPConnection

broker = HTTPConnection(sys.argv[1], int(sys.argv[2]), timeout=30)
HEADERS = {"APCA-API-KEY-ID": "BOT", "APCA-API-SECRET-KEY": "any"}


def call(path, body=None):
    headers = HEADERS | ({"Content-Type": "application/json"} if body else {})
    broker.request("POST" if body else "GET", path, body and json.dumps(body), headers)
    answer = broker.getresponse()
    if answer.status != 200:
        sys.exit(f"{path}: {answer.status} {answer.read()!r}")
    return json.load(answer)


try:
    broker.connect()
except ConnectionRefusedError:
    print("closed")
    sys.exit()

# In the money, so that it is offered whatever the day.
chain = call("/v1beta1/options/snapshots/SPY?type=call&strike_price_lte=490&limit=1")
[symbol] = chain["snapshots"]
terms = {"symbol": symbol, "qty": "1", "side": "buy", "type": "market", "time_in_force": "day"}
order = call("/v2/orders", terms)
held = [f"{each['qty']} {each['symbol']}" for each in call("/v2/positions")]
print(f"{order['status']}, holding {', '.join(held)}")
