"""A spreadsheet's file gives the series of a clean one, or a message that names the row."""

from pathlib import Path

import pytest

from firmquote.scenario import Scenario
from firmquote.scenario.listings import SeriesFile
from firmquote.scenario.loading import load_scenario
from firmquote.scenario.mistakes import ScenarioError
from firmquote.scenario.series_csv import read_series
from tests.exchange.floor import simulate

HEADER = "root,expiry,type,strike\n"
CLEAN = HEADER + "SPY,2027-01-15,C,502.5\nXYZ,2027-03-05,P,1250\n"
SERIES = ["SPY270115C00502500", "XYZ270305P01250000"]


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def load(content, **settings):
    Path("s.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    return load_scenario("blank", {"listings": {"csv": "s.csv", **settings}})


def read(content, **settings):
    return load(content, **settings).listings.series


def mistakes(content, **settings):
    with pytest.raises(ScenarioError) as caught:
        load(content, **settings)
    return [each.removeprefix("s.csv: ") for each in caught.value.mistakes]


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252", "mac-roman"]
)
@pytest.mark.parametrize(("separator", "line_end"), [(",", "\r\n"), (";", "\r"), ("\t", "\n")])
def test_encodings_separators_and_line_ends(encoding, separator, line_end):
    text = f"Café list,,,\n\n{CLEAN}".replace(",", separator).replace("\n", line_end)
    assert read(text.encode(encoding)) == SERIES


@pytest.mark.parametrize(
    "text",
    [
        "sep=;\nStrike ($);Call/Put;Expiration Date;Ticker;Note\n"
        '1.250,00;put;05.03.27;xyz;"two\nlines"\n;;;;\n502,5;Call;15.01.27; spy ;',
        ',Underlying,Expiry,Right,Strike Price\n,SPY,1/15/2027,c,$502.50\n,XYZ,3/5/2027,p,"1,250"',
        "symbol|exp|pc|strike\nSPY|46402|C|502.499999999999\nXYZ|46451|P|1\u00a0250",
        f"{CLEAN}# a comment\n{CLEAN}Total,,,1752.5\n\x1a",
        'OSI Symbol,Bid\n="SPY   270115C00502500",1\nxyz270305p01250000,2',
        "XYZ270305P01250000\nSPY270115C00502500",
        "symbol,expiry,strike\nSPY270115C00502500,Jan 15,502.5\nXYZ270305P01250000,5/3/27,1.250",
    ],
    ids=["German", "American", "day numbers", "pasted twice", "OSI", "bare", "OSI and parts"],
)
def test_layouts(text):
    assert read(text) == SERIES


@pytest.mark.parametrize(
    "cell",
    [
        *["2027/1/15", "20270115", "15-Jan-27", "15JAN2027", "15/01/2027", "1/15/27", "15.1.27"],
        *["Friday, January 15th, 2027", "2027-01-15T00:00:00Z", "1/15/2027 12:00:00 AM"],
        "2027年1月15日",
    ],
)
def test_date_spellings(cell):
    assert read(f'{HEADER}SPY,"{cell}",C,502.5') == SERIES[:1]


@pytest.mark.parametrize(
    ("row", "message", "settings", "symbol"),
    [
        (
            "SPY,05/03/2027,C,5",
            """expiry '05/03/2027' may be 2027-03-05 or 2027-05-03; set listings.date_order"""
            ' to "dmy" or "mdy"',
            {"date_order": "mdy"},
            "SPY270503C00005000",
        ),
        (
            "SPY,270115,C,5",
            """expiry '270115' may be 2015-01-27 or 2027-01-15; set listings.date_order"""
            ' to "dmy" or "ymd"',
            {"date_order": "ymd"},
            "SPY270115C00005000",
        ),
        (
            "SPY,2027-01-15,C,1.250",
            '''strike '1.250' may be 1.25 or 1250.00; set listings.decimal_mark to "." or ","''',
            {"decimal_mark": ","},
            "SPY270115C01250000",
        ),
    ],
)
def test_an_ambiguity_is_named_and_a_setting_settles_it(row, message, settings, symbol):
    assert mistakes(f"Title\n\n{HEADER}{row}") == [f"row 4: {message}"]
    assert read(HEADER + row, **settings) == [symbol]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("", "the file is empty"),
        (HEADER, "no series under the header"),
        (b"PK\x03\x04...", "this is a workbook; save it as CSV"),
        ("SPY,2027-01-15,C,5", "no header row"),
        ("root,expirey,type,strike\nSPY,1,C,5", "row 1: no expiry column; is it 'expirey'?"),
        ("root,expiry,type,strike,Strike\n", "row 1: two columns give the strike"),
        (HEADER + "SPY,2027-01-15,C,502,5", "row 2: a comma splits the strike '502,5'"),
        (HEADER + "SPY,2027-02-30,C,5", "row 2: cannot read the expiry '2027-02-30'"),
        (HEADER + "SPY,Jan-27,C,5", "row 2: cannot read the expiry 'Jan-27'"),
        (HEADER + "SPY,2027-01-15,C,0", "row 2: cannot read the strike '0'"),
        (HEADER + "SPY,2027-01-15,C,1.2345", "row 2: cannot read the strike"),
        (HEADER + "SPY,2027-01-15,C,100000", "row 2: cannot read the strike"),
        (HEADER + "SPY,2027-01-15", "row 2: the type is empty"),
        (HEADER + "#N/A,2027-01-15,C,5", "row 2: cannot read the root '#N/A'"),
        (HEADER + "\x1b[2J,2027-01-15,C,5", "row 2: cannot read the root '\\x1b[2J'"),
        (HEADER + "APPL,2027-01-15,C,5", "row 2: 'APPL' is not a stock; add [stocks.APPL]"),
        (HEADER + "SPY,15/1/2027,C,5\nSPY,1/22/2027,C,5", "row 3: expiry '1/22/2027' is not writ"),
        ("symbol,strike\nSPY270115C00502500,505", "row 2: SPY270115C00502500 is not this row's"),
        (f'{HEADER[:-1]},n\nSPY,2027-01-15,C,5,"a\nSPY,2027-01-15,C,6,', "row 2: a cell runs on"),
    ],
)
def test_a_mistake_is_named(content, expected):
    [mistake] = mistakes(content)
    assert mistake.startswith(expected)


