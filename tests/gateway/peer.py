"""The gateway of `blank` without sockets. Messages are literal, and the test supplies the time."""

from datetime import UTC, datetime

from exchange.prices import SECOND
from firmquote.common.new_york import to_nanoseconds
from firmquote.scenario.loading import load_scenario
from firmquote.simulation.simulation import Simulation
from gateway.session.connection import Connection
from gateway.wire.codec import split_frames

SPY = "SPY270115C00500000"
NOW = "20270104-15:00:00.000"
_START = int(datetime(2027, 1, 4, 15, tzinfo=UTC).timestamp()) * SECOND
_ROUTINE = ("8", "9", "10", "49", "52", "56")


def framed(text, version="4.4", length=None):
    """Adds BeginString, BodyLength and CheckSum, without the gateway's help."""
    body = f"{text}|".replace("|", "\x01")
    head = f"8=FIX.{version}\x019={length or len(body)}\x01{body}".encode("latin-1")
    return head + b"10=%03d\x01" % (sum(head) % 256)


def order(number, client_id="a", more="54=1|38=10|40=2|44=1.00"):
    return f"35=D|34={number}|11={client_id}|55={SPY}|{more}"


def only(messages, *tags):
    found = [dict(field.split("=", 1) for field in each.split("|")) for each in messages]
    return [
        "|".join(f"{tag}={each[str(tag)]}" for tag in tags if str(tag) in each) for each in found
    ]


class Acceptor:
    def __init__(self, version="4.4", **overrides):
        scenario = load_scenario("blank", overrides)
        self.version = version
        self.simulation = Simulation(scenario, to_nanoseconds(scenario.clock.start))
        self.simulation.begin()
        self.gateway = self.simulation.gateway
        self.gateway.clock.set(_START)

    def connect(self, name="BOT", version=None):
        return Peer(self.gateway, name, version or self.version)

    def log_on(self, name="BOT", tags="", version=None):
        peer = self.connect(name, version)
        logon = "35=A|34=1|98=0|108=30"
        assert peer.send(f"{logon}|{tags}".rstrip("|")) == [logon]
        return peer


class Peer:
    def __init__(self, gateway, name, version):
        self.name, self.version = name, version
        self.connection = Connection(gateway, "peer")
        self._clock = gateway.clock

    @property
    def closed(self):
        return self.connection.outbox.closing

    def encode(self, text, **framing):
        """Adds the CompIDs and SendingTime after MsgType, unless the text has them."""
        kind, _, rest = text.partition("|")
        routine = {49: self.name, 56: "FIRMQUOTE", 52: self._clock.stamp}
        header = [f"{tag}={value}" for tag, value in routine.items() if f"|{tag}=" not in text]
        return framed("|".join([kind, *header, rest]).rstrip("|"), self.version, **framing)

    def send(self, *texts):
        return self.send_bytes(b"".join(self.encode(text) for text in texts))

    def send_bytes(self, data):
        self.connection.receive(data)
        while self.connection.busy:
            self.connection.resume()
        return self.read()

    def wait(self, seconds):
        self._clock.set(self._clock.now + int(seconds * SECOND))
        self.connection.tick()
        return self.read()

    def drop(self):
        self.connection.close()

    def read(self):
        """What the gateway wrote, less the fields that every message has."""
        frames = split_frames(self.connection.outbox.take())
        found = []
        for frame in frames:
            fields = frame.decode("latin-1").split("\x01")[:-1]
            assert frame == framed("|".join(fields[2:-1]), self.version)
            found.append("|".join(each for each in fields if each.split("=")[0] not in _ROUTINE))
        return found
