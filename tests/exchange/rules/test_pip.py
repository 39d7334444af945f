"""BOX's Price Improvement Period, and the surrender quantity of SR-BX-2010-083."""

import pytest

from tests.exchange.rules.pit import XYZ, Pit
from tests.gateway.fix_orders import both_versions
from tests.wire import only


@pytest.fixture
def pit(pit):
    pit.quote("MM3", "ISE", 1.00, 10, 1.20, 10)
    return pit


def cross(pit, size=100, price=1.20, tags="", names="ci", initiator=""):
    customer, other = pit.side(True), pit.side(False)
    sides = f"54={customer}|11={names[0]}|38={size}|54={other}|11={names[1]}|38={size}|{initiator}"
    terms = f"55={pit.symbol}|40=2|44={pit.price(price)}|{tags}"
    return f"35=s|548=x|549=1|550={customer}|552=2|{sides}|{terms}"


def begin(pit, *terms, member="BOT", **more):
    return pit.ask(cross(pit, *terms, **more), member)


def respond(pit, name, size, price, tags="", member="MM1"):
    return pit.sell(name, size, price, f"9370=A1|{tags}", "BOX", member)


def won(reports, name="i"):
    """One order's fills, as size and price."""
    return [
        each[len(name) + 1 : -4] for each in reports if each.startswith(f"{name} ") and "@" in each
    ]


@both_versions
def test_unanswered_it_fills_at_the_start_price_after_a_second(pit, version):
    pit.members["MM1"] = pit.server.log_on("MM1", version)
    bot = pit.server.log_on("BOT", version)
    assert only(bot.ask(cross(pit)), 11, 150) == ["11=c|150=0", "11=i|150=0"]
    (notice,) = pit.notices("MM1")
    assert notice.only(23, 28, 55, 207, 54) == f"23=A1|28=N|55={XYZ}|207=BOX|54={pit.side(True)}"
    assert (pit.price(notice[44]), notice[58]) == ("1.20", "PIP: size=100")
    assert notice[62] == "20270104-15:00:01.000"
    pit.server.advance(0.999)
    assert bot.ask() == []
    pit.server.advance(0.001)
    assert only(bot.ask(), 11, 39, 32, 30) == [f"11={n}|39=2|32=100|30=BOX" for n in "ci"]
    assert pit.sales() == ["100 @ 1.20 B"] and "a" in [getattr(m, "type", "") for m in pit.messages]


def test_notices_go_to_makers_and_those_who_ask_and_follow_the_best_price(pit):
    pit.member("ASKS", "9605=Y"), pit.member("SILENT")
    begin(pit)
    respond(pit, "r", 10, 1.17)
    respond(pit, "worse", 10, 1.19)
    pit.cancel("x", "r", "MM1")
    pit.sell("s", 30, 1.00, venue="BOX")
    told = [f"{each[28]} {pit.price(each[44])} {each[38]}" for each in pit.notices("ASKS")]
    assert told == ["N 1.20 100", "R 1.17 100", "R 1.19 100", "R 1.19 70"]
    assert pit.notices("SILENT") == []
    assert pit.nbbo() == ("1.00", "1.20")


@pytest.mark.parametrize(
    ("surrender", "answered", "initiator"),
    [(0, 100, 40), (60, 100, 40), (61, 100, 39), (70, 100, 30), (70, 25, 75), (100, 100, 0)],
)
def test_the_initiators_share(pit, surrender, answered, initiator):
    begin(pit, tags=f"9461={surrender}")
    respond(pit, "r", answered, 1.20)
    reports = pit.wait(1)
    assert won(reports) == ([f"{initiator} @ 1.20"] if initiator else [])
    assert reports[-1] == "i cancelled" and sum(int(f.split()[0]) for f in won(reports, "c")) == 100
    assert won(pit.reports("MM1"), "r") == [f"{100 - initiator} @ 1.20"]


def test_better_prices_go_first_and_equal_ones_by_time(pit):
    begin(pit)
    for name, size, price in [("a", 30, 1.20), ("b", 30, 1.20), ("best", 20, 1.17)]:
        respond(pit, name, size, price)
    assert won(pit.wait(1), "c") == ["20 @ 1.17", "40 @ 1.20", "30 @ 1.20", "10 @ 1.20"]
    assert pit.reports("MM1") == [
        *["best 20 @ 1.17 BOX", "a 30 @ 1.20 BOX", "b 10 @ 1.20 BOX"],
        "b cancelled",
    ]


@pytest.mark.parametrize(("capacity", "initiator"), [(0, 20), (2, 20), (1, 40)])
def test_the_initiator_yields_to_customers_and_broker_dealers(pit, capacity, initiator):
    begin(pit)
    respond(pit, "r", 80, 1.20, f"204={capacity}", "OTHER")
    assert won(pit.wait(1)) == [f"{initiator} @ 1.20"]


