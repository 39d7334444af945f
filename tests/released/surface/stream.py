"""The WebSocket has no schema: its keys are those sent, and its parameters those that act."""

import json
from contextlib import ExitStack

from websockets.sync.client import connect

from tests.wire import HOST, PATIENCE

ROUTE = "http WEBSOCKET /stream"
CALL = "SPY270115C00500000"
FILTERS = {"types": "trade", "symbol": "AAPL", "member": "BOT"}


def items(server, exchange, token):
    with ExitStack() as stack:

        def listen(query=""):
            address = f"ws://{HOST}:{server.http_port}/stream?token={token}&{query}"
            return stack.enter_context(connect(address, max_queue=None, proxy=None))

        everything = listen()
        yield (f"{ROUTE} query:token",)
        filtered = {name: listen(f"{name}={value}") for name, value in FILTERS.items()}
        bot = server.log_on("BOT")
        _cause_every_type(bot, exchange)

        conflated = listen("conflate=0.05")
        latest = _until(conflated, "nbbo")
        yield (f"{ROUTE} query:conflate",)
        # One batch with more events than a conflated reader is sent.
        bot.ask(*(f"35=D|11=n{n}|55={CALL}|54=1|38=1|40=2|44=0.05" for n in range(250)))
        bot.ask("35=q|11=all|530=7")
        latest += _until(conflated, "missed")

        exchange.reset()  # every reader is told, whatever its filter
        messages = _until(everything, "reset")
        for name, socket in filtered.items():
            if 1 < len(_until(socket, "reset")) < len(messages):
                yield (f"{ROUTE} query:{name}",)
    for message in messages + latest:
        yield from _keys(f"{ROUTE} type={message['type']}", message)


def _cause_every_type(bot, exchange):
    exchange.quote(CALL, "1.20", "1.30")
    bot.ask(f"35=D|11=fill|55={CALL}|54=1|38=1|40=2|44=1.30")
    bot.ask(f"35=D|11=reject|55={CALL}|54=1|38=1|40=2|44=1.30|100=NOWHERE")
    exchange.bust(exchange.trades()[0]["id"])
    exchange.situation("pip", "AAPL")
    exchange.halt("XYZ")
    exchange.resume("XYZ")
    exchange.advance(24 * 3600)  # a new day


def _until(socket, kind):
    messages = [json.loads(socket.recv(PATIENCE))]
    while messages[-1]["type"] != kind:
        messages.append(json.loads(socket.recv(PATIENCE)))
    return messages


def _keys(path, value):
    yield (path,)
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _keys(f"{path} {key}", inner)
    elif isinstance(value, list):
        for inner in value:
            yield from _keys(f"{path} []", inner)
