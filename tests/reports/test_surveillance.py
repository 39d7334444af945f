import pytest

from tests.reports.desk import BUY, SELL

ONE_FIRM = {"MM1": {"role": "maker", "firm": "ACME"}, "RETAIL1": {"firm": "ACME"}}


def pairs(desk):
    return desk.rows("surveillance", "pairs", "severity sender directed_orders flagged traded")


def move_and_direct(desk, seconds, sender="RETAIL1"):
    desk.mmpi(SELL, 2, "1.20", "1.17")
    desk.server.advance(seconds)
    desk.direct(BUY, 2, "1.20", sender=sender)


@pytest.mark.parametrize(
    ("members", "seconds", "severity"),
    [({}, 1, "low"), ({}, 1.001, None), (ONE_FIRM, 5, "high"), (ONE_FIRM, 5.001, None)],
)
def test_the_window_is_longer_and_the_flag_graver_within_one_firm(
    open_desk, members, seconds, severity
):
    desk = open_desk(members=members)
    move_and_direct(desk, seconds)
    assert pairs(desk) == ([(severity, "RETAIL1", 1, 1, 2)] if severity else [])


def test_a_replace_to_the_nbbo_is_a_move(desk):
    desk.quote("MM2", "ISE", "1.00", 10, "1.20", 10)
    resting = desk.mmpi(SELL, 10, "1.30", "1.27")
    desk.server.advance(60)
    desk.replace("MM1", resting, SELL, 10, "1.20", "9602=1.19")
    desk.server.advance(0.25)
    desk.direct(BUY, 4, "1.20")
    assert desk.rows("surveillance", "alerts", "time maker nbbo same_firm lead traded") == [
        ("2027-01-04T10:01:00.250-05:00", "MM1", "1.20", False, "0.250", 4)
    ]


@pytest.mark.parametrize(("members", "leads"), [({}, ["0.250"]), (ONE_FIRM, ["0.250", "3.000"])])
def test_the_manuals_second_order_is_flagged_only_within_one_firm(open_desk, members, leads):
    desk = open_desk(members=members)
    desk.quote("MM2", "ISE", "1.00", 10, "1.20", 10)
    resting = desk.mmpi(SELL, 10, "1.30", "1.17")
    desk.server.advance(60)
    desk.replace("MM1", resting, SELL, 10, "1.20")
    for seconds in (0.25, 2.75):
        desk.server.advance(seconds)
        desk.direct(BUY, 4, "1.20")
    assert [lead for (lead,) in desk.rows("surveillance", "alerts", "lead")] == leads


def test_a_maker_already_at_the_nbbo_may_change_size_and_hidden_price_and_add_orders(desk):
    resting = desk.mmpi(SELL, 10, "1.20", "1.19")
    desk.server.advance(60)
    desk.replace("MM1", resting, SELL, 20, "1.20", "9602=1.17")
    desk.mmpi(SELL, 10, "1.20", "1.18")
    desk.direct(BUY, 4, "1.20")
    assert pairs(desk) == []


def test_a_maker_that_the_nbbo_came_to_has_not_moved(desk):
    desk.quote("MM2", "ISE", "1.00", 10, "1.15", 10)
    desk.mmpi(SELL, 10, "1.20", "1.17")
    desk.quote("MM2", "ISE", "1.00", 10, "1.25", 10)
    desk.direct(BUY, 4, "1.20")
    assert desk.rows("pilot", "orders", "maker_at_nbbo") == [(True,)]
    assert pairs(desk) == []


def test_a_pattern_between_firms_ranks_between_chance_and_one_firm(open_desk):
    desk = open_desk(members=ONE_FIRM)
    for sender, waits in [("RETAIL2", [0, 0, 0, 9, 9, 9, 9]), ("RETAIL3", [0, 0, 0, 9])]:
        for seconds in waits:
            move_and_direct(desk, seconds, sender)
    move_and_direct(desk, 2)
    assert pairs(desk) == [
        ("high", "RETAIL1", 1, 1, 2),
        ("medium", "RETAIL3", 4, 3, 6),
        ("low", "RETAIL2", 7, 3, 6),
    ]


def test_a_bust_takes_back_the_contracts_but_not_the_flag(open_desk):
    desk = open_desk(reports={"surveillance": {"window": 10}})
    move_and_direct(desk, 8)
    desk.correct(1, size=1)
    assert pairs(desk) == [("low", "RETAIL1", 1, 1, 1)]
    desk.bust(1)
    assert pairs(desk) == [("low", "RETAIL1", 1, 1, 0)]
    assert desk.rows("surveillance", "alerts", "traded") == [(0,)]
