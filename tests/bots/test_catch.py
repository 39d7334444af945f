"""The safety catch and the dummy keys, in a namespace whose whole outside is our own listeners."""

import json
import sys
import textwrap
from pathlib import Path

import pytest

from firmquote.bots.environment import allowed_hosts
from firmquote.bots.shim.children import escape
from tests.bots import outside
from tests.e2e.process import run
from tests.namespace import isolated

HEAD = """
import asyncio, http.client, os, socket, ssl, subprocess, sys, urllib.request

def refused(host, attempt, *args, **kwargs):
    try:
        attempt(*args, **kwargs)
    except OSError as error:
        assert f"safety catch refused {host}" in str(error), error
    else:
        raise AssertionError(f"{host} was not refused")

def udp():
    return socket.socket(type=socket.SOCK_DGRAM)
"""


@pytest.fixture
def reach(tmp_path):
    """Runs a bot, and returns the listeners that it reached and its standard error."""
    (tmp_path / "hosts").write_text(outside.NAMES)
    (tmp_path / "resolv.conf").write_text(f"nameserver {outside.OUTSIDE}\noptions timeout:1\n")
    setup = [f"ip address add {each}/32 dev lo" for each in (outside.OUTSIDE, outside.ALLOWED)]
    setup += [f"mount --bind '{tmp_path}/{name}' /etc/{name}" for name in ("hosts", "resolv.conf")]
    command = [*isolated(" && ".join(setup), "--mount"), sys.executable, Path(outside.__file__)]

    def reach(bot, **variables):
        (tmp_path / "bot.py").write_text(HEAD + textwrap.dedent(bot))
        result = run(tmp_path, "bot.py", variables=variables, command=command)
        assert result.returncode == 0, result.stderr
        return json.loads(result.stdout), result.stderr

    return reach


def test_no_way_of_connecting_or_resolving_gets_out(reach):
    reached, said = reach("""
        import _socket, uvloop

        for host in ("10.9.0.1", "news.test", "unknown.test", "api.alpaca.markets"):
            refused(host, socket.create_connection, (host, 8000))
            refused(host, socket.socket().connect, (host.upper(), 8000))
            refused(host, socket.socket().connect_ex, (host.encode(), 8000))
            refused(host, udp().sendto, b"x", (host, 8000))
            refused(host, udp().sendmsg, [b"x"], [], 0, (host, 8000))
            refused(host, socket.gethostbyaddr, host)
            refused(host, urllib.request.urlopen, f"http://{host}:8000/")
            for run in (asyncio.run, uvloop.run):
                refused(host, run, asyncio.open_connection(host, 8000))
        for look_up in (socket.gethostbyname, socket.gethostbyname_ex):
            refused("unknown.test", look_up, "unknown.test")
        refused("10.9.0.1", socket.getnameinfo, ("10.9.0.1", 80), 0)
        refused("10.9.0.1", _socket.socket().connect, ("10.9.0.1", 8000))
        refused("10.9.0.1", socket.create_connection, ("::ffff:10.9.0.1", 8000))
        refused("127.0.0.1:7497", socket.create_connection, ("localhost", 7497))
        tls = ssl.create_default_context()
        refused(host, tls.wrap_socket, socket.socket(), server_hostname=host)

        socket.create_connection(("localhost", 6379)).sendall(b"PING")
        socket.create_connection(("data.test", 8000))
        assert not [name for name in sys.modules if name.startswith("firmquote")]
    """)
    assert reached == ["allowed", "database"]
    assert said.count("refused news.test: ") == 1
    assert "refused api.alpaca.markets: it is a broker's" in said


