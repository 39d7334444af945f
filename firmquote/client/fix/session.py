"""The initiator's side of a FIX session: bytes and the time in, bytes and messages out. No I/O.

The server answers a TestRequest after everything that earlier messages caused. So a numbered
TestRequest, a "barrier", tells when a request has had all its immediate effects, and that it will
never need resending. Session messages are not resent, so a barrier is repeated until one passes.
"""

from collections import OrderedDict
from collections.abc import Callable
from datetime import UTC, datetime
from enum import Enum, auto
from typing import Final

from firmquote.client.errors import SessionError
from firmquote.client.fix.codec import Decoder, Fields, Received, encode

RETRY: Final = 0.5
"""Seconds without progress after which a barrier or a ResendRequest is sent again."""
_MOST_HELD: Final = 10_000
_BARRIER: Final = "sync-"
_SESSION_TYPES: Final = frozenset("01245A")


class State(Enum):
    DOWN = auto()
    LOGGING_ON = auto()
    UP = auto()
    LOGGING_OUT = auto()


class FixSession:
    """After each call, write `take()`; once `state` is DOWN, close the connection.

    `deliver` gets the application messages and Rejects, in order and once each.
    `now` is a monotonic clock in seconds. `receive` raises SessionError if reconnecting is futile.
    """

    def __init__(
        self,
        name: str,
        heartbeat: int,
        logon: Fields,
        deliver: Callable[[Received], None],
        wall_clock: Callable[[], datetime] = lambda: datetime.now(UTC),
    ) -> None:
        self.state = State.DOWN
        self.trouble = ""
        """Why the last connection ended."""
        self.established = False
        self.logons = 0
        self.passed = 0
        """The latest barrier that the server has answered."""
        self._name, self._interval, self._logon = name, heartbeat, logon
        self._deliver, self._wall_clock = deliver, wall_clock
        self._next_in = self._next_out = 1
        self._unconfirmed: OrderedDict[int, tuple[str, str, Fields]] = OrderedDict()
        self._held: dict[int, Received] = {}
        self._decoder = Decoder()
        self._output: list[bytes] = []
        self._wanted = 0
        self._now = self._sent_at = self._heard_at = self._asked_at = self._probed_at = 0.0

    def take(self) -> bytes:
        data = b"".join(self._output)
        self._output.clear()
        return data

    def connected(self, now: float) -> None:
        self._now = self._heard_at = now
        self.state = State.LOGGING_ON
        self._decoder = Decoder()
        self._held.clear()
        self._output.clear()
        if not self.established:
            self._next_in = self._next_out = 1
        reset = [] if self.established else [(141, "Y")]
        self._send("A", [(98, "0"), (108, str(self._interval)), *reset, *self._logon])

    def disconnected(self, why: str) -> None:
        if self.state is not State.DOWN:
            self.state, self.trouble = State.DOWN, why

    def send(self, kind: str, body: Fields, now: float) -> int:
        """Sends an application message, and returns its sequence number."""
        self._now = now
        number, stamp = self._next_out, self._stamp()
        if kind in ("D", "F", "G", "q", "s", "AB", "AC"):
            body = [*body, (60, stamp)]
        self._unconfirmed[number] = (kind, stamp, body)
        self._write(kind, number, [(52, stamp), *body])
        self._next_out += 1
        return number

    def barrier(self, now: float) -> int:
        """Once `passed` reaches the number returned, all that came before has been received."""
        self._now = now
        self._wanted = self._next_out
        self._probe()
        return self._wanted

    def log_out(self, now: float) -> None:
        self._now = now
        self._send("5", [])
        self.state = State.LOGGING_OUT

    def tick(self, now: float) -> None:
        """Call a few times a second."""
        self._now = now
        if self.state is not State.UP:
            return
        silence, patience = now - self._heard_at, 1.2 * self._interval
        if self._interval and silence >= 2 * patience:
            self._hang_up(f"nothing came for {silence:.1f} s")
            return
        if self._held and now >= self._asked_at + RETRY:
            self._ask_resend()
        if self.passed < self._wanted:
            if now >= max(self._probed_at, self._heard_at) + RETRY:
                self._probe()
        elif self._interval and silence >= patience:
            self.barrier(now)
        if self._interval and now >= self._sent_at + self._interval:
            self._send("0", [])

    def receive(self, data: bytes, now: float) -> None:
        self._now = now
        for message in self._decoder.read(data):
            if self.state is State.DOWN:
                break
            if self.state is State.LOGGING_ON:
                self._logged_on(message)
            elif message is None:
                self.barrier(now)  # its answer shows the gap, even if nothing else is coming
            else:
                self._heard_at = now
                self._sequence(message)

    def _logged_on(self, answer: Received | None) -> None:
        if answer is None or answer[35] not in ("A", "5"):
            self.disconnected("the answer to the Logon was garbled or lost")
        elif answer[35] == "5":
            why = f"the Logon was refused: {answer.get(58, 'no reason given')}"
            self.disconnected(why)
            # The server may not have noticed yet that our last connection is dead.
            if not (self.established and "already logged on" in why):
                raise SessionError(why)
        elif int(answer[34]) < self._next_in:
            # Its ResendRequest must go unanswered, or old orders would trade in a new market.
            raise SessionError("the server has forgotten this session, by a reset or a restart")
        else:
            self.state, self.established, self._heard_at = State.UP, True, self._now
            self.logons += 1
            self._sequence(answer)
            if self.passed < self._wanted:
                self._probe()

    def _sequence(self, message: Received) -> None:
        kind, number = message[35], int(message[34])
        if kind == "4" and message.get(123) != "Y":
            self._skip_to(int(message[36]))
        elif number < self._next_in:
            if message.get(43) != "Y":
                self._hang_up(f"MsgSeqNum too low, expecting {self._next_in} but received {number}")
            return
        else:
            # These act out of turn, or two sides with gaps would wait for each other.
            if kind == "2":
                self._resend(int(message[7]), int(message[16]))
            elif kind == "5":
                self._logged_out(message.get(58, "no reason given"))
            if number == self._next_in:
                self._process(message)
            else:
                self._hold(number, message)
                return
        if self._held:
            while self._next_in in self._held:
                self._process(self._held.pop(self._next_in))
            self._asked_at = self._now
        if kind == "4" and not self._held and self.passed < self._wanted:
            self._probe()  # the gap may have held its answer

    def _hold(self, number: int, message: Received) -> None:
        if not self._held and self.state is not State.DOWN:
            self._ask_resend()
        # Past the limit a message is dropped, not lost: the resend asked for has no end.
        if len(self._held) < _MOST_HELD:
            self._held.setdefault(number, message)

    def _process(self, message: Received) -> None:
        kind = message[35]
        self._next_in = int(message[34]) + 1
        if kind not in _SESSION_TYPES:
            self._deliver(message)
        elif kind == "1":
            self._send("0", [(112, message[112])])
        elif kind == "4":
            self._skip_to(int(message[36]))
        elif kind == "0" and message.get(112, "").startswith(_BARRIER):
            self.passed = max(self.passed, int(message[112].removeprefix(_BARRIER)))
            while self._unconfirmed and (oldest := next(iter(self._unconfirmed))) < self.passed:
                del self._unconfirmed[oldest]

    def _skip_to(self, wanted: int) -> None:
        # A gap fill also covers what is never resent but did arrive, such as an auction notice.
        for number in sorted(each for each in self._held if each < wanted):
            if (message := self._held.pop(number, None)) is not None:
                self._process(message)
        self._next_in = max(self._next_in, wanted)

    def _logged_out(self, why: str) -> None:
        if self.state is State.UP:
            self._send("5", [])
        self.disconnected(f"the server logged us out: {why}")
        if "market was reset" in why:
            raise SessionError("the market was reset, so orders and positions are void")

    def _hang_up(self, why: str) -> None:
        self._send("5", [(58, why)])
        self.disconnected(why)

    def _ask_resend(self) -> None:
        self._asked_at = self._now
        self._send("2", [(7, str(self._next_in)), (16, "0")])

    def _resend(self, first: int, last: int) -> None:
        after = min(last + 1, self._next_out) if last else self._next_out
        for number, (kind, stamp, body) in self._unconfirmed.items():
            if first <= number < after:
                self._fill_gap(first, number)
                self._write(kind, number, [(43, "Y"), (52, self._stamp()), (122, stamp), *body])
                first = number + 1
        self._fill_gap(first, after)
        if self.passed < self._wanted:
            self._probe()

    def _fill_gap(self, first: int, after: int) -> None:
        if first < after:
            stamp = self._stamp()
            header = [(43, "Y"), (52, stamp), (122, stamp)]
            self._write("4", first, [*header, (123, "Y"), (36, str(after))])

    def _probe(self) -> None:
        if self.state is State.UP:
            self._probed_at = self._now
            self._send("1", [(112, f"{_BARRIER}{self._next_out}")])

    def _send(self, kind: str, body: Fields) -> None:
        self._write(kind, self._next_out, [(52, self._stamp()), *body])
        self._next_out += 1

    def _write(self, kind: str, number: int, rest: Fields) -> None:
        header = [(35, kind), (34, str(number)), (49, self._name), (56, "FIRMQUOTE")]
        self._output.append(encode(header + rest))
        self._sent_at = self._now

    def _stamp(self) -> str:
        return f"{self._wall_clock():%Y%m%d-%H:%M:%S.%f}"[:-3]
