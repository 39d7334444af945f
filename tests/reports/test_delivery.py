"""Formats, filters and errors, over HTTP and from the command."""

import csv
import io
import json
from decimal import Decimal

import pytest

from tests.e2e.process import run
from tests.reports.desk import BUY, SELL, XYZ

NAMES = ["pilot", "surveillance", "statement", "isp"]
FORMULA = '=cmd,[red]"x'


def test_a_living_market_fills_reports_that_describe_themselves(start):
    server = start(
        "default",
        clock={"start": "2027-01-04T10:00:00"},
        traders={"directed_interval": 1},
        reports={"isp": {"ports": ["SIM-*"]}, "surveillance": {"window": 60}},
    )
    server.advance(20)
    assert [each["name"] for each in server.http("GET", "/reports")] == NAMES
    for name in NAMES:
        for table in server.http("GET", f"/reports/{name}")["tables"]:
            assert table["rows"], (name, table["name"])
            for row in table["rows"]:
                assert list(row) == [column["key"] for column in table["columns"]]
                for column in table["columns"]:
                    assert fits(row[column["key"]], column["kind"]), (column, row)
    members = server.http("GET", "/reports/statement")["tables"][0]["rows"]
    assert sum(Decimal(row["profit"]) + Decimal(row["fees"]) for row in members) == 0


def fits(cell, kind):
    if cell is None or kind == "number":
        return cell is None or Decimal(str(cell)).is_finite()
    return isinstance(cell, bool if kind == "boolean" else str)


def test_every_report_has_every_format_before_the_first_day(start):
    server = start(clock={"calendar": "new-york", "start": "2027-01-03T10:00:00"})
    for name in NAMES:
        report = server.http("GET", f"/reports/{name}")
        text = server.http("GET", f"/reports/{name}?format=table")
        lines = server.http("GET", f"/reports/{name}?format=csv").splitlines()
        for table in report["tables"]:
            assert table["title"] in text
            header = lines[lines.index(table["name"]) + 1]
            assert header.split(",") == [column["key"] for column in table["columns"]]
    assert "/reports/{name}" in server.http("GET", "/openapi.json")["paths"]


def test_in_csv_names_stay_text_and_negative_numbers_stay_numbers(desk):
    desk.order("-1", BUY, 1, "1.00")
    desk.order(FORMULA, SELL, 1, "1.00")
    text = desk.server.http("GET", "/reports/statement?format=csv&table=positions")
    rows = list(csv.DictReader(io.StringIO(text)))
    assert [(row["member"], row["position"], row["fees"]) for row in rows] == [
        ("'-1", "1", "-0.20"),
        (f"'{FORMULA}", "-1", "0.30"),
    ]
    assert FORMULA in desk.server.http("GET", "/reports/statement?format=table")


@pytest.mark.parametrize("form", ["table", "csv"])
def test_control_characters_are_spelt_out(desk, form):
    desk.member("RETAIL1").ask(f"35=D|11=a\x1b[2J\x9b\n|55={XYZ}|54=1|38=1|40=1|100=BATS|1462=MM1")
    assert r"a\x1b[2J\x9b\n" in desk.server.http("GET", f"/reports/pilot?format={form}")


def test_a_wrong_request_is_told_what_there_is(desk):
    desk.member("BOT")
    for path, status, text in [
        ("pilots", 404, "no report 'pilots'; use one of pilot, surveillance, statement, isp"),
        ("statement?member=B0T", 404, "no member or firm 'B0T'; use one of BOT"),
        ("statement?root=IBM", 404, "no root 'IBM'; use one of AAPL, SPY, XYZ"),
        ("statement?table=tax", 404, "no table 'tax'; use one of members, positions, fees"),
        ("isp?month=January", 404, "no month 'January'; use one of 2027-01"),
        ("statement?month=2027-01", 422, "statement has no filter month; it has member, root"),
    ]:
        assert desk.server.request("GET", f"/reports/{path}") == (status, {"detail": text})
    for query, key in [("format=xml", "format"), ("membr=BOT", "membr")]:
        status, answer = desk.server.request("GET", f"/reports/pilot?{query}")
        assert (status, answer["detail"][0]["loc"]) == (422, ["query", key])


def test_a_reset_empties_the_reports(desk):
    desk.direct(BUY, 1, "1.00")
    assert desk.rows("pilot", "orders", "size") == [(1,)]
    desk.server.http("POST", "/reset")
    assert desk.rows("pilot", "orders", "size") == []


def test_the_command(desk, tmp_path):
    def report(*arguments):
        return run(tmp_path, "report", *arguments, "--http-port", desk.server.http_port)

    desk.order("A&B", BUY, 10, "1.00")
    desk.order("BOT", SELL, 10, "1.00")
    assert report("statement", "--table", "members", "--member", "A&B").stdout.splitlines() == [
        "Statement, as of 2027-01-04 10:00:00 New York",
        "",
        "Members",
        "Member  Firm  Contracts traded  Shares traded  Cash ($)  Value ($)  Fees ($)  Profit ($)"
        "  Realised ($)  Open ($)  Dividends ($)",
        "------  ----  ----------------  -------------  --------  ---------  --------  ----------"
        "  ------------  --------  -------------",
        "A&B     A&B                 10              0  -1000.00    1000.00     -2.00        2.00"
        "          0.00      0.00           0.00",
        "",
        "Profit is cash plus value less fees. A negative fee is a rebate.",
        "It is also realised plus open less fees. Cash and realised include dividends.",
    ]
    assert json.loads(report("isp", "--format", "json").stdout)["month"] == "2027-01"
    as_csv = report("statement", "--format", "csv", "--table", "members").stdout
    assert as_csv.splitlines()[2] == "BOT,BOT,10,0,1000.00,-1000.00,3.00,-3.00,0.00,0.00,0.00"
    assert [line.split()[0] for line in report().stdout.splitlines()] == NAMES
    refused = report("fees")
    assert (refused.returncode, refused.stdout) == (1, "")
    assert refused.stderr.startswith("firmquote: no report 'fees'; use one of pilot")