def test_no_proxy_is_used(reach):
    reached, _ = reach("""
        os.environ["HTTP_PROXY"] = "http://127.0.0.1:8118"
        assert urllib.request.getproxies() == {"no": "*"}
        refused("127.0.0.1:3128", socket.create_connection, ("127.0.0.1", 3128))
        tunnel = http.client.HTTPConnection("127.0.0.1", 8118)
        tunnel.set_tunnel("api.alpaca.markets", 443)
        refused("api.alpaca.markets:443", tunnel.request, "GET", "/")
        plain = http.client.HTTPConnection("127.0.0.1", 8118)
        refused("news.test", plain.request, "GET", "http://news.test/")
        refused("SOCKS", socket.create_connection(("127.0.0.1", 8118)).sendall, b"\\5\\1\\0")

        async def by_hand():
            reader, writer = await asyncio.open_connection("127.0.0.1", 8118)
            writer.write(b"CONNECT news.test:443 HTTP/1.1\\r\\n\\r\\n")
            await reader.read()

        refused("news.test:443", asyncio.run, by_hand())
    """)
    assert reached == []


def test_children_are_caught_whatever_their_environment(reach):
    reached, said = reach("""
        def child(number):
            return [sys.executable, "-c", f"import socket; socket.gethostbyname('c{number}.test')"]

        subprocess.run(child(1), env={})
        os.waitpid(os.posix_spawn(sys.executable, child(2), {"PYTHONPATH": "."}), 0)
        os.environ["PYTHONPATH"] = "."
        os.spawnv(os.P_WAIT, sys.executable, child(3))
        os.environ.clear()
        subprocess.run(child(4))
        refused(sys.executable, subprocess.run, [sys.executable, "-I", *child(5)[1:]])
    """)
    assert reached == []
    assert all(f"firmquote: the safety catch refused c{n}.test" in said for n in (1, 2, 3, 4))


def test_the_bots_own_sitecustomize_still_runs_and_behind_the_catch(reach, tmp_path):
    (tmp_path / "own").mkdir()
    (tmp_path / "own/sitecustomize.py").write_text(
        "import socket\ntry: socket.gethostbyname('early.test')\nexcept OSError as e: SAW = str(e)"
    )
    bot = "import sitecustomize; assert 'refused early.test' in sitecustomize.SAW"
    assert reach(bot, PYTHONPATH=tmp_path / "own")[0] == []


def test_dummy_keys_win_over_the_shell_a_dotenv_file_and_the_source(reach, tmp_path):
    pytest.importorskip("dotenv")
    pytest.importorskip("alpaca")
    (tmp_path / ".env").write_text(
        "ALPACA_API_KEY=REAL\nMY_ALPACA_SECRET=REAL\nURL=https://api.alpaca.markets/v2\nSIZE=3"
    )
    bot = """
        import dotenv
        from alpaca.data.live import OptionDataStream
        from alpaca.trading.client import TradingClient

        dotenv.load_dotenv(override=True)
        for values in (os.environ, dotenv.dotenv_values()):
            assert "REAL" not in values.values()
            assert (values["ALPACA_API_KEY"], values["SIZE"]) == ("BOT", "3")
            assert values["URL"] == "http://127.0.0.1:9881/v2"
        live = TradingClient("REAL", "REAL", url_override="https://api.alpaca.markets")
        for client in (live, TradingClient(paper=False), TradingClient(oauth_token="REAL")):
            assert "REAL" not in str(vars(client)) and client._base_url == "http://127.0.0.1:9881"
        stream = OptionDataStream("REAL", "REAL")
        assert "REAL" not in str(vars(stream)) and stream._endpoint.startswith("ws://127.0.0.1:9881")
    """
    assert reach(bot, APCA_API_KEY_ID="REAL", ALPACA_OAUTH_TOKEN="REAL")[0] == []


@pytest.mark.parametrize(
    "host", ["API.Alpaca.Markets.", "api.tradier.com", "*", "http://a.test", ""]
)
def test_what_cannot_be_allowed(host):
    with pytest.raises(ValueError, match=r"a broker's|is not a host"):
        allowed_hosts([host])


def test_a_python_that_would_not_load_the_shim_is_noticed(tmp_path):
    script = tmp_path / "bot"
    script.write_text("#!/usr/bin/python3 -E\n")
    script.chmod(0o700)
    for line in ("python -uI b.py", "env python3.12 -W error -S b.py", str(script)):
        assert "would leave the safety catch out" in escape(line.split())
    for line in ("python b.py -I", "python -m bot -E", "python -Wignore::ImportWarning b", "ls -S"):
        assert escape(line.split()) == ""
