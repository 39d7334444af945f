"""Roots spread over lines, their mappings, and the address plan."""

import csv
import re

import pytest

from feeds import addresses
from firmquote.client import Controller, OpenInterest, Quote, SeriesMapping
from firmquote.common.errors import UserError
from firmquote.scenario.loading import load_scenario
from tests.feeds.market import news, words
from tests.wire import HOST

NEW = "XYZ270115C00080000"


def lines(server):
    return {each["symbol"]: each["line"] for each in server.http("GET", "/instruments")}


def mapped(messages, on=range(1, 97)):
    mappings = [m for m in messages if isinstance(m, SeriesMapping) and m.line in on]
    return {m.symbol: m.assigned_line for m in mappings}


def test_the_day_starts_with_a_mapping_for_each_series_on_its_line_and_on_220(start):
    server = start(feed={"spread": {"SPY": 3}})
    feed = server.subscribe()
    server.http("POST", "/reset")
    day, expected = news(feed.ask()), lines(server)
    assert mapped(day) == mapped(day, [220]) == expected
    assert {line for symbol, line in expected.items() if symbol.startswith("SPY")} == {1, 2, 3}
    assert {line for symbol, line in expected.items() if symbol.startswith("AAPL")} == {2}
    assert all(m.line == expected[m.symbol] for m in day if isinstance(m, OpenInterest))
    assert list(dict.fromkeys(words(m) for m in day if m.line == 1)) == [
        *("O RESET", "O START_OF_DAY", "SeriesMapping"),
        *("O START_OF_OPEN_INTEREST", "OpenInterest", "O END_OF_OPEN_INTEREST"),
    ]
    cut = news(feed.ask("RESEND 220 2 9"))
    assert [(m.sequence, m.symbol) for m in cut] == list(enumerate(expected, 1))[1:9]

    rows = list(csv.reader(Controller(HOST, server.http_port).series_mapping().splitlines()))
    assert len(rows) == len(expected)
    assert ["SPY", "M1527", "", "500.00", str(expected["SPY270115P00500000"]), ""] in rows


def test_a_subscriber_gets_all_of_its_root_and_no_snapshot_of_lines_that_it_lacks(start):
    server = start(feed={"spread": {"SPY": 4}})
    on = {line: symbol for symbol, line in lines(server).items() if symbol.startswith("SPY")}
    maker, feed = server.log_on("MM1"), server.subscribe("SPY")
    for symbol in on.values():
        maker.quote(symbol, "NOM", 1, 1, 2, 1)
    assert {m.line: m.symbol for m in news(feed.ask())} == on and len(on) == 4
    snapshot = server.feed().ask("SUBSCRIBE AAPL")
    assert [m.symbol for m in snapshot if isinstance(m, Quote)] == [on[2]]


@pytest.mark.parametrize("spread", [{}, {"XYZ": 2}])
def test_a_new_series_is_announced(start, spread):
    server = start(feed={"spread": spread})
    feed = server.subscribe()
    server.log_on("MM1").quote("XYZ", "NYSE", 54.99, 100, 55.01, 100)
    told = [(m.line, m.participant, words(m)) for m in news(feed.ask()) if m.symbol == NEW]
    line = lines(server)[NEW]
    mappings = [(line, "O", "SeriesMapping"), (220, "O", "SeriesMapping")]
    assert told == (mappings if spread else [(line, "Q", "OpenInterest")])


@pytest.mark.parametrize(
    ("base", "line", "live", "resent"),
    [
        ("224.0.204.0", 96, ("224.0.204.96", 45096), ("224.0.204.223", 46096)),
        ("224.0.206.0", 220, ("224.0.206.105", 45105), ("224.0.206.232", 46232)),
        ("127.0.0.1", 2, ("127.0.0.1", 45002), ("127.0.0.1", 46002)),
    ],
)
def test_the_plan_gives_opras_own_addresses(base, line, live, resent):
    assert addresses.live((base, 45000), line, True) == live
    assert addresses.resent((base, 45000), line) == resent


@pytest.mark.parametrize(
    ("feed", "complaint"),
    [
        ({"spread": {"SPY": 5}}, "SPY is spread over 5 lines of 4"),
        ({"spread": {"QQQ": 2}}, "QQQ"),
        ({"addressing": "opra", "udp": "239.1.1.0:65000"}, "no room for 1004 ports"),
        ({"addressing": "opra", "udp": "239.255.255.200:45000"}, "no room for a group"),
        ({"addressing": "opra", "udp": f"{HOST}:45000", "udp_b": f"{HOST}:46000"}, "share ports"),
    ],
)
def test_settings_that_cannot_work_are_refused(feed, complaint):
    with pytest.raises(UserError, match=re.escape(complaint)):
        load_scenario("blank", {"feed": feed})
