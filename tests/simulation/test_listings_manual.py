"""The examples on the page about listings, checked against what is listed."""

import tomllib

import pytest

from tests.docs.pages import ROOT, Page
from tests.simulation.test_listings_live import DAY, order, symbols
from tests.wire import only

PAGE = Page(ROOT / "docs/reference/rules/listings.md")
JANUARY, FEBRUARY, MARCH = "270115", "270219", "270319"


def printed(words, language="toml"):
    [code] = [block.code for block in PAGE.blocks(language) if words in block.code]
    return tomllib.loads(code) if language == "toml" else code


def strikes(server, root, expiry=JANUARY):
    calls = [each for each in symbols(server, root) if each.startswith(f"{root}{expiry}C")]
    return {int(each[-8:]) / 1000 for each in calls}


def move(server, stock, price):
    server.http("PUT", f"/stocks/{stock}", {"price": price})


def test_strikes_follow_acme(start):
    server, expected = start(**printed("weeks = 4")), set()
    for price, added in [
        ("50", {45, 50, 55}),
        ("52.50", {60}),
        ("80", {75, 80, 85}),
        ("50", set()),
    ]:
        move(server, "ACME", price)
        expected |= added
        for expiry in ("270108", JANUARY, "270122", "270129", FEBRUARY):
            assert strikes(server, "ACME", expiry) == expected
        server.advance(300)


def test_isilon_opens_far_from_its_close(start):
    server = start(**printed("ISLN"))
    before = strikes(server, "ISLN")
    assert {each for each in before if each % 5} == set(range(22, 32)) - {25, 30}
    server.advance(1800)
    opened = strikes(server, "ISLN")
    assert opened - before == {32, 33, 34, 36, 37, 38} and 35 in before
    server.advance(5400)
    move(server, "ISLN", "45")
    assert strikes(server, "ISLN") - opened == {60, 65}
    server.advance(DAY)
    assert {41, 44, 46, 49} <= strikes(server, "ISLN")


def test_the_gap_between_close_and_open_is_filled(start):
    stocks = {"ISLN": {"previous_close": 14, "price": "27.10"}}
    server = start(**printed("ISLN") | {"stocks": stocks})
    server.advance(1800)
    assert {each for each in strikes(server, "ISLN") if each < 35} == set(range(9, 33))


@pytest.mark.parametrize("calendar", ["always-open", "new-york"])
@pytest.mark.parametrize(
    ("rule", "halves", "added"),
    [("keep", {12.5, 17.5}, {11, 14}), ("drop", set(), {11, 12, 13, 14})],
)
def test_a_listed_12_50_keeps_out_12_and_13(start, calendar, rule, halves, added):
    scenario = printed("half_strikes")
    scenario["listings"]["dollar_strikes"]["half_strikes"] = rule
    server = start(**scenario, clock={"calendar": calendar})
    before = strikes(server, "ACME", FEBRUARY)
    assert {each for each in before if each % 1} == halves
    move(server, "ACME", "16")
    server.advance(DAY)
    assert {each for each in strikes(server, "ACME", FEBRUARY) - before if 10 < each < 15} == added
    server.advance(14 * DAY)
    assert {each for each in strikes(server, "ACME", MARCH) if 10 < each < 15} == {11, 12, 13, 14}


@pytest.mark.parametrize(
    ("eve", "ticks"), [("2027-01-04", [(5, 10), (1, 5)]), ("2027-12-31", [(1, 5), (5, 10)])]
)
def test_xyz_takes_aapls_place_until_the_pilot_ends(start, eve, ticks):
    server = start(**printed("delisted"), clock={"start": f"{eve}T10:00:00"})
    bot = server.log_on("BOT")
    for small, large in ticks:
        series = max(symbols(server, "XYZ"))
        for cents in (101, 105, 301, 305, 310):
            on_tick = cents % (small if cents < 300 else large) == 0
            answer = bot.ask(order(f"{small}-{cents}", series, 1, cents / 100))
            assert only(answer, 150) == ["150=0" if on_tick else "150=8"]
        server.advance(DAY)
        bot.ask()


def test_your_own_series(start, tmp_path):
    assert "XYZ270618C00042000" in symbols(start(**printed("series = [")), "XYZ")
    (tmp_path / "series.csv").write_text(printed("root,expiry", "text"))
    server = start(listings={"csv": tmp_path / "series.csv"})
    assert "XYZ270618C00042000" in symbols(server, "XYZ")
    assert "SPY270115P00502500" in symbols(server, "SPY")
