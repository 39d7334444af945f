"""Finds a SPY call, reads its quote, buys one contract over FIX and prints the fill.

Start the exchange with `firmquote serve`, then run this file. It needs only simplefix.
"""

import json
import os
import socket
import sys
import uuid
from urllib.request import urlopen

import simplefix

HOST = os.environ.get("FIRMQUOTE_HOST", "127.0.0.1")
FIX_PORT = int(os.environ.get("FIRMQUOTE_FIX_PORT", "9878"))
HTTP_PORT = int(os.environ.get("FIRMQUOTE_HTTP_PORT", "9880"))


def get(path):
    with urlopen(f"http://{HOST}:{HTTP_PORT}{path}", timeout=10) as response:
        return json.load(response)


class Session:
    """Just enough FIX 4.4 for a short visit: no heartbeats and no resends."""

    def __init__(self, sock):
        self.sock = sock
        self.parser = simplefix.FixParser()
        self.sequence = 0

    def send(self, kind, fields):
        self.sequence += 1
        header = {8: "FIX.4.4", 35: kind, 34: self.sequence, 49: "FIRSTBOT", 56: "FIRMQUOTE"}
        message = simplefix.FixMessage()
        for tag, value in header.items():
            message.append_pair(tag, value)
        message.append_utc_timestamp(52)
        for tag, value in fields.items():
            message.append_pair(tag, value)
        if kind == "D":
            message.append_utc_timestamp(60)
        self.sock.sendall(message.encode())

    def expect(self, kind):
        """The next message, as a dict of tags. Any other kind is a refusal, explained in 58."""
        while (message := self.parser.get_message()) is None:
            if not (data := self.sock.recv(4096)):
                sys.exit("The exchange closed the connection.")
            self.parser.append_buffer(data)
        fields = {tag: value.decode() for tag, value in message}
        if fields[35] != kind:
            sys.exit(f"Refused: {fields.get(58, message)}")
        return fields


def offered_calls():
    """The quote of each call that has a firm offer: nearest expiry, from the middle strike up."""
    calls = [each for each in get("/instruments?root=SPY") if each["type"] == "call"]
    expiry = min(call["expiry"] for call in calls)
    symbols = sorted(call["symbol"] for call in calls if call["expiry"] == expiry)
    for symbol in symbols[len(symbols) // 2 :]:
        quote = get(f"/nbbo/{symbol}")
        if quote["offer"] is not None:
            yield quote


def buy_one(session, quote):
    """Lifts the offer on a venue that shows it, and returns the order's last report."""
    order = {
        11: uuid.uuid4().hex,  # our ID for the order
        55: quote["symbol"],
        54: 1,  # buy
        38: 1,  # one contract
        40: 2,  # limit order
        44: quote["offer"],
        59: 3,  # immediate or cancel
        100: quote["offer_venues"][0],
    }
    session.send("D", order)
    report = session.expect("8")
    return session.expect("8") if report[39] == "0" else report  # 0 only acknowledges it


def trade(session):
    for quote in offered_calls():
        print(f"{quote['symbol']} is {quote['bid'] or 'no'} bid, offered at {quote['offer']}")
        report = buy_one(session, quote)
        if report[39] == "2":
            print(f"Bought {report[32]} {report[55]} at {report[31]} on {report[30]}")
            return True
        print(f"No fill: {report.get(58, 'the offer has gone')}")
    return False


def main():
    with socket.create_connection((HOST, FIX_PORT), timeout=10) as sock:
        session = Session(sock)
        session.send("A", {98: 0, 108: 30, 141: "Y"})  # log on, with sequence numbers from 1
        session.expect("A")
        filled = trade(session)
        session.send("5", {})  # log out
        session.expect("5")
    if not filled:
        sys.exit("Found no SPY call to buy. Is the exchange running the default scenario?")


if __name__ == "__main__":
    try:
        main()
    except OSError as error:
        sys.exit(f"No exchange on {HOST}, ports {FIX_PORT} and {HTTP_PORT}: {error}")