def test_a_members_own_response_waits_for_a_later_customer(pit):
    begin(pit, 10)
    respond(pit, "firm", 10, 1.18, "204=1", "OTHER")
    respond(pit, "customer", 8, 1.18, "204=0", "OTHER")
    assert pit.wait(1, "OTHER")[:2] == ["customer 8 @ 1.18 BOX", "firm 2 @ 1.18 BOX"]


def test_a_maker_that_bettered_its_price_yields_only_to_those_before_it(pit):
    begin(pit, member="MM2")
    respond(pit, "early", 10, 1.18, member="OTHER")
    assert pit.replace("j", "i", 100, 1.18, "MM2", buying=False) == ["j replaced"]
    respond(pit, "late", 90, 1.18, member="OTHER")
    assert won(pit.wait(1, "MM2"), "j") == ["40 @ 1.18"]
    assert won(pit.reports("OTHER"), "late") == ["50 @ 1.18"]


@pytest.mark.parametrize(
    ("limit", "fills"), [(None, ["10 @ 1.15", "32 @ 1.18"]), (1.17, ["36 @ 1.18"]), (1.19, [])]
)
def test_auto_match_takes_equal_size_and_then_its_share_of_the_rest(pit, limit, fills):
    begin(pit, tags="9040=1" + (f"|9044={pit.price(limit)}" if limit else ""))
    respond(pit, "a", 10, 1.15)
    respond(pit, "b", 100, 1.18)
    assert won(pit.wait(1)) == fills


def test_a_response_can_only_get_better(pit):
    begin(pit)
    assert respond(pit, "high", 10, 1.21) == ["high rejected"]
    assert respond(pit, "low", 10, 0.99) == ["low rejected"] and "through" in pit.last[58]
    assert pit.buy("same", 10, 1.18, "9370=A1", "BOX", "MM1") == ["same rejected"]
    respond(pit, "r", 10, 1.18)
    for name, original, size, price, answer in [
        ("a", "r", 10, 1.19, "refused 102=2"),
        ("b", "r", 5, 1.18, "refused 102=2"),
        ("d", "r", 20, 1.18, "replaced"),
        ("e", "d", 5, 1.17, "replaced"),
    ]:
        assert pit.replace(name, original, size, price, "MM1", False) == [f"{name} {answer}"]
    assert pit.wait(1, "MM1") == ["e 5 @ 1.17 BOX"]
    assert respond(pit, "late", 10, 1.18) == ["late rejected"] and pit.last[103] == "4"


def test_a_response_needs_no_venue_and_lasts_even_if_it_is_ioc(pit):
    begin(pit)
    assert pit.ask(f"35=D|11=r|{pit.terms(False, 5, 1.19)}|9370=A1|59=3", "MM1") == ["r new"]
    assert pit.wait(1, "MM1") == ["r 5 @ 1.19 BOX"]


def test_neither_side_can_leave(pit):
    pit.member("BOT", "8013=Y")
    begin(pit)
    assert pit.cancel("x", "c") + pit.cancel("y", "i") == ["x refused 102=2", "y refused 102=2"]
    assert pit.replace("a", "c", 100, 1.15) == ["a refused 102=2"]
    for name, size, price in [("b", 50, 1.19), ("d", 100, 1.21), ("e", 100, 1.20)]:
        assert pit.replace(name, "i", size, price, buying=False) == [f"{name} refused 102=2"]
    assert pit.ask("35=q|11=all|530=7", "BOT") == []
    pit.member("BOT").ask("35=5")
    pit.server.advance(1)
    assert pit.sales() == ["100 @ 1.20 B"]


def test_the_start_price_is_held_to_the_nbbo(pit):
    assert begin(pit, 10, 1.21) == ["c rejected", "i rejected"]
    assert f"start at {pit.price(1.20)} or better" in pit.last[58]
    assert begin(pit, 10, 0.99, names="de") == ["d rejected", "e rejected"]
    pit.offer("MM2", "BOX", 1.20, 5)
    assert begin(pit, 10, 1.20, names="fg") == ["f rejected", "g rejected"]
    assert f"start at {pit.price(1.19)} or better" in pit.last[58]
    assert begin(pit, 10, 1.19, names="hj") == ["h new", "j new"]


def test_a_series_has_one_auction_at_a_time(pit):
    begin(pit)
    assert begin(pit, names="de") == ["d rejected", "e rejected"] and pit.last[103] == "99"
    pit.wait(1)
    assert begin(pit, names="fg") == ["f new", "g new"]


