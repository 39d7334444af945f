import codecs
from decimal import Decimal
from pathlib import Path

import pytest

from firmquote.common.errors import UserError
from firmquote.scenario.loading import load_scenario

BLANK = 'extends = "blank"\n'
SAMPLE = f"# Café\n{BLANK}seed = 7\n\n[stocks.XYZ]\nprice = 12.35\n"


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def load(content, overrides=None):
    Path("my.toml").write_bytes(content if isinstance(content, bytes) else content.encode())
    return load_scenario("my.toml", overrides)


def complaint(content, overrides=None):
    with pytest.raises(UserError) as caught:
        load(content, overrides)
    return str(caught.value)


def test_extending_changes_only_what_is_named():
    expected = load_scenario("blank")
    expected.venues["PHLX"].quote_exhaust.timer = Decimal("0.1")
    assert (
        load(BLANK + "venues.PHLX.quote_exhaust.timer = 0.1").model_dump() == expected.model_dump()
    )


def test_a_list_is_replaced_whole():
    scenario = load(BLANK + 'venues.NOM.routing.strategies = ["SRCH"]')
    assert scenario.venues["NOM"].routing.strategies == ["SRCH"]


def test_false_removes_a_table_and_is_otherwise_a_value():
    scenario = load(
        'extends = "default"\ntraders = false\n'
        "[venues]\nCBOE = false\nISE.pro_rata = false\nPHLX.pro_rata.makers_first = false"
    )
    assert scenario.traders is None
    assert list(scenario.venues) == ["NOM", "PHLX", "BATS", "BOX", "ISE"]
    assert scenario.venues["ISE"].pro_rata is None
    assert scenario.venues["PHLX"].pro_rata.makers_first is False


def test_overrides_win_over_the_file():
    scenario = load(SAMPLE, {"seed": 0})
    assert (scenario.seed, scenario.stocks["XYZ"].price) == (0, Decimal("12.35"))


def test_paths_start_from_the_file_that_names_them():
    Path("team").mkdir()
    Path("team/base.toml").write_text(BLANK + 'seed = 3\nfix.message_log = "logs"')
    Path("team/desk.toml").write_text('extends = "base.toml"\nfix.tls_certificate = "~/a.pem"')
    scenario = load('extends = "team/desk.toml"')
    assert (scenario.seed, scenario.fix.message_log) == (3, Path("team/logs"))
    assert scenario.fix.tls_certificate == Path.home() / "a.pem"


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be"])
def test_encodings_and_line_ends_give_the_same_scenario(encoding, mark, line_end):
    assert load((mark + SAMPLE.replace("\n", line_end)).encode(encoding)) == load(SAMPLE)


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (b"\n# Caf\xe9\n", "line 2 is not UTF-8"),
        (codecs.BOM_UTF8 + b"\n\n\xe9\n", "line 3 is not UTF-8"),
        (codecs.BOM_UTF16_LE + b"#", "line 1 is not UTF-16-LE"),
    ],
)
def test_an_unknown_encoding_is_not_guessed(data, expected):
    assert complaint(data) == f"my.toml: {expected}; save the file as UTF-8"


@pytest.mark.parametrize(
    ("line", "start", "end"),
    [
        ("Seed = 1", "Seed: unknown key", "did you mean seed?"),
        ("extend = 1", "extend: unknown key", "did you mean extends?"),
        ("venues.NOM.fees.makr = 1", "venues.NOM.fees.makr: unknown key", "did you mean maker?"),
        ("members.A.rol = 1", "members.A.rol: unknown key", "did you mean role?"),
        (
            "server.zzz = 1",
            "server.zzz: unknown key",
            "use host, fix_port, feed_port, http_port, broker_port, busy_poll",
        ),
        ("venues.PHXL.hold = 1", "venues.PHXL.opra_id: is missing", "did you mean PHLX?"),
        ("venues.nom.opra_id = 'A'", "venues.nom: must be up to 16 capital", "did you mean NOM?"),
        ("venues.CBEO = false", "venues.CBEO: false removes a table", "did you mean CBOE?"),
        ("stocks.MSFT = {}", "stocks.MSFT.price", ": is missing; add it"),
        ("clock = 3", "clock: must be a table", "not 3"),
        ("clock.mode = 'fast'", "clock.mode: must be 'real' or 'manual'", "not 'fast'"),
        ("options.SPY.strikes = [1, -2]", "options.SPY.strikes.1: must be greater", "not -2"),
        ("venues.NOM = false", "default_venue: 'NOM' is not one of PHLX", "CBOE"),
        ("members.A.password = 1234", "members.A.password", "must be a valid string"),
        ("seed = 'x'\nzzz = 1", "seed: must be a whole", "(and 1 more; firmquote check shows all)"),
        ('"seed\\u001b" = 1', "seed\\x1b: unknown key", "did you mean seed?"),
        ("seed =\u00a01", "not valid TOML", "retype the no-break space there in ASCII"),
        ("default_venue = \u201cA\u201d", "not valid TOML", "quotation mark there in ASCII"),
        ('fix.message_log = "C:\\Users"\n', "not valid TOML", "in 'single quotes'"),
        ("[clock", "not valid TOML", "(at end of document)"),
    ],
)
def test_a_mistake_is_named_with_its_remedy(line, start, end):
    text = complaint(BLANK + line)
    assert text.startswith(f"my.toml: {start}")
    assert text.endswith(end)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("", 'default_venue: is missing; start the file with extends = "blank"'),
        ('extends = "my.toml"', "extends: the file ends up extending itself"),
        ("extends = 1", 'extends: give a name in quotes, such as "blank"'),
        ('extends = "BLANK"', "extends: no scenario BLANK: give a file, or one of blank, default"),
        ('extends = ""', 'extends: no scenario "": give a file'),
        (f'extends = "{"x" * 300}"', "extends: no scenario xxx"),
    ],
    ids=["absent", "itself", "number", "unknown", "empty", "too long"],
)
def test_a_bad_extends_is_named(text, expected):
    assert complaint(text).startswith(f"my.toml: {expected}")


def test_a_mistake_is_laid_to_the_source_that_made_it():
    Path("base.toml").write_text(BLANK + "clock.speed = 0")
    child = 'extends = "base.toml"\nclock.mode = "manual"'
    assert complaint(child).startswith("base.toml: clock.speed:")
    assert complaint(child + "\nclock.speed = -1").startswith("my.toml: clock.speed:")
    overridden = complaint(child, {"clock": {"speed": -2}})
    assert overridden.startswith("a flag or FIRMQUOTE_ variable: clock.speed:")
