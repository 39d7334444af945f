"""`firmquote check` and `firmquote init`."""

import re
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Literal

import pytest
from pydantic import Field, ValidationError
from typer.testing import CliRunner

from firmquote.cli.app import app
from firmquote.common.errors import UserError
from firmquote.scenario.fields import Section
from firmquote.scenario.loading import load_scenario
from firmquote.scenario.mistakes import mistakes_in

BLANK = 'extends = "blank"\n'


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(*arguments):
    result = CliRunner().invoke(app, arguments, catch_exceptions=False)
    return result.exit_code, result.output.splitlines()


def check(text):
    Path("my.toml").write_text(text)
    return run("check", "my.toml")


def test_each_mistake_is_named_with_its_file_in_one_run():
    Path("base.toml").write_text(BLANK + 'venues.BOX.opra_id = "Q"\nclock.mode = "manul"')
    Path("s.csv").write_text("root,expiry,type,strike\nSPY,2027-01-15,X,5")
    status, lines = check(
        'extends = "base.toml"\nlistings.csv = "s.csv"\nstocks.MSFT.prise = 4\n'
        'options.MSFT.strike_step = 0\noptions.APPL = {}\nvenues.NOM.routing.table = ["PHXL"]\n'
        "[feed]\nseed = 2"
    )
    assert status == 1
    assert lines == [
        "base.toml: clock.mode: must be 'real' or 'manual', not 'manul'; did you mean manual?",
        "my.toml: stocks.MSFT.price: is missing; add it",
        "my.toml: stocks.MSFT.prise: unknown key; did you mean price?",
        "my.toml: options.MSFT.strike_step: must be greater than 0, not 0",
        "my.toml: feed.seed: unknown key; move it above the first [table]",
        "my.toml: venues.NOM.routing.table: 'PHXL' is not one of PHLX, BATS, BOX, ISE, CBOE;"
        " did you mean PHLX?",
        "base.toml: venues.BOX.opra_id: NOM has that ID; choose another letter",
        "my.toml: options.APPL.stock: 'APPL' is not a stock; add [stocks.APPL] with its price;"
        " did you mean AAPL?",
        "s.csv: row 2: cannot read the type 'X'; write C, P, call or put",
    ]


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("server.feed_port = 9878", "server.feed_port: fix_port is 9878 too"),
        ('fix.message_log = "my.toml/logs"', "fix.message_log: cannot write in my.toml/logs"),
        ('storage.data_dir = "my.toml"', "storage.data_dir: cannot write in my.toml"),
        ('fix.tls_certificate = "my.toml"', "fix.tls_certificate: my.toml: not a PEM certificate"),
        ("options.SPY = {months = 36, strikes_each_side = 5000}", "listings.most_series: the sce"),
        ('listings.series = ["SPY271315C00500000"]', "listings.series.0: must be an OSI symbol"),
        ("options.XYZ.pilot_from = 2027-02-01", "options.XYZ: pilot_from needs the ticks"),
        ("[script]\nafter = 1", "script: must be a list of tables; write [[script]]"),
        ("clock.start = 10:00:00", "clock.start: must be a New York time"),
        ("clock.open = 09:30:00\nclock.close = '16:00Z'", "clock.close: write a New York time"),
        ("clock.open = 9", "clock.open: write a New York time"),
    ],
)
def test_what_would_stop_the_server_is_a_mistake(line, expected):
    status, [mistake] = check(BLANK + line)
    assert status == 1 and mistake.startswith(f"my.toml: {expected}")


def test_what_lists_nothing_is_a_warning_and_nothing_is_written():
    status, lines = check(
        BLANK + 'storage.data_dir = "data"\nfix.message_log = "a/b"\n'
        'options.XYZ.expiries = [2026-01-16]\nlistings.series = ["SPY260116C00500000"]'
    )
    assert status == 0 and [path.name for path in Path().iterdir()] == ["my.toml"]
    assert lines[0].startswith("my.toml: warning: listings: 1 of your series, such as SPY260116C")
    assert lines[1].startswith("my.toml: warning: options.XYZ: lists no series")
    assert lines[2] == "my.toml: ok: 168 series on 6 venues, starting 2027-01-04 10:00 New York"


def test_a_script_is_checked_and_then_rehearsed():
    cue = BLANK + 'listings.series = ["ACME270115C00010000"]\nstocks.ACME.price = 9\n[[script]]\n'
    assert check(cue + 'after = 5\nhalt.symbl = "SPY"')[1][-1] == (
        "my.toml: script.0.halt.symbl: unknown key; did you mean symbol?"
    )
    assert len(check(cue + 'after = 5\nhalt.symbol = "ACME270115C00010000"')[1]) == 1
    _, [warning, _] = check(cue + 'after = 5\nhalt.symbol = "ACME270115C00011000"')
    assert warning.startswith("my.toml: warning: script.0: cue refused: unknown series ACME")


def test_one_bad_file_fails_the_check_and_the_others_are_still_read():
    status, lines = run("check", "blnk", "blank")
    assert status == 1 and lines[0].endswith("did you mean blank?") and "blank: ok" in lines[1]


def test_the_starter_checks_clean_as_written_and_with_every_suggestion_taken():
    assert run("init")[0] == 0
    status, [line] = run("check", "firmquote.toml")
    assert (status, line[:18]) == (0, "firmquote.toml: ok")
    Path("series.csv").write_text("ACME270618P00042000")
    status, [line] = check(re.sub(r"(?m)^#(?=\w)", "", Path("firmquote.toml").read_text()))
    assert (status, line[:11]) == (0, "my.toml: ok")
    assert "CBOE" not in load_scenario("my.toml").venues


def test_init_never_overwrites():
    Path("mine.toml").write_text("mine")
    with pytest.raises(UserError, match="exists already"):
        run("init", "mine.toml")
    assert Path("mine.toml").read_text() == "mine"


class Halt(Section):
    do: Literal["halt"]
    symbol: str


class Move(Section):
    do: Literal["move"]
    price: Decimal | Literal["close"]


class Play(Section):
    cues: list[Annotated[Halt | Move, Field(discriminator="do")]]


@pytest.mark.parametrize(
    ("cue", "expected"),
    [
        ({"do": "halt", "symbol": "A", "zzz": 1}, "cues.0.zzz: unknown key; use do, symbol"),
        ({"do": "move", "price": 1, "prize": 1}, "cues.0.prize: unknown key; did you mean price?"),
        ({"do": "move", "price": "x"}, "cues.0.price: must be a number or 'close', not 'x'"),
        ({"do": "halt"}, "cues.0.symbol: is missing; add it"),
        ({}, "cues.0.do: is missing; add it"),
        ({"do": "hat"}, "cues.0.do: must be one of 'halt', 'move', not 'hat'; did you mean halt?"),
    ],
)
def test_mistakes_in_lists_of_tables_and_in_unions_have_the_files_own_keys(cue, expected):
    tree = {"cues": [cue]}
    with pytest.raises(ValidationError) as caught:
        Play.model_validate(tree)
    assert [str(each) for each in mistakes_in(caught.value, Play, tree)] == [expected]
