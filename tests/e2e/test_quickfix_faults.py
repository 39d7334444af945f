"""A stock engine recovers from each fault with every report once and in order."""

import re

from tests.e2e.test_quickfix import Bot, in_empty_folder, stock  # noqa: F401
from tests.gateway.fix_orders import buy, sell
from tests.gateway.session.test_faults import inject

# Each with the session messages that QuickFIX must send to recover. It may spend a number on a
# Logon before it has a socket, and then fills that gap.
FAULTS = [
    ("skip-sequence", {"after": 1}, "2"),
    ("garble", {"after": 2}, "2"),
    ("repeat-sequence", {"count": 2}, ""),
    ("delay", {"seconds": 0.01, "count": 3}, ""),
    ("silence", {"seconds": 0.01, "after": 1}, "2"),
    ("disconnect", {"after": 1}, "A+24?"),
    ("repeat-sequence", {"poss_dup": False}, "5A+24?"),
]


def test_quickfix_recovers_from_every_fault(server):
    other = server.log_on("OTHER")
    with Bot(server.fix_port, ResetOnLogon="N", ReconnectInterval=1, **stock("4.4")) as bot:
        for number, (kind, more, recovery) in enumerate(FAULTS):
            other.ask(sell(f"s{number}", 4), sell(f"t{number}", 6))
            bot.admin_sent.clear()
            inject(server, kind, **more)
            bot.send(buy(number))
            received = [bot.receive(11, 14) for _ in range(3)]
            assert received == [f"11={number}|14={filled}" for filled in (0, 4, 10)], kind
            assert re.fullmatch(recovery, "".join(bot.admin_sent)), kind
        inject(server, "reject")
        bot.send(buy("refused"))
        bot.send(buy("again"))
        assert [bot.receive(11, 39) for _ in range(2)] == ["11=refused|39=8", "11=again|39=0"]
    assert all(fault["struck"] == fault["count"] for fault in server.http("GET", "/faults"))
