"""Replaces that take an order into the directed order pilot, out of it, or to another maker."""

import shutil

import pytest

from tests.reports.desk import BUY, SELL
from tests.reports.test_pilot import DAY, figures

MMPI, PI = "9601=MMPI|9602=1.17", "9601=PI|9602=0"


def submitted(desk, query=""):
    return desk.rows("pilot", "makers", "maker directed_orders mmpi_orders", query)


def alerts(desk):
    return desk.rows("surveillance", "alerts", "maker lead traded")


@pytest.mark.parametrize("tags", ["", "9601=PI"])
def test_a_replace_submits_a_directed_order_and_an_mmpi_order_once(desk, tags):
    offer = desk.replace("MM1", desk.order("MM1", SELL, 10, "1.20", tags), SELL, 10, "1.20", MMPI)
    bid = desk.order("RETAIL1", BUY, 4, "1.00", tags)
    bid = desk.replace("RETAIL1", bid, BUY, 4, "1.05", "1462=MM1")
    assert submitted(desk) == [("MM1", 1, 1)]
    assert figures(desk)["makers"] == 1
    desk.replace("MM1", offer, SELL, 12, "1.20", "9602=1.18")
    desk.replace("RETAIL1", bid, BUY, 4, "1.20", "1462=MM1|9601=PI")
    assert submitted(desk) == [("MM1", 1, 1)]
    assert desk.rows("pilot", "senders", "capacity directed_orders traded") == [("customer", 1, 4)]


def test_a_replace_of_nothing_but_the_maker_submits_the_order(desk):
    bid = desk.order("RETAIL1", BUY, 4, "1.00")
    for maker in ("MM1", "MM2"):
        desk.member(maker)
        bid = desk.replace("RETAIL1", bid, BUY, 4, "1.00", f"1462={maker}")
    assert submitted(desk) == [("MM1", 1, 0), ("MM2", 1, 0)]


def test_an_order_directed_anew_is_watched_with_its_new_maker(desk):
    desk.server.http("PUT", "/venues/BATS/directed/MM2", {"members": ["RETAIL1"]})
    desk.member("MM1")
    bid = desk.direct(BUY, 4, "1.15")
    desk.mmpi(SELL, 10, "1.20", "1.15", maker="MM2")
    desk.replace("RETAIL1", bid, BUY, 5, "1.15", "1462=MM2")
    assert submitted(desk) == [("MM1", 1, 0), ("MM2", 1, 1)]
    assert alerts(desk) == [("MM2", "0.000", 5)]


def test_a_replace_that_is_refused_or_ends_the_order_submits_nothing(desk):
    bid = desk.order("RETAIL1", BUY, 4, "1.00")
    desk.order("OTHER", SELL, 1, "1.00")
    with pytest.raises(AssertionError):
        desk.replace("RETAIL1", bid, BUY, 4, "1.01", "1462=MM1")
    desk.replace("RETAIL1", bid, BUY, 1, "1.00", "1462=MM1")
    assert submitted(desk) == []


def test_a_replace_counts_in_its_own_month(desk):
    desk.member("MM1")
    bid = desk.order("RETAIL1", BUY, 4, "1.00", "59=1", symbol="XYZ270219C00050000")
    desk.server.advance(30 * DAY)
    desk.replace("RETAIL1", bid, BUY, 5, "1.00", "1462=MM1", symbol="XYZ270219C00050000")
    assert (submitted(desk, "month=2027-01"), submitted(desk)) == ([], [("MM1", 1, 0)])


def test_an_order_that_is_made_mmpi_again_is_submitted_and_moves_again(desk):
    offer = desk.mmpi(SELL, 10, "1.20", "1.17")
    desk.server.advance(60)
    offer = desk.replace("MM1", offer, SELL, 10, "1.30", PI)
    desk.replace("MM1", offer, SELL, 10, "1.20", MMPI)
    desk.server.advance(0.5)
    desk.direct(BUY, 4, "1.20")
    assert submitted(desk) == [("MM1", 1, 2)]
    assert alerts(desk) == [("MM1", "0.500", 4)]


def test_an_mmpi_order_that_is_made_directed_counts_as_both(desk):
    desk.member("MM2")
    desk.replace("MM1", desk.mmpi(SELL, 10, "1.20", "1.17"), SELL, 10, "1.20", f"{PI}|1462=MM2")
    assert submitted(desk) == [("MM1", 0, 1), ("MM2", 1, 0)]


@pytest.mark.parametrize("killed", [False, True])
def test_a_restart_remembers_what_was_submitted(open_desk, tmp_path, killed):
    folder = tmp_path / "data"
    first = open_desk(storage={"data_dir": folder})
    offer = first.replace("MM1", first.order("MM1", SELL, 9, "1.20"), SELL, 9, "1.20", MMPI)
    former = first.replace("MM1", first.mmpi(SELL, 9, "1.25", "1.24"), SELL, 9, "1.25", PI)
    bid, plain = first.direct(BUY, 4, "1.00"), first.order("RETAIL1", BUY, 4, "1.00")
    if killed:
        folder = shutil.copytree(folder, tmp_path / "copy")
    else:
        first.server.stop()
    second = open_desk(storage={"data_dir": folder})
    second.ids = first.ids
    second.replace("MM1", offer, SELL, 8, "1.20")
    second.replace("RETAIL1", bid, BUY, 4, "1.05")
    assert submitted(second) == [("MM1", 1, 2)]
    second.replace("MM1", former, SELL, 9, "1.25", MMPI)
    second.replace("RETAIL1", plain, BUY, 4, "1.05", "1462=MM1")
    assert submitted(second) == [("MM1", 2, 3)]
