"""Stops, timed and reserve orders, minimums and the single quote, through sockets."""

from datetime import date, datetime
from decimal import Decimal

import pytest

from firmquote.client import BlockingTrader, Controller
from tests.exchange.rules.pit import XYZ
from tests.gateway.fix_orders import SPY, both_versions, buy, replace, sell
from tests.wire import only


def stop(pit, name, size, at, limit=None, tags="", venue="NOM"):
    terms = pit.terms(True, size, limit).replace("|40=1", "|40=3").replace("|40=2", "|40=4")
    return pit.ask(f"35=D|11={name}|{terms}|99={pit.price(at)}|100={venue}|{tags}", "BOT")


def test_stops_hide_until_a_firm_bid_and_go_in_entry_order(pit):
    pit.quote("MM1", "NOM", "1.00", 5, "1.30", 8)
    assert stop(pit, "a", 5, "1.20") + stop(pit, "b", 5, "1.10", "1.30") == ["a new", "b new"]
    assert pit.shows("NOM") == "1.00x5 1.30x8"
    pit.server.http("PATCH", "/venues/ISE", {"firm": False})
    pit.quote("MM2", "ISE", "1.20", 1)
    assert pit.reports() == []
    pit.server.http("PATCH", "/venues/ISE", {"firm": True})
    assert pit.reports() == ["a 5 @ 1.30 NOM", "b 3 @ 1.30 NOM"]
    assert pit.last.only(40, 151) == "40=4|151=2"


def test_a_later_sale_elects_and_one_stop_sets_off_the_next(pit):
    pit.sell("s", 2, "1.10", venue="NOM"), pit.sell("t", 2, "1.20", venue="NOM")
    pit.buy("early", 1, "1.10", venue="NOM", member="THIRD")
    assert stop(pit, "second", 1, "1.20") + stop(pit, "first", 1, "1.10") == [
        "second new",
        "first new",
    ]
    pit.buy("late", 1, "1.10", venue="NOM", member="THIRD")
    assert pit.reports() == ["first 1 @ 1.20 NOM", "second 1 @ 1.20 NOM"]


def test_an_exhausted_side_elects_nothing(styled):
    styled.offer("MM1", "PHLX", "1.00", 5), styled.offer("MM2", "PHLX", "1.10", 5)
    styled.buy("big", 8, "1.20", member="OTHER")
    side, price = styled.side(False), styled.price("1.50")
    assert styled.ask(f"35=D|11=a|55={XYZ}|54={side}|38=1|40=3|99={price}|100=PHLX", "BOT") == [
        "a new"
    ]


def test_a_stop_sits_out_a_halt_and_then_waits_for_a_better_away_price(pit):
    pit.offer("MM1", "NOM", "1.40", 5)
    stop(pit, "a", 2, "1.20")
    pit.halt()
    pit.quote("MM2", "ISE", "1.20", 5, "1.30", 5)
    assert pit.resume() == [] and pit.shows("NOM") == "1.25x2 1.40x5"
    pit.offer("MM1", "NOM", "1.30", 5)
    assert pit.reports() == ["a 2 @ 1.30 NOM"]


def test_a_replace_moves_a_stop_and_does_not_undo_an_election(server):
    bot, other = server.log_on("BOT"), server.log_on("OTHER")
    terms = f"55={SPY}|54=1|40=4"
    bot.ask(f"35=D|11=a|{terms}|38=5|44=0.90|99=1.10")
    other.ask(buy("bid", 1, "1.00"))
    assert only(bot.ask(f"35=G|11=b|41=a|{terms}|99=1.00"), 40, 44, 99) == ["40=4|44=0.90|99=1.00"]
    other.ask("35=F|11=x|41=bid")
    bot.ask(f"35=G|11=c|41=b|{terms}|44=0.95")
    assert server.http("GET", f"/nbbo/{SPY}")["bid"] == "0.95"
    bot.ask(f"35=G|11=d|41=c|{terms}|99=2")
    assert server.http("GET", f"/nbbo/{SPY}")["bid"] is None
    assert only(bot.ask("35=AF|584=r|585=7", "35=q|11=m|530=7"), 39, 99)[::2] == [
        "39=0|99=2.00",
        "39=4|99=2.00",
    ]


