import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from tests.gateway.fix_orders import both_versions, buy, cancel, replace, sell
from tests.wire import only

pytest.importorskip("quickfix")

from tests.e2e.quickfix_bot import Bot, from_page


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def stock(version):
    dictionary = Path(sys.prefix, "share", "quickfix", f"FIX{version.replace('.', '')}.xml")
    return {"BeginString": f"FIX.{version}", "DataDictionary": dictionary.as_posix()}


@both_versions
def test_trades_replaces_and_cancels_under_the_stock_dictionary(server, version):
    server.log_on("OTHER").ask(sell("s", 4))
    with Bot(server.fix_port, **stock(version)) as bot:
        for request in (buy("a"), replace("b", "a", "38=8"), cancel("c", "b"), cancel("d", "b")):
            bot.send(request)
        bot.send(buy("e", 0))
        assert [bot.receive(35, 11, 39, 14, 151) for _ in range(6)] == [
            "35=8|11=a|39=0|14=0|151=10",
            "35=8|11=a|39=1|14=4|151=6",
            "35=8|11=b|39=1|14=4|151=4",
            "35=8|11=c|39=4|14=4|151=0",
            "35=9|11=d|39=4",
            "35=8|11=e|39=8|14=0|151=0",
        ]
    assert bot.admin_sent == ["A", "5"]


def test_recovers_a_fill_that_it_missed(server):
    with Bot(server.fix_port, ResetOnLogon="N", **stock("4.4")) as bot:
        bot.send(buy("a"))
        assert bot.receive(39) == "39=0"
    server.log_on("OTHER").ask(sell("s"))
    with Bot(server.fix_port, ResetOnLogon="N", **stock("4.4")) as bot:
        assert bot.receive(43, 11, 39) == "43=Y|11=a|39=2"
    assert bot.admin_sent == ["A", "2", "5"]


@both_versions
def test_the_pages_settings_and_printed_dictionary_accept_extra_tags(server, version):
    *command, _, file = from_page("sh").replace("4.4", version).split()
    with Path(file).open("w") as output:
        subprocess.run([sys.executable, "-m", *command], stdout=output, check=True)
    server.log_on("OTHER").ask(sell("s", 4))
    changes = {} if version == "4.4" else {"BeginString": "FIX.4.2"}
    with Bot(server.fix_port, "9604=Y", **changes) as bot:
        bot.send(buy("a"))
        assert bot.receive(9690, 9691) == "9690=1.00|9691=1.00"
        assert bot.receive(9730, 9606) == "9730=R|9606=1.80"
    assert bot.admin_sent == ["A", "5"]


def test_the_pages_members_and_messages_work(start):
    server = start(**tomllib.loads(from_page("toml")))
    copy, bot = server.log_on("ACME-COPY", tags="554=another-secret"), server.fix("ACME-1")
    logon, order = from_page("text").splitlines()
    assert only(bot.ask(f"{logon}|554=secret", order), 35, 150)[:2] == ["35=A", "35=8|150=0"]
    assert only(copy.ask(), 11, 448) == ["11=first|448=ACME-1"]


@both_versions
def test_takes_echoes_under_the_stock_dictionary(server, version):
    with Bot(server.fix_port, **stock(version)) as bot:
        bot.send("35=D|11=a|1=A|109=C|526=S|55=XYZ|461=ESXXXX|54=1|38=100|40=P|18=M")
        assert bot.receive(39, 1, 40, 18) == "39=0|1=A|40=P|18=M"
    assert bot.admin_sent == ["A", "5"]
