"""A month of five-minute polls at the broker's port: python bench/polling.py [ROUNDS]"""

import json
import os
import sys
import time
from collections import Counter
from http.client import HTTPConnection
from pathlib import Path

from servers import Firmquote

SCENARIO = 'extends = "paper"\nclock = { mode = "manual", start = 2027-01-04T10:00:00 }'
PUT = "SPY270219P00480000"
POLLS = [
    "/v2/clock",
    "/v2/account",
    "/v2/positions",
    "/v2/orders",
    "/v2/stocks/quotes/latest?symbols=SPY,QQQ",
    f"/v1beta1/options/quotes/latest?symbols={PUT},SPY270219C00520000",
]
HEADERS = {"APCA-API-KEY-ID": "BOT", "Content-Type": "application/json"}


def call(connection, method, path, body=None):
    connection.request(method, path, body and json.dumps(body).encode(), HEADERS)
    response = connection.getresponse()
    answer = response.read()
    assert response.status == 200, answer


def processor_seconds(pid):
    user, system = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:13]
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


def main(rounds):
    with Firmquote(SCENARIO, journal=False) as server:
        broker = HTTPConnection("127.0.0.1", server.broker_port)
        control = HTTPConnection("127.0.0.1", server.http_port)
        sale = {"symbol": PUT, "side": "sell", "qty": 1, "type": "market", "time_in_force": "day"}
        call(broker, "POST", "/v2/orders", sale)
        calls = [(broker, "GET", path) for path in POLLS]
        calls.append((control, "POST", "/clock/skip", {"seconds": 300}))
        spent, before = Counter(), processor_seconds(server.process.pid)
        for _ in range(rounds):
            for each in calls:
                start = time.perf_counter()
                call(*each)
                spent[each[2]] += time.perf_counter() - start
        used = processor_seconds(server.process.pid) - before
    for path, seconds in spent.items():
        print(f"{seconds / rounds * 1e6:7.0f} µs  {path.partition('?')[0]}")
    print(f"{rounds} rounds in {spent.total():.1f} s, and {used:.1f} s of the server's processor")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 8640)