def test_a_long_list_of_mistakes_is_summed_up():
    rows = ["SPY,2027-01-15,X,5"] * 3 + [f"SPY,2027-01-15,C,x{n}" for n in range(30)]
    first, *_, last = found = mistakes(HEADER + "\n".join(rows))
    assert first.startswith("row 2 and 2 more: cannot read the type 'X'")
    assert (len(found), last) == (21, "mistakes in 11 more rows are not shown")


def test_the_file_is_found_beside_its_scenario_and_not_needed_again():
    Path("team").mkdir()
    Path("team/s.csv").write_text(CLEAN)
    Path("team/my.toml").write_text('extends = "blank"\noptions = false\nlistings.csv = "s.csv"')
    scenario = load_scenario("team/my.toml")
    assert scenario._as_written["listings"] == {"series": SERIES}
    Path("team/s.csv").unlink()
    again = Scenario.model_validate(scenario.model_dump(mode="json"))
    assert again.model_dump() == scenario.model_dump()
    assert list(again.options) == ["SPY", "XYZ"]
    with pytest.raises(ScenarioError, match=r"my\.toml: listings\.csv: .*s\.csv: No such file"):
        load_scenario("team/my.toml")


def test_only_the_series_that_have_not_expired_are_listed():
    Path("s.csv").write_text(CLEAN)
    market = simulate(
        options=False, listings={"csv": "s.csv"}, clock={"start": "2027-01-16T10:00:00"}
    )
    assert list(market.exchange.directory.listings) == SERIES[1:]


CALL, PUT = "SPY270115C00500000", "SPY270115P00500000"
CBOE = f"""SPDR S&P 500 ETF TRUST,Last: 500.12,Change:  -0.5
"Date: January 4, 2027 at 10:00 AM EST",Bid: 500.1,Ask: 500.2,Size: 1*2,"Volume: 1,000"

Expiration Date,Calls,Last Sale,Net,Bid,Ask,Volume,IV,Open Interest,Strike,Puts,Last Sale,Net,Bid
Fri Jan 15 2027,{CALL},5.1,0,5,5.2,10,0.16,100,500.00,{PUT},4.9,0,4.8
"""


def listed(text):
    symbols, mistakes = read_series(text.encode(), SeriesFile())
    return mistakes or list(symbols)


@pytest.mark.parametrize(
    "text",
    [
        f"Symbol,Bid,Strike,Put Symbol,Bid\n{CALL},1.0,500,{PUT},2.0\n",
        f"Symbol,Strike,Bid,Symbol,Strike,Bid\n{CALL},500,1,{PUT},500,2\n",
        f"Calls,,,Puts\nSymbol,Bid,Strike,Symbol\n{CALL},1,500,-\n,,500,{PUT}\n",
        f"{CALL};{PUT}\n",
        f"Calls,Puts\n{CALL},{PUT}\n",
        f"ticker,volume\nO:{CALL},1\no:{PUT.lower()},2\n",
        f"localSymbol\nSPY   {CALL[3:]}\nSPY   {PUT[3:]}\n",
        f"symbol,strike,right,localSymbol\nSPY,500,C,SPY   {CALL[3:]}\nSPY,500,P,{PUT}\n",
        f"expiry,type,strike,contract\n2027-01-15,C,500,{CALL}\n2027-01-15,P,500,{PUT}\n",
        CBOE,
    ],
)
def test_each_osi_symbol_in_a_row_is_listed(text):
    assert listed(text) == [CALL, PUT]


def test_a_damaged_symbol_beside_a_good_one_is_a_mistake():
    [mistake] = listed(f"Symbol,Put Symbol\n{CALL},{PUT}\n{CALL},SPY2701P505\n")
    assert mistake.startswith("row 3: cannot read the symbol 'SPY2701P505'")


@pytest.mark.parametrize(
    "text",
    [
        f".SPY270115C505\n{CALL}\n",
        "SPY,2027-06-18,C,41\nroot,expiry,type,strike\nSPY,2027-06-18,C,42",
    ],
)
def test_a_series_above_the_table_is_not_lost_in_silence(text):
    [mistake] = listed(text)
    assert mistake.startswith("row 1: this looks like a series")
