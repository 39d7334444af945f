import json
import os
import shlex
import signal
import socket

import pytest
from typer.testing import CliRunner

import exchange.engine
from firmquote import __version__
from firmquote.cli.app import app
from tests.e2e.process import MODULE, SCRIPT, ServerProcess, run
from tests.wire import HOST, PATIENCE

BLANK = ("--config", "blank")


def refusal(result):
    """The one line of a command that refused to start."""
    assert (result.returncode, result.stdout) == (1, "")
    [line] = result.stderr.splitlines()
    return line


@pytest.fixture
def busy_port():
    with socket.create_server((HOST, 0)) as holder:
        yield holder.getsockname()[1]


def test_version_names_the_build(tmp_path):
    build = "interpreted" if exchange.engine.__file__.endswith(".py") else "compiled"
    assert run(tmp_path, "--version").stdout == f"firmquote {__version__} ({build})\n"


@pytest.mark.parametrize("words", ["", "tail", "replay", "ctl order"])
def test_help_shows_no_value_after_a_switch(tmp_path, words):
    shown = run(tmp_path, *words.split(), "--help").stdout
    assert "--help" in shown and "bool" not in shown.lower()


def test_the_ready_file_and_the_notice_name_ports_that_answer(tmp_path):
    with ServerProcess(tmp_path, *BLANK) as server:
        ports = json.loads(server.ready_file.read_text())
        assert list(ports) == ["fix_port", "feed_port", "http_port"]
        assert server.log_on("BOT").ask() == []
        assert "SNAPSHOT END" in repr(server.feed().ask("SUBSCRIBE SPY"))
        series = len(server.http("GET", "/instruments"))
    assert server.notice.startswith(f"Firmquote is running blank: {series} series on 6 venues")
    assert f"FIX   {HOST}:{server.fix_port} " in server.notice
    assert f"feed  {HOST}:{server.feed_port} " in server.notice
    assert f"HTTP  http://{HOST}:{server.http_port}/" in server.notice
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("command", [SCRIPT, MODULE], ids=["script", "module"])
def test_the_suggested_command_works_when_not_on_the_path(tmp_path, command):
    bare = {"PATH": tmp_path}
    with ServerProcess(tmp_path, "--clock", "manual", variables=bare, command=command) as server:
        suggestion = shlex.split(server.notice.rpartition("terminal:")[2])
        result = run(tmp_path, "--count", 1, variables=bare, command=suggestion)
    assert result.returncode == 0, result.stderr
    assert "SPY" in result.stdout


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT], ids=lambda each: each.name)
def test_a_signal_logs_members_out_and_stops_cleanly(tmp_path, number):
    with ServerProcess(tmp_path, *BLANK) as server:
        bot = server.log_on("BOT")
        server.subscribe()
        server.connect(server.http_port).sendall(b"GET /heal")
        server.process.send_signal(number)
        assert bot.receive().only(35, 58) == "35=5|58=the server is stopping"
        assert server.process.wait(PATIENCE) == 0
        assert not server.ready_file.exists()
        assert {json.loads(line)["level"] for line in server.log().splitlines()} == {"info"}


def test_a_restart_gets_the_same_ports_at_once(tmp_path):
    with ServerProcess(tmp_path, *BLANK) as first:
        first.log_on("BOT")
        assert first.stop() == 0
    with ServerProcess(tmp_path, *BLANK, variables=first.variables()) as second:
        assert second.variables() == first.variables()


@pytest.mark.parametrize(
    ("variables", "flags", "expected"),
    [
        ({}, [], "seed 11, manual clock"),
        ({"FIRMQUOTE_SEED": 22, "FIRMQUOTE_CLOCK": "real"}, [], "seed 22, real clock"),
        ({"FIRMQUOTE_SEED": 22, "FIRMQUOTE_CLOCK": "real"}, ["--seed", 0], "seed 0, real clock"),
    ],
)
def test_flags_win_over_variables_and_those_over_the_file(
    tmp_path, busy_port, variables, flags, expected
):
    (tmp_path / "mine.toml").write_text(
        f'extends = "blank"\nseed = 11\nclock.mode = "manual"\nserver.fix_port = {busy_port}\n'
    )
    variables = variables | {"FIRMQUOTE_CONFIG": "mine.toml", "FIRMQUOTE_FEED_PORT": busy_port}
    with ServerProcess(tmp_path, "--feed-port", 0, *flags, variables=variables) as server:
        assert expected in server.notice


