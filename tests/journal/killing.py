"""Kills a loaded server again and again. `python -m tests.journal.killing 1000` makes 1,000."""

import argparse
import contextlib
import tempfile
import threading
import time
from collections import Counter, deque
from http.client import HTTPException
from pathlib import Path
from random import Random

import structlog

from tests.journal.forked import ForkedServer
from tests.journal.rehearsal import LOGON, SCENARIO, Place, outcome, perform, rehearse

KILLS_A_FOLDER = 5
STEPS_A_KILL = 60
# So many series that a child writes the snapshots.
FORKS = f"options.SPY = {{ months = 10, strikes = {list(range(450, 555))} }}\n"
# All but the wall clock and the marks of a resend.
VARYING = {8, 9, 10, 34, 43, 52, 122}
OF_THE_COPY = {56, 447, 448, 452, 453, 797}


def body(report, leaving_out=()):
    return [pair for pair in report.pairs if pair[0] not in VARYING and pair[0] not in leaving_out]


class Member:
    """Keeps its sequence numbers and messages across connections, as a real engine does."""

    def __init__(self, name):
        self.name = name
        self.sent = []  # message n at n - 1; None for one that is not sent again
        self.received = {}

    def send(self, *texts):
        self.sent += [text if text[3] in "DFGs" else None for text in texts]
        data = b"".join(self.client.encode(text) for text in texts)
        with contextlib.suppress(ConnectionError):
            self.client.sock.sendall(data)

    def take(self):
        try:
            message = self.client.receive()
        except ConnectionError:
            return None
        if message is not None and message[35] in "89":
            # A number that is used again must carry the same report.
            assert body(self.received.setdefault(int(message[34]), message)) == body(message)
        return message

    def recover(self, server):
        """Logs on, resends what the server lacks, and asks again for all that it ever sent."""
        self.client = server.fix(self.name)
        self.client.next_out = len(self.sent) + 1
        self.send(f"35=A|98=0|108=0|{LOGON}")
        logon = self.take()
        assert logon[35] == "A" and int(logon[34]) > max(self.received, default=0)
        self.send("35=2|7=1|16=0")
        resent, last = set(), 0
        while last < int(logon[34]):
            message = self.take()
            if message[35] == "2":
                first_missing = int(message[7])
                self._resend(first_missing)
            elif message.get(43) == "Y":
                resent.add(int(message[34]))
                last = int(message[36]) - 1 if message[35] == "4" else int(message[34])
        assert {number for number in self.received if number < int(logon[34])} <= resent
        self.catch_up()

    def _resend(self, first):
        self.client.next_out = first
        for number, text in enumerate(self.sent[first - 1 :], first):
            kind, _, rest = (text or f"35=4|123=Y|36={number + 1}").partition("|")
            self.client.send(f"{kind}|43=Y|122=20200101-00:00:00|{rest}")

    def catch_up(self):
        mark = f"mark-{len(self.sent)}"
        self.send(f"35=1|112={mark}")
        while (message := self.take()) is not None:
            if message.get(112) == mark:
                return
        raise ConnectionError("the server hung up")

    def reports(self):
        return [self.received[number] for number in sorted(self.received)]


