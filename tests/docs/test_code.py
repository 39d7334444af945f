"""Runs what the manual shows.

A page's `sh` and `python` blocks run in order, in an empty folder, against a fresh `blank` market
under the manual clock. A `text` block directly after one is what it must print, where a line of
`...` stands for any lines. A comment on the line before a block changes that:

    <!-- not run -->        it is only parsed
    <!-- save as NAME -->   it is a file for later blocks, in any language
    <!-- fails -->          its status must be 1

A page that imports alpaca-py runs in a network namespace, with no way out and so no `blank`.
"""

import ast
import json
import os
import re
import shlex
import subprocess
import sys
import sysconfig

import pytest
from typer.main import get_command
from typer.testing import CliRunner

from firmquote.cli.app import app
from tests.docs.pages import PAGES, ROOT, Page
from tests.e2e.process import run
from tests.namespace import isolated
from tests.wire import HOST, PATIENCE

LANGUAGES = {"sh", "python", "toml", "json", "ini", "yaml", "text"}


def blocks(*languages):
    return [block for page in PAGES for block in page.blocks(*languages)]


def each(found):
    return pytest.mark.parametrize("block", found, ids=lambda block: block.where)


def runnable(page):
    return [
        block
        for block in page.blocks()
        if block.saved_as or (block.runs and block.language in ("sh", "python"))
    ]


def shows(printed, promised):
    pieces = re.split(r"(?m)^\.\.\.\n", promised)
    return re.search(".*".join(map(re.escape, pieces)), printed, re.DOTALL) is not None


def on_the_ports_of(server, text):
    ports = {"9878": server.fix_port, "9879": server.feed_port, "9880": server.http_port}
    return re.sub(rf"\b({'|'.join(ports)})\b", lambda found: str(ports[found[0]]), text)


def execute(block, server, folder, within=()):
    code = on_the_ports_of(server, block.code)
    if block.language == "sh":
        command = ["bash", "-euo", "pipefail", "-c", code]
    elif re.search(r"^(async )?def test_", code, re.MULTILINE):
        (folder / "test_bot.py").write_text(code)
        command = [sys.executable, "-m", "pytest", "-q", "test_bot.py"]
    else:
        command = [sys.executable, "-c", code]
    variables = {
        "FIRMQUOTE_FIX_PORT": server.fix_port,
        "FIRMQUOTE_FEED_PORT": server.feed_port,
        "FIRMQUOTE_HTTP_PORT": server.http_port,
        "PATH": sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"],
        "no_proxy": HOST,
    }
    return run(folder, variables=variables, command=[*within, *command])


@pytest.mark.parametrize("page", [page for page in PAGES if runnable(page)], ids=str)
def test_a_page_runs_as_written(page, server, tmp_path):
    within = []
    if any(re.search(r"(from|import) alpaca", block.code) for block in runnable(page)):
        pytest.importorskip("alpaca")
        within = isolated()
    for block in runnable(page):
        if block.saved_as:
            (tmp_path / block.saved_as).write_text(block.code)
            continue
        result = execute(block, server, tmp_path, within)
        said = f"{block.where}\n{result.stdout}{result.stderr}"
        assert result.returncode == int(block.note == "fails"), said
        assert shows(result.stdout, block.prints), said


def test_only_the_promised_lines_in_order_will_do():
    assert shows("a\nb\nc\n", "a\n...\nc\n")
    assert not any(shows("a\nb\nc\n", each) for each in ("a\nc\n", "c\n...\na\n", ".\n"))


@pytest.mark.parametrize("page", [page for page in PAGES if "/how-to/" in page.name], ids=str)
def test_a_how_to_is_prose_with_an_example_whose_output_is_checked(page):
    assert any(block.prints for block in runnable(page) if not block.saved_as)
    assert not page.has_table()


def test_no_block_escapes_under_another_language():
    assert [block.where for block in blocks() if block.language not in LANGUAGES] == []


@each([block for block in blocks("toml") if block.runs])
def test_a_scenario_passes_the_check(block, tmp_path):
    base = "" if re.search(r"^extends\b", block.code, re.MULTILINE) else 'extends = "blank"\n'
    (tmp_path / "my.toml").write_text(base + block.code)
    checked = CliRunner().invoke(app, ["check", str(tmp_path / "my.toml")])
    [summary] = checked.output.splitlines()
    assert ": ok: " in summary


@each(blocks("json"))
def test_json_is_valid(block):
    assert json.loads(block.code)


def parse_command(words):
    """Raises if `firmquote` lacks the subcommand or a flag. Runs nothing."""
    command = get_command(app)
    words = words[: words.index("--")] if "--" in words else words  # the rest is another program's
    while words and words[0] in getattr(command, "commands", {}):
        command = command.commands[words.pop(0)]
    flags = {flag for each in command.params for flag in each.opts} | {"--help"}
    used = {word.partition("=")[0] for word in words if word.startswith("--")}
    assert used <= flags
    assert not hasattr(command, "commands") or len(used) == len(words), f"no subcommand {words[0]}"


@each([block for block in blocks("sh", "python") if not block.runs])
def test_a_block_that_is_not_run_parses_and_has_real_flags(block):
    if block.language == "python":
        assert ast.parse(block.code).body
        return
    subprocess.run(["bash", "-n", "-c", block.code], check=True, timeout=PATIENCE)
    for words in re.findall(r"(?:^|\s)firmquote ([a-z].*)", block.code.replace("\\\n", " ")):
        parse_command(shlex.split(words, comments=True))


def test_commands_in_the_prose_have_real_flags():
    spans = {span for page in PAGES for span in page.code_spans() if span.startswith("firmquote ")}
    assert spans
    for span in spans:
        parse_command(span.split()[1:])


def test_quickfix_trades_with_the_settings_file_as_written(server, tmp_path):
    pytest.importorskip("quickfix")
    page = Page(ROOT / "docs/reference/fix.md")
    [settings], [write_dictionary] = page.blocks("ini"), page.blocks("sh")
    assert execute(write_dictionary, server, tmp_path).returncode == 0
    (tmp_path / "bot.cfg").write_text(on_the_ports_of(server, settings.code))
    server.log_on("MM1").quote("SPY270115C00500000", "ISE", offer="1.25", offer_size=5)
    script = """
import quickfix as fix, quickfix_bot
settings, bot = fix.SessionSettings("bot.cfg"), quickfix_bot.Bot("SPY270115C00500000", 1.30)
store, log = fix.FileStoreFactory(settings), fix.FileLogFactory(settings)
initiator = fix.SocketInitiator(bot, store, settings, log)
initiator.start()
print(bot.outcome.get(timeout=10))
initiator.stop()
"""
    variables = {"PYTHONPATH": ROOT / "examples", "PYTHONDONTWRITEBYTECODE": 1}
    result = run(tmp_path, "-c", script, variables=variables, command=[sys.executable])
    assert result.stdout == "Bought 1 SPY270115C00500000 at 1.25 on ISE\n", result.stderr
