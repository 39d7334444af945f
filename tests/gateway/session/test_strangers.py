"""What a name that is not listed, or a reader of the log, can get at."""

import pytest

from firmquote.scenario.loading import load_scenario
from firmquote.simulation.scenario_check import check_scenario
from gateway.wire.secrets import masked
from tests.api.calls import CALL, order
from tests.e2e.process import ServerProcess, run
from tests.gateway.fix_orders import buy, sell
from tests.wire import only

ACME = {
    "ACME-*": {"firm": "ACME", "password": "secret"},
    "ACME-COPY": {"firm": "ACME", "role": "drop-copy"},
}


@pytest.mark.parametrize("others", [{}, {"*": {}}, {"*": {"password": "guest"}}])
def test_the_name_of_a_firm_does_not_join_it(start, others):
    server = start(members=ACME | others)
    copy, member = server.log_on("ACME-COPY"), server.log_on("ACME-1", tags="554=secret")
    member.ask(buy("a"))
    server.log_on("ACME", tags="554=guest|7928=O").ask(sell("b"))
    assert only(member.ask(), 150) == ["150=F"]
    assert only(copy.ask(), 11) == ["11=a", "11=a"]
    server.log_on("ACME (unlisted)", tags="554=guest")
    assert len({each["firm"] for each in server.http("GET", "/sessions")}) == 3


def test_a_drop_copy_gets_the_orders_of_a_member_that_never_logged_on(start):
    server = start(members=ACME)
    copy = server.log_on("ACME-COPY")
    order(server, member="ACME-2")
    order(server, "sell", member="OTHER")
    assert only(copy.ask(), 150, 448) == ["150=0|448=ACME-2", "150=F|448=ACME-2"]


def test_check_names_an_open_member_of_a_firm_with_passwords():
    warning, _ = check_scenario("x", load_scenario("blank", {"members": ACME}), [])
    assert warning.startswith("x: warning: members.ACME-COPY: has no password, so anyone may")


def test_the_start_warns_too_and_no_escape_reaches_a_log_or_an_export(tmp_path):
    (tmp_path / "s.toml").write_text(
        'extends = "blank"\nfix.message_log = "log"\n'
        'members.A = { firm = "F", password = "p" }\nmembers.B = { firm = "F" }'
    )
    with ServerProcess(tmp_path, "--config", "s.toml", "--data-dir", "data") as server:
        bot = server.log_on("BOT", tags="95=7|96=hunter2")
        bot.sock.sendall(b"8=FIX.4.4|9=5|35=A|554=hunter3|10=000|" + b"." * 40)
        bot.ask(f"35=D|11=a\x1b[2J\x9b\x07|55={CALL}|54=1|38=1|40=2|44=1|58=\xe2\x82\xac")
        assert "members.B: has no password" in server.log()
        server.stop()
        assert "hunter" not in server.log()
    [log] = [path.read_bytes() for path in (tmp_path / "log").iterdir()]
    assert b"hunter" not in log and b"\x1b" not in log and "58=€".encode() in log
    assert rb"11=a\x1b[2J\x9b\x07" in log
    assert r"a\x1b[2J\x9b\x07" in run(tmp_path, "replay", "data", "--export", "orders").stdout


@pytest.mark.parametrize(
    ("raw", "shown"),
    [
        ("|554=a|925=b|58=c|", "|554=***|925=***|58=c|"),
        ("|95=8|96=a|58=bcd|141=Y|", "|95=3|96=***|141=Y|"),
        ("|95=1|96=abc|d|141=Y|", "|95=3|96=***|141=Y|"),
        ("|95=500|96=a|58=cut short", "|95=3|96=***"),
        ("|95=496=abcd|10=1|", "|95=3=***"),
        ("|108=30554=a|0554=b", "|108=30554=***|0554=***"),
        ("35=A^554=a^10=1^", "35=A^554=***"),
        ("|296=1|9691=2|1554=3|", "|296=1|9691=2|1554=3|"),
    ],
)
def test_secrets_are_masked_however_they_are_framed(raw, shown):
    assert masked(raw.replace("|", "\x01"), True).replace("\x01", "|") == shown


def test_a_password_that_lost_its_equals_sign_is_masked():
    assert masked("35=D\x01554SEKRET\x015541=kept\x01") == "35=D\x01554***\x015541=kept\x01"