def test_a_slid_order_trades_first_even_under_self_trade_prevention(pit):
    pit.member("BOT", "7928=B")
    pit.sell("own", 30, 1.00, venue="BOX", member="BOT")
    assert won(begin(pit, 100, 1.04), "c") == ["30 @ 1.00"]
    assert won(pit.wait(1), "c") == ["70 @ 1.04"]


@pytest.mark.parametrize(
    ("price", "ends"), [(None, True), (1.20, True), (1.15, True), (1.10, False)]
)
def test_an_unrelated_order_on_the_customers_side_may_end_it(pit, price, ends):
    begin(pit, 10)
    respond(pit, "r", 50, 1.15)
    assert not won(pit.buy("u", 5, price, venue="BOX", member="OTHER"), "u")
    assert won(pit.reports(), "c") == (["10 @ 1.15"] if ends else [])


def test_a_routed_order_ends_it_and_then_trades_once(pit):
    pit.offer("MM2", "BOX", 1.15, 5)
    begin(pit, 10, 1.14)
    routed = pit.buy("u", 8, 1.15, "9400=SEEK", "NOM", "OTHER")
    assert routed == ["u new", "u 5 @ 1.15 BOX"] and pit.shows("NOM") == "1.15x3 0.00x0"
    assert won(pit.reports(), "c") == ["10 @ 1.14"]


@pytest.mark.parametrize(("bidding", "price"), [(0, "1.00"), (5, "1.01")])
def test_a_marketable_order_on_the_other_side_trades_at_once(pit, bidding, price):
    pit.quote("MM2", "BOX", 1.00, bidding)
    begin(pit)
    assert pit.sell("u", 30, 1.00, venue="BOX") == ["u new", f"u 30 @ {price} BOX"]
    assert won(pit.wait(1), "c") == [f"30 @ {price}", "70 @ 1.20"]


def test_it_ends_when_an_unrelated_order_fills_the_customer(pit):
    begin(pit, 10)
    respond(pit, "r", 5, 1.15)
    pit.sell("u", 10, None, venue="BOX")
    assert pit.reports() == ["c 10 @ 1.00 BOX", "i cancelled"]
    assert pit.reports("MM1") == ["r cancelled"]


def test_an_unrelated_order_that_rests_competes_and_stays(pit):
    begin(pit, 10)
    assert pit.sell("u", 30, 1.15, venue="BOX") == ["u new"]
    assert won(pit.wait(1), "c") == ["10 @ 1.15"]
    assert pit.shows("BOX") == "0.00x0 1.15x20"


def test_a_halt_ends_it_with_the_customer_filled(pit):
    begin(pit)
    respond(pit, "r", 10, 1.18)
    pit.halt()
    assert won(pit.reports(), "c") == ["10 @ 1.18", "90 @ 1.20"]
    assert begin(pit, names="de") == ["d rejected", "e rejected"] and pit.last[103] == "2"


def test_so_does_an_outage(pit):
    begin(pit)
    assert won(pit.take_down("BOX"), "c") == ["100 @ 1.20"]


def test_so_does_the_close(open_pit):
    pit = open_pit(clock={"calendar": "new-york", "start": "2027-01-04T15:59:59.5"})
    begin(pit)
    assert won(pit.wait(0.5), "c") == ["100 @ 1.20"]
    assert begin(pit, names="de") == ["d rejected", "e rejected"] and pit.last[103] == "2"


@pytest.mark.parametrize(
    ("old", "new", "text"),
    [
        ("549=1", "549=2", "CrossType (549)"),
        ("550=1", "550=0", "the customer's side"),
        ("11=c|", "11=c|204=1|", "must be a customer's"),
        ("11=i|", "11=i|204=5|", "not a market maker"),
        ("11=i|38=100", "11=i|38=99", "same quantity"),
        ("11=i", "11=c", "already used"),
        ("44=1.20", "44=1.195", "off the tick"),
        ("44=1.20", "", "Price (44) is missing"),
        ("40=2", "40=1", "start price in 44"),
        ("40=2", "40=2|100=NOM", "NOM runs no PIP"),
        ("40=2", "40=2|9461=101", "use 0 to 100"),
        ("40=2", "40=2|9044=1.10", "needs 9040=1"),
        ("40=2", "40=2|9040=1|9044=1.21", "auto-match limit"),
    ],
)
def test_a_bad_cross_is_rejected_on_both_sides(shared_server, old, new, text):
    pit = Pit(shared_server)
    reports = pit.member("BOT").ask(cross(pit).replace(old, new))
    assert only(reports, 150, 54) == ["150=8|54=1", "150=8|54=2"]
    assert text in reports[0][58]
