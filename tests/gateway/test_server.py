import re
import select
import ssl
import subprocess
import sys

import pytest
import simplefix
import trustme
from structlog.testing import capture_logs

from tests.gateway.fix_orders import buy, hang_up, sell
from tests.wire import HOST, FixClient, only


@pytest.fixture
def tls(start, tmp_path):
    """A server with a certificate, and a client context that trusts it."""
    authority, context = trustme.CA(), ssl.create_default_context()
    authority.configure_trust(context)
    authority.issue_cert(HOST).private_key_and_cert_chain_pem.write_to_path(tmp_path / "fix.pem")
    return start(fix={"tls_certificate": tmp_path / "fix.pem"}), context


def test_trading_over_tls(tls):
    server, context = tls
    with context.wrap_socket(server.connect(server.fix_port), server_hostname=HOST) as sock:
        bot = FixClient(sock, "BOT", "4.4")
        answers = bot.ask("35=A|98=0|108=0", buy("a"), "35=5")
    assert only(answers, 35, 150) == ["35=A", "35=8|150=0", "35=5"]


def test_plain_text_gets_no_session_on_a_tls_port(tls):
    server, _ = tls
    bot = server.fix("BOT")
    with capture_logs() as entries:
        bot.send("35=A|98=0|108=0")
        assert bot.receive() is None
    assert [entry["event"] for entry in entries] == ["FIX TLS handshake failed"]


def test_tls_on_a_plain_port_is_logged_with_the_remedy(server):
    with capture_logs() as entries, pytest.raises(OSError):
        ssl.create_default_context().wrap_socket(
            server.connect(server.fix_port), server_hostname=HOST
        )
    assert ["TLS" in entry["remedy"] for entry in entries] == [True]


def test_a_probe_logs_nothing(server, tls, caplog):
    with capture_logs() as entries:
        for each in (server, tls[0]):
            hang_up(each.fix("PROBE"))
            each.http("GET", "/healthz")
    assert (entries, caplog.records) == ([], [])


def test_the_answer_to_a_test_request_follows_every_other_effect(server):
    buyer, seller, feed = server.log_on("BUYER"), server.log_on("SELLER"), server.subscribe()
    for number in range(50):
        buyer.ask(buy(number))
        feed.ask()
        seller.ask(sell(number))
        assert select.select([buyer.sock, feed.sock], [], [], 0)[0] == [buyer.sock, feed.sock]
        assert only(buyer.ask(), 39) == ["39=2"]


def test_stopping_logs_members_out(start):
    server = start()
    bot = server.log_on("BOT")
    with bot.sock.dup() as bot.sock:  # stopping closes the harness's own sockets
        server.stop()
        assert bot.receive().only(35, 58) == "35=5|58=the server is stopping"


def test_the_message_log_has_one_whole_message_a_line(start, tmp_path):
    server = start(fix={"message_log": tmp_path / "log"})
    server.log_on("../BOT", tags="554=secret|925=newer").ask(buy("a", more="58=two\nlines"))
    (path,) = (tmp_path / "log").iterdir()
    assert path.name == "FIX.4.4-FIRMQUOTE-..%2FBOT.messages.current.log"
    parser, messages = simplefix.FixParser(), []
    for line in path.read_bytes().splitlines():
        parser.append_buffer(re.fullmatch(rb"\d{8}-\d\d:\d\d:\d\d\.\d{3} : (8=.*)", line)[1])
        messages.append(parser.get_message())
    assert b"".join(message.get(35) for message in messages) == b"AAD810"
    assert (messages[0].get(554), messages[0].get(925)) == (b"***", b"***")
    assert messages[2].get(58) == b"two\\nlines"


def test_quickfix_session_scripts(server, outside_files):
    """Takes about 35 s, because the scripts wait for real heartbeats."""
    tool, scripts = outside_files / "tools/fixscripts.py", outside_files / "fix-session-scripts"
    command = [sys.executable, tool, scripts / "fix44", "--port", str(server.fix_port)]
    result = subprocess.run(command, capture_output=True, text=True, timeout=180)
    assert result.stdout == "57 of 57 scripts pass\n", result.stderr