@pytest.mark.parametrize("venue", ["NOM", "ISE"])
def test_hidden_size_yields_to_shown_and_refills_at_the_back(pit, venue):
    pit.buy("ice", 30, "1.00", "111=5", venue), pit.buy("plain", 10, "1.00", "204=1", venue)
    assert pit.shows(venue) == "1.00x15 0.00x0"
    pit.sell("s", 18, "1.00", venue=venue)
    assert [each[:-11] for each in pit.reports()] == ["ice 5", "plain 10", "ice 3"]
    assert pit.shows(venue) == "1.00x5 0.00x0"
    pit.buy("next", 1, "1.00", venue=venue), pit.sell("t", 5, "1.00", venue=venue)
    pit.sell("u", 1, "1.00", venue=venue)
    assert [each[:-11] for each in pit.reports()] == ["ice 5", "next 1"]


def test_no_door_but_the_operators_shows_a_reserve(server):
    bot, maker = server.log_on("BOT"), server.log_on("MM1")
    maker.ask(f"35=V|262=w|263=1|55={SPY}")
    bot.ask(buy("a", 70, more="111=4|100=PHLX"), replace("b", "a", "38=50"))
    notice, *updates = sorted(maker.ask(), key=lambda each: each[35])
    assert notice[38] == "4" and [each[271] for each in updates] == ["4"]
    [order] = server.http("GET", f"/books/{SPY}?venue=PHLX")["books"][0]["bids"][0]["orders"]
    assert (order["size"], order["reserve"]) == (50, 46)


def test_a_router_takes_a_reserve_one_showing_at_a_time(pit):
    pit.sell("ice", 7, "1.00", "111=3", "ISE"), pit.sell("home", 9, "1.05", venue="NOM")
    told = pit.buy("a", 8, "1.05", "9400=SEEK", "NOM")
    assert told[1:] == ["a 3 @ 1.00 ISE", "a 3 @ 1.00 ISE", "a 1 @ 1.00 ISE", "a 1 @ 1.05 NOM"]


def test_a_pip_gives_a_reserve_only_what_shown_size_leaves(server):
    bot, firm = server.log_on("BOT"), server.log_on("FIRM")
    firm.ask(f"35=s|548=x|549=1|550=1|552=2|54=1|11=c|38=10|54=2|11=i|38=10|55={SPY}|40=2|44=1.20")
    bot.ask(sell("ice", 50, "1.15", "100=BOX|111=2"), sell("plain", 3, "1.15", "100=BOX"))
    server.advance(1)
    assert only(bot.ask(), 11, 32) == ["11=ice|32=2", "11=plain|32=3", "11=ice|32=5"]


def test_all_or_none_waits_unseen_until_the_book_has_it_all(pit):
    assert pit.buy("a", 10, "1.05", "18=G", "NOM") == ["a new"]
    pit.sell("s", 6, "1.00", venue="NOM")
    assert pit.reports() == [] and pit.shows("NOM") == "0.00x0 1.00x6"
    pit.sell("t", 6, "1.05", venue="NOM")
    assert pit.reports() == ["a 6 @ 1.00 NOM", "a 4 @ 1.05 NOM"]


@pytest.mark.parametrize("tags", ["", "59=3", "59=4", "18=G"])
def test_a_large_enough_arrival_meets_it_inside_the_nbbo(pit, tags):
    pit.offer("MM1", "ISE", "1.10", 1)
    pit.buy("a", 10, "1.20", "18=G", "NOM")
    assert pit.sell("s", 10, "1.00", tags, "NOM") == ["s new", "s 10 @ 1.10 NOM"]


def test_a_minimum_binds_only_the_first_trade(pit):
    pit.sell("s", 4, "1.00", venue="NOM")
    assert pit.buy("now", 10, "1.00", "110=5|59=3", "NOM") == ["now new", "now cancelled"]
    assert pit.buy("a", 10, "1.00", "110=5", "NOM") == ["a new"]
    pit.sell("t", 2, "1.00", venue="NOM")
    assert len(pit.reports()) == 2 and pit.shows("NOM") == "1.00x4 0.00x0"


@both_versions
def test_timed_orders_outlast_closes_and_end_on_time(start, version):
    server = start(clock={"calendar": "new-york"})
    bot = server.log_on("BOT", version)
    bot.ask(buy("time", more="59=6|126=20270105-16:00:00"), buy("day", more="59=6|432=20270104"))
    bot.ask(
        buy("saturday", more="59=6|432=20270109"), replace("later", "time", "126=20270105-17:00:00")
    )
    server.http("POST", "/clock/skip", {"to": "2027-01-12T10:00:00"})
    assert only([each for each in bot.ask() if each[35] == "8"], 11, 150, 60) == [
        "11=day|150=C|60=20270104-21:00:00.000",
        "11=later|150=C|60=20270105-17:00:00.000",
        "11=saturday|150=C|60=20270108-21:00:00.000",
    ]