@pytest.mark.parametrize("name", ["fix", "feed", "http"])
def test_a_busy_port_gets_one_line_and_no_ready_file(tmp_path, busy_port, name):
    stale = tmp_path / "ready.json"
    stale.write_text("{}")
    result = run(tmp_path, "serve", *BLANK, f"--{name}-port", busy_port, "--ready-file", stale)
    assert refusal(result) == (
        f"firmquote: cannot listen on {HOST}:{busy_port}: Address already in use;"
        f" choose another --{name}-port (0 picks a free one) or --host"
    )
    assert not stale.exists()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("[clock", "mine.toml: not valid TOML"),
        ("sead = 3", "mine.toml: sead: unknown key; did you mean seed?"),
        ('fix.tls_certificate = "none.pem"', "fix.tls_certificate: none.pem: No such file"),
        ('fix.tls_certificate = "mine.toml"', "fix.tls_certificate: mine.toml: not a PEM"),
        ('fix.message_log = "mine.toml"', "fix.message_log: mine.toml: File exists"),
    ],
)
def test_a_bad_scenario_gets_one_line(tmp_path, text, expected):
    (tmp_path / "mine.toml").write_text(f'extends = "blank"\n{text}\n')
    line = refusal(run(tmp_path, "serve", "--config", "mine.toml"))
    assert line.startswith(f"firmquote: {expected}")


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        (["--config", "blnak"], "no scenario blnak: give a file, or one of blank, default"),
        (["--fix-port", 70000], "server.fix_port: must be less than or equal to 65535, not 70000"),
        (["--udp", "45000"], "feed.udp: write ADDRESS:PORT"),
        (["--ready-file", "none/ready.json"], "--ready-file none/ready.json: No such file"),
    ],
)
def test_a_bad_flag_gets_one_line(tmp_path, flags, expected):
    assert expected in refusal(run(tmp_path, "serve", *BLANK, *flags))


def test_the_ready_file_never_replaces_a_special_file(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    assert "not a plain file" in refusal(run(tmp_path, "serve", *BLANK, "--ready-file", "pipe"))
    assert (tmp_path / "pipe").is_fifo()


@pytest.mark.parametrize("command", [SCRIPT, MODULE], ids=["script", "module"])
@pytest.mark.parametrize("python_path", [None, "."])
def test_a_users_own_modules_and_config_are_left_alone(tmp_path, command, python_path):
    (tmp_path / "config").mkdir()
    (tmp_path / "gateway").mkdir()
    for name in ("exchange.py", "feeds.py", "gateway/__init__.py", "config/blank.toml"):
        (tmp_path / name).write_text("raise SystemExit('the wrong file was read')")
    variables = {"PYTHONPATH": python_path}
    with ServerProcess(tmp_path, *BLANK, variables=variables, command=command) as server:
        assert server.http("GET", "/nbbo/SPY270115C00500000")["bid"] is None


@pytest.mark.parametrize(
    ("scenario", "flags", "port"),
    [
        ("blank", [], None),
        ("default", [], None),
        ("paper", [], 7001),
        ("mine.toml", [], 7001),
        ("mine.toml", ["--broker-port=7002"], 7002),
        ("mine.toml", ["--free-ports"], 0),
    ],
)
def test_the_images_variable_moves_the_brokers_port_and_turns_none_on(
    tmp_path, monkeypatch, scenario, flags, port
):
    (tmp_path / "mine.toml").write_text('extends = "blank"\nserver.broker_port = 5000')
    monkeypatch.chdir(tmp_path)
    launched = []
    monkeypatch.setattr("firmquote.cli.serve._start_quickly", lambda: None)
    monkeypatch.setattr("firmquote.cli.launch.launch", lambda _, it, __: launched.append(it) or 1)
    variables = {"FIRMQUOTE_BROKER_PORT_IF_ON": "7001", "FIRMQUOTE_BROKER_PORT": None}
    CliRunner().invoke(app, ["serve", f"--config={scenario}", *flags], env=variables)
    assert [each.broker_port() for each in launched] == [port]
