"""A server on real sockets, and plain blocking clients for it. Nothing here sleeps."""

import asyncio
import json
import socket
import threading
from concurrent.futures import Future
from http.client import HTTPConnection

import simplefix

from firmquote.cli.server import serve
from firmquote.client import Administrative
from firmquote.client.feed.framing import FrameReader
from firmquote.scenario.loading import load_scenario

HOST = "127.0.0.1"
PATIENCE = 20  # seconds; only a failing test waits this long


def pairs(text):
    """`35=D|11=a` as [(35, "D"), (11, "a")]."""
    split = (field.partition("=") for field in text.split("|") if field)
    return [(int(tag), value) for tag, _, value in split]


class Fix(dict):
    """A received message: the last value of each tag, with all of them in `pairs`."""

    def __init__(self, message):
        self.pairs = [(int(tag), value.decode("latin-1")) for tag, value in message.pairs]
        super().__init__(self.pairs)

    def all(self, tag):
        return [value for each, value in self.pairs if each == tag]

    def only(self, *tags):
        return "|".join(f"{tag}={self[tag]}" for tag in tags if tag in self)


def only(messages, *tags):
    return [message.only(*tags) for message in messages]


class FixClient:
    def __init__(self, sock, name, version):
        self.sock, self.name, self.version = sock, name, version
        self.next_out = 1
        self._parser = simplefix.FixParser()

    def encode(self, text):
        (_, kind), *body = pairs(text)
        message = simplefix.FixMessage()
        header = [(8, f"FIX.{self.version}"), (35, kind), (34, self.next_out), (49, self.name)]
        for tag, value in [*header, (56, "FIRMQUOTE")]:
            message.append_pair(tag, value)
        message.append_utc_timestamp(52)
        for tag, value in body:
            message.append_pair(tag, value.encode("latin-1"))
        self.next_out += 1
        return message.encode()

    def send(self, *texts):
        self.sock.sendall(b"".join(self.encode(text) for text in texts))

    def receive(self):
        """The next message, or None once the server has closed the connection."""
        while (message := self._parser.get_message()) is None:
            data = self.sock.recv(65536)
            if not data:
                return None
            self._parser.append_buffer(data)
        return Fix(message)

    def ask(self, *texts):
        """Sends messages, if any, and returns all that has come up to their last effect."""
        mark = f"sync-{self.next_out + len(texts)}"
        self.send(*texts, f"35=1|112={mark}")
        found = []
        while (message := self.receive()) is not None and message.get(112) != mark:
            found.append(message)
        return found

    def quote(self, symbol, venue, bid=0, bid_size=0, offer=0, offer_size=0):
        entry = f"299=q|55={symbol}|132={bid}|133={offer}|134={bid_size}|135={offer_size}"
        return self.ask(f"35=i|117=Q|100={venue}|296=1|302=1|304=1|295=1|{entry}")


class FeedClient:
    def __init__(self, sock):
        self.sock = sock
        self._frames = FrameReader()

    def ask(self, command=""):
        """Sends a command, if any, and returns all that has come since the last call."""
        # The answer to a wrong command queues behind everything else, so it marks the end.
        self.sock.sendall(f"{command}\nSYNC\n".encode("latin-1"))
        found = []
        while data := self.sock.recv(1 << 20):
            found += [message for block in self._frames.read(data) for message in block]
            for at, message in enumerate(found):
                if isinstance(message, Administrative) and "command SYNC" in message.text:
                    return found[:at] + found[at + 1 :]
        raise ConnectionError("the feed closed the connection")


class Clients:
    """Opens connections to a server's ports, and closes them all at the end."""

    def __init__(self, fix_port, feed_port, http_port, broker_port=None):
        self.broker_port = broker_port
        self.fix_port, self.feed_port, self.http_port = fix_port, feed_port, http_port
        self._sockets = []

    def connect(self, port):
        self._sockets.append(socket.create_connection((HOST, port), PATIENCE))
        self._sockets[-1].setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        return self._sockets[-1]

    def fix(self, name, version="4.4"):
        return FixClient(self.connect(self.fix_port), name, version)

    def log_on(self, name, version="4.4", tags=""):
        client = self.fix(name, version)
        client.send(f"35=A|98=0|108=0|141=Y|{tags}")
        answer = client.receive()
        assert answer[35] == "A", answer
        return client

    def feed(self):
        return FeedClient(self.connect(self.feed_port))

    def subscribe(self, roots="*"):
        """A subscriber that has read its snapshot."""
        client = self.feed()
        client.ask(f"SUBSCRIBE {roots}")
        return client

    def request(self, method, path, body=None, headers=None):
        """The status, and the body: decoded if it is JSON, else text."""
        connection = HTTPConnection(HOST, self.http_port, timeout=PATIENCE)
        try:
            data = None if body is None else json.dumps(body)
            sent = {"Content-Type": "application/json"} | (headers or {})
            connection.request(method, path, data, sent)
            response = connection.getresponse()
            text = response.read().decode()
            is_json = "json" in response.getheader("Content-Type", "")
            return response.status, json.loads(text) if is_json else text
        finally:
            connection.close()

    def http(self, method, path, body=None):
        status, answer = self.request(method, path, body)
        assert status == 200, (status, answer)
        return answer

    def advance(self, seconds):
        return self.http("POST", "/clock/advance", {"seconds": seconds})

    def close(self):
        for sock in self._sockets:
            sock.close()


class Server(Clients):
    """A scenario under the manual clock, served from a thread. Overrides have the file's shape."""

    def __init__(self, name="blank", **overrides):
        overrides["server"] = {"fix_port": 0, "feed_port": 0, "http_port": 0} | overrides.get(
            "server", {}
        )
        overrides["clock"] = {"mode": "manual"} | overrides.get("clock", {})
        scenario = load_scenario(name, overrides)
        self._fault_expected = False
        self._started, self._ended = Future(), Future()
        threading.Thread(target=self._run, args=[scenario], daemon=True).start()
        self._loop, self.runtime, ports = self._started.result(PATIENCE)
        super().__init__(**ports.listening())

    def _run(self, scenario):
        def ready(runtime, ports):
            self._started.set_result((asyncio.get_running_loop(), runtime, ports))

        try:
            self._ended.set_result(asyncio.run(serve(scenario, ready)))
        except Exception as error:
            (self._ended if self._started.done() else self._started).set_exception(error)

    def fault_stopped_it(self):
        """Waits for the server to end by itself."""
        self._fault_expected = True
        return not self._ended.result(PATIENCE)

    def stop(self):
        if not self._ended.done():
            self._loop.call_soon_threadsafe(self.runtime.stopping.set)
        try:
            assert self._ended.result(PATIENCE) or self._fault_expected, (
                "a fault stopped the market"
            )
        finally:
            self.close()