REFUSED = {
    "40=4": "StopPx (99) is missing",
    "40=4|99=1.005": "stop price 1.005 is off the tick",
    "40=3|99=1": "a stop order has no limit",
    "40=2|99=1": "use OrdType (40) 3 stop or 4 stop limit",
    "40=4|99=1|59=3": "a stop order cannot be IOC or FOK",
    "40=4|99=1|18=6": "a stop order cannot be post only",
    "40=2|59=6": "needs one expiry",
    "40=2|432=20270105": "needs the time in force GTD",
    "40=2|59=6|432=20270103": "2027-01-03 has passed",
    "40=2|59=6|126=20270104-15:00:00": "expiry time has passed",
    "40=2|59=6|126=99991231-00:00:00": "before the year 2100",
    "40=2|111=1.5": "MaxFloor (111) 1.5 is not allowed",
    "40=2|111=1": "must show at least 2",
    "40=2|111=5|18=G": "a reserve order cannot be all or none",
    "40=2|110=20001": "is over the order's 20000",
    "40=2|110=2|9400=SEEK": "a minimum quantity order cannot be routed",
}


def test_what_does_not_compose_is_refused_by_name(server):
    bot = server.log_on("BOT")
    for number, (tags, words) in enumerate(REFUSED.items()):
        [report] = bot.ask(f"35=D|11={number}|55={SPY}|54=1|38=20000|44=1|{tags}")
        assert report[150] == "8" and words in report[58], tags


@both_versions
def test_a_single_quote_is_the_makers_quote(server, version):
    maker, quote = server.log_on("MM1", version), f"35=S|55={SPY}|100=ISE|132=1|134=5|117="
    assert only(maker.ask(f"{quote}a|133=1.10|135=7"), 35, 117, 297) == ["35=b|117=a|297=0"]
    assert only(maker.ask(f"{quote}b|133=0.90|135=7"), 297, 300) == ["297=5|300=7"]
    server.log_on("BOT").ask(buy("x", 2, "1.10", "100=ISE"))
    assert only(maker.ask(f"{quote}c|301=0"), 11, 32) == ["11=a|32=2"]
    assert server.http("GET", f"/nbbo/{SPY}")["offer"] is None


def test_the_python_clients_and_explain(server):
    control = Controller(port=server.http_port)
    with BlockingTrader("BOT", port=server.fix_port) as bot:
        order = bot.sell(
            "XYZ", 100, "market", stop_price=49, time_in_force="gtd", expires=date(2027, 1, 5)
        )
        bot.replace(order, stop_price=49.5, expires=datetime.fromisoformat("2027-01-04T11:00"))
        whole = control.buy(
            "XYZ", 100, "49.40", all_or_none=True, time_in_force="gtd", expires=date(2027, 1, 5)
        )
        assert (whole["expires"], whole["working_price"]) == ("2027-01-05", None)
        [row] = control.orders("BOT")
        assert (row["stop_price"], row["expires"]) == (Decimal("49.5"), "2027-01-04T11:00:00-05:00")
        unseen = control.book("XYZ", "EDGA")["books"][0]["unseen"]
        assert {each["id"] for each in unseen} == {order.id, whole["id"]}
        control.quote("XYZ", "49.00", "49.50", 100)
        assert bot.wait_filled(order).average_price == Decimal("49.40")
    steps = [each["text"] for each in control.explain(order.id)["steps"] if each["rule"] == "stop"]
    assert steps[-1] == "elected by an offer of 49.50"


def test_a_script_enters_them(start):
    order = {"symbol": SPY, "side": "buy", "quantity": 9, "price": 1, "shown": 2}
    timed = {"time_in_force": "gtd", "expires": "2027-01-04T10:00:05"}
    server = start(script=[{"after": 1, "order": order | timed}])
    server.advance(4.9)
    assert server.http("GET", f"/nbbo/{SPY}")["bid_size"] == 2
    server.advance(0.1)
    assert server.http("GET", "/orders")[0]["status"] == "expired"
