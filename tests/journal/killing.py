"""Kills a loaded server again and again. `python -m tests.journal.killing 200` runs 200 rounds."""

import contextlib
import sys
import tempfile
import threading
from pathlib import Path
from random import Random

from tests.e2e.process import ServerProcess
from tests.exchange.floor import XYZ
from tests.wire import Server

ORDERS_A_ROUND = 400
MEMBERS = """
[members.BOT]
firm = "F"
[members.COPY]
firm = "F"
role = "drop-copy"
"""
# All but the wall clock and the marks of a resend.
VARYING = {8, 9, 10, 34, 43, 52, 122}
OF_THE_COPY = {56, 447, 448, 452, 453, 797}


def body(report, leaving_out=()):
    return [pair for pair in report.pairs if pair[0] not in VARYING and pair[0] not in leaving_out]


def order_flow(random, count):
    for number in range(count):
        old = f"o{number - random.randint(1, 30)}"
        venue = random.choice(["NOM"] * 4 + ["PHLX", "ISE", "BATS"])
        terms = f"55={XYZ}|38={random.randint(1, 20)}|40=2|44={random.randint(20, 30) / 20}"
        draw, side = random.random(), random.choice("12")
        if draw < 0.25:
            yield f"35=F|11=o{number}|41={old}"
        elif draw < 0.35:
            yield f"35=G|11=o{number}|41={old}|54={side}|{terms}"
        else:
            routing = "|9400=SRCH" if venue in ("NOM", "PHLX") and draw > 0.8 else ""
            yield f"35=D|11=o{number}|54={side}|{terms}|100={venue}{routing}"


class Member:
    """Keeps its sequence numbers and messages across connections, as a real engine does."""

    def __init__(self, name):
        self.name = name
        self.sent = []  # message n at n - 1; None for one that is not sent again
        self.received = {}

    def send(self, *texts):
        self.sent += [text if text[3] in "DFG" else None for text in texts]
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
        self.send("35=A|98=0|108=0")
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
        while self.take().get(112) != mark:
            pass

    def reports(self):
        return [self.received[number] for number in sorted(self.received)]


def kill_under_load(folder, seed, rounds):
    """Returns how many reports there were, and how many kills left requests unanswered."""
    random = Random(seed)
    flow = list(order_flow(random, rounds * ORDERS_A_ROUND))
    scenario = Path(folder, "killed.toml")
    storage = f"[storage]\nsnapshot_every = {random.choice([50, 300, 1000])}\njournal_kept = 0"
    scenario.write_text(f'extends = "blank"\n{MEMBERS}{storage}')
    flags = ["--config", scenario, "--clock", "manual"]
    bot, copy, cut_short = Member("BOT"), Member("COPY"), 0
    for start in range(0, len(flow), ORDERS_A_ROUND):
        with ServerProcess(folder, *flags, "--data-dir", "data") as server:
            copy.recover(server)
            bot.recover(server)
            _load_and_kill(server, bot, flow[start : start + ORDERS_A_ROUND], random)
            while copy.take() is not None:
                pass
            cut_short += f"o{start + ORDERS_A_ROUND - 1}" not in {r[11] for r in bot.reports()}
    with ServerProcess(folder, *flags, "--data-dir", "data") as server:
        copy.recover(server)
        bot.recover(server)
        server.advance(60)  # the auctions that were running all along
        bot.catch_up()
        copy.catch_up()
    assert [body(report) for report in bot.reports()] == _undisturbed(scenario, flow)
    about_orders = [report for report in bot.reports() if report[35] == "8" and report[150] != "8"]
    copies = [body(report, OF_THE_COPY) for report in copy.reports()]
    assert copies == [body(report, OF_THE_COPY) for report in about_orders]
    return len(bot.received), cut_short


def _load_and_kill(server, bot, texts, random):
    """Orders go out in small bursts, and the kill comes from another thread while they do."""
    fatal = random.randrange(len(texts))
    killer = threading.Timer(random.uniform(0, 0.002), server.process.kill)
    at = 0
    while at < len(texts):
        burst = texts[at : at + random.randint(1, 20)]
        bot.send(*burst)
        if at <= fatal < at + len(burst):
            killer.start()
        at += len(burst)
    killer.join()
    server.process.wait()
    while bot.take() is not None:
        pass


def _undisturbed(scenario, flow):
    server = Server(str(scenario))
    try:
        client = server.log_on("BOT")
        reports = client.ask(*flow)
        server.advance(60)
        return [body(report) for report in reports + client.ask()]
    finally:
        server.stop()


if __name__ == "__main__":
    kills = reports = cut = 0
    while kills < int(sys.argv[1]):
        with tempfile.TemporaryDirectory() as scratch:
            counted = kill_under_load(scratch, kills, 5)
        kills, reports, cut = kills + 5, reports + counted[0], cut + counted[1]
    print(f"{kills} kills, {cut} with requests unanswered; {reports} reports, each exactly once")
