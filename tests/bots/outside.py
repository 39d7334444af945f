"""Runs inside a namespace: plays the outside world, starts a bot, and says what reached it.

The namespace's hosts file gives every name in NAMES our own address, and its resolver is ours too.
"""

import json
import os
import select
import socket
import subprocess
import sys

from firmquote.bots.environment import allowed_hosts, environment
from firmquote.bots.shim.plan import Plan

OUTSIDE, ALLOWED = "10.9.0.1", "10.9.0.2"
NAMES = f"127.0.0.1 localhost\n{OUTSIDE} news.test api.alpaca.markets\n{ALLOWED} data.test\n"
WEB, PROXY, OTHER_PROXY, GATEWAY, DATABASE = 8000, 3128, 8118, 7497, 6379


def main(bot):
    listeners = {
        "outside": socket.create_server((OUTSIDE, WEB)),
        "allowed": socket.create_server((ALLOWED, WEB)),
        "shell's proxy": socket.create_server(("127.0.0.1", PROXY)),
        "gateway": socket.create_server(("127.0.0.1", GATEWAY)),
        "database": socket.create_server(("127.0.0.1", DATABASE)),
    }
    for name, port in (("resolver", 53), ("datagrams", WEB)):
        listeners[name] = socket.socket(type=socket.SOCK_DGRAM)
        listeners[name].bind((OUTSIDE, port))
    proxy = socket.create_server(("127.0.0.1", OTHER_PROXY))
    plan = Plan({"broker_port": 9881}, allowed=allowed_hosts(["Data.Test"]), market_time=False)
    given = os.environ | {"https_proxy": f"http://localhost:{PROXY}", "ALL_PROXY": OUTSIDE}
    subprocess.run([sys.executable, bot], env=environment(plan, given), check=True)
    reached = [name for name, each in listeners.items() if select.select([each], [], [], 0)[0]]
    while select.select([proxy], [], [], 0)[0]:
        if proxy.accept()[0].recv(100):
            reached.append("bot's proxy")
    print(json.dumps(reached))


if __name__ == "__main__":
    main(sys.argv[1])