def kill_under_load(folder, seed, rounds, steps=STEPS_A_KILL):
    """Returns counts of what the run went through."""
    random, seen = Random(seed), Counter(kills=rounds)
    scenario = Path(folder, "killed.toml")
    every, fsync = random.choice([20, 100, 1000]), random.choice(["true"] + ["false"] * 4)
    storage = f"[storage]\nsnapshot_every = {every}\njournal_kept = 0\nfsync = {fsync}"
    scenario.write_text(SCENARIO + FORKS * (seed % 2) + storage)
    flow, reports, ending = rehearse(scenario, random, rounds * steps)
    bot, copy = Member("BOT"), Member("COPY")
    waiting, placed = deque(), set()
    for start in range(0, len(flow) + 1, steps):
        with ForkedServer(scenario, Path(folder, "data")) as server:
            copy.recover(server)
            bot.recover(server)
            stored = {each["client_id"] for each in server.http("GET", "/orders?member=WEB")}
            assert placed <= stored, "an acknowledged HTTP order is lost"
            if waiting and isinstance(waiting[0], Place) and waiting[0].client_id in stored:
                placed.add(waiting.popleft().client_id)  # the kill took only its answer
            waiting += flow[start : start + steps]
            if start < len(flow):
                seen["restarts with timers running"] += bool(server.http("GET", "/timers"))
                seen["kills with requests unanswered"] += _load_and_kill(
                    server, bot, waiting, placed, random
                )
                while copy.take() is not None:
                    pass
            else:
                while waiting:
                    _send_next(server, bot, waiting, placed, 20)
                bot.catch_up()
                assert outcome(server) == ending
                bot.catch_up()
                copy.catch_up()
    assert [body(report) for report in bot.reports()] == [body(report) for report in reports]
    about_orders = [report for report in bot.reports() if report[35] == "8" and report[150] != "8"]
    copies = [body(report, OF_THE_COPY) for report in copy.reports()]
    assert copies == [body(report, OF_THE_COPY) for report in about_orders]
    fills = [report for report in about_orders if report[150] == "F"]
    sent = {text.split("|")[1][3:]: text for text in flow if isinstance(text, str)}
    seen["reports"], seen["HTTP orders"] = len(reports), len(placed)
    seen["auction fills"] = sum(fill[11].startswith("pip") for fill in fills)
    seen["routed fills"] = sum(
        "9400=" in (text := sent.get(fill[11], "")) and f"100={fill[30]}" not in text
        for fill in fills
    )
    return seen


def _send_next(server, bot, waiting, placed, most):
    """A burst of FIX, or one HTTP request. That waits for all before it, to keep the order."""
    burst = []
    while waiting and isinstance(waiting[0], str) and len(burst) < most:
        burst.append(waiting.popleft())
    if burst:
        bot.send(*burst)
        return
    bot.catch_up()
    perform(server, waiting[0])
    if isinstance(step := waiting.popleft(), Place):
        placed.add(step.client_id)


def _load_and_kill(server, bot, waiting, placed, random):
    """The kill comes from another thread, mid-flow. Returns whether it left work undone."""
    left_at_the_kill = random.randrange(min(len(waiting), STEPS_A_KILL)) + 1
    killer = threading.Timer(random.uniform(0, 0.003), server.kill)
    while len(waiting) > left_at_the_kill:
        _send_next(server, bot, waiting, placed, min(20, len(waiting) - left_at_the_kill))
    killer.start()
    unanswered = True
    with contextlib.suppress(ConnectionError, HTTPException):
        while waiting:
            _send_next(server, bot, waiting, placed, random.randint(1, 20))
        bot.catch_up()
        unanswered = False
    killer.join()
    while bot.take() is not None:
        pass
    return unanswered


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kills", type=int)
    parser.add_argument("--seed", type=int, default=0, help="of the first folder")
    given = parser.parse_args()
    structlog.configure(wrapper_class=structlog.make_filtering_bound_logger("error"))
    seen, began = Counter(), time.monotonic()
    for seed, done in enumerate(range(0, given.kills, KILLS_A_FOLDER), given.seed):
        with tempfile.TemporaryDirectory() as scratch:
            try:
                seen += kill_under_load(scratch, seed, min(KILLS_A_FOLDER, given.kills - done))
            except BaseException as error:
                error.add_note(f"after {done} kills, in the folder of --seed {seed}")
                raise
    print(", ".join(f"{count:,} {what}" for what, count in seen.items()))
    each = (time.monotonic() - began) / max(given.kills, 1)
    print(f"Nothing was lost or doubled. {each:.2f} s a kill.")


if __name__ == "__main__":
    main()
