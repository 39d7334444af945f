"""Long seeded runs against a model server, with loss, delay, restarts and broken connections."""

import heapq
import itertools
import random

import pytest

from firmquote.client import Gap, Quote
from firmquote.client.feed.opra_messages import is_restart
from firmquote.client.feed.session import FeedSession
from tests.client.feed import blocks as b

ROOTS = {1: "SPY", 2: "AAPL"}
HISTORY = 12


class World:
    """Every quote bids one cent more than the last on its line, which shows order and repeats."""

    def __init__(self, seed, udp):
        self.random = random.Random(seed)
        self.udp = udp
        self.session = FeedSession(udp_lines=2 * udp, wait=0.02)
        self.now = self.next_connection = 0.0
        self.bids = dict.fromkeys(ROOTS, 1)
        self.sent = {line: [] for line in ROOTS}
        self.datagrams, self.order = [], itertools.count()
        self.connected = self.subscribed = False
        self.commands, self.stream = [], b""
        self.delivered = []

    def publish(self, line, sequence, message, loss):
        if self.subscribed:
            self.stream += b.frame(line, sequence, message)
        for stream in range(2 * self.udp):
            if self.random.random() >= loss:
                arrival = (self.now + 0.01 * stream, next(self.order))
                heapq.heappush(self.datagrams, (arrival, b.block(sequence, message), line, stream))

    def quote(self, line):
        return b.quote(self.bids[line], root=ROOTS[line])

    def answer(self, command):
        verb, *words = command.split()
        if verb == "SUBSCRIBE":
            self.subscribed = True
            marks = {line: len(sent) for line, sent in self.sent.items()}
            return b.snapshot(*map(self.quote, ROOTS), marks=marks)
        line, first, last = map(int, words)
        sent = self.sent[line]
        if last > len(sent) or first <= len(sent) - HISTORY:
            return b.error(f"{command}: gone")
        return b.frame(line, first, *sent[first - 1 : last], resent=True)

    def drop(self, outage):
        self.connected = self.subscribed = False
        self.commands, self.stream = [], b""
        self.next_connection = self.now + outage
        self.session.disconnected(self.now)

    def storm(self):
        line = self.random.choice([1, 2])
        self.bids[line] += 1
        self.sent[line].append(self.quote(line))
        self.publish(line, len(self.sent[line]), self.quote(line), loss=0.25)
        # Days are long: one that overtook the last within an outage could not be told from it.
        if min(map(len, self.sent.values())) > 200 and self.random.random() < 0.01:
            for line in ROOTS:
                self.sent[line] = []
                self.publish(line, 0, b.control("C"), loss=0)
        if self.connected and self.random.random() < 0.01:
            self.drop(self.random.random() / 3)

    def step(self):
        self.now += 0.005
        if not self.connected and self.now >= self.next_connection:
            self.connected = True
            self.session.connected(self.now)
        while self.datagrams and self.datagrams[0][0][0] <= self.now:
            self.session.receive_datagram(*heapq.heappop(self.datagrams)[1:], self.now)
        if self.stream:
            cut = self.random.randrange(300)
            self.session.receive_data(self.stream[:cut], self.now)
            self.stream = self.stream[cut:]
        if self.commands and self.random.random() < 0.7:
            self.stream += self.answer(self.commands.pop(0))
        actions = self.session.poll(self.now)
        self.delivered += actions.deliver
        self.commands += actions.send.decode().splitlines()
        if actions.hang_up:
            self.drop(0)


@pytest.mark.parametrize("udp", [False, True])
@pytest.mark.parametrize("seed", range(5))
def test_nothing_is_repeated_reordered_or_silently_lost(seed, udp):
    world = World(seed, udp)
    for _ in range(2000):
        world.storm()
        world.step()
    for line, sent in world.sent.items():
        world.publish(line, len(sent), b.control("N"), loss=0)
    for _ in range(1500):
        world.step()

    for line, root in ROOTS.items():
        previous, excused = None, True
        for item in world.delivered:
            if item.line == line and (isinstance(item, Gap) or is_restart(item)):
                # Nothing can reveal the loss of the last datagrams before a restart.
                excused = True
            elif isinstance(item, Quote) and item.root == root:
                bid = int(item.bid * 100)
                step = 0 if item.snapshot else 1
                if previous is not None:
                    assert bid >= previous + step if excused else bid == previous + step
                previous, excused = bid, excused and item.snapshot
        bbo = world.session.book.bbo(f"{root}270115C00500000")
        assert (bbo.complete, bbo.bid.price * 100) == (True, world.bids[line])
