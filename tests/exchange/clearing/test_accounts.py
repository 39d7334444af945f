"""Accounts as a bot and its test meet them, over FIX and HTTP."""

import json
import re
from decimal import Decimal

import pytest
from typer.testing import CliRunner

from firmquote.cli.app import app
from firmquote.client import Controller
from tests.gateway.fix_orders import buy, sell
from tests.journal.trading import as_if_killed, log_on_again
from tests.wire import HOST, only

STRIKES = {"expiries": ["2027-01-15", "2027-02-19"], "strikes": [40, 45, 50, 55, 60]}
NO_FEES = {"fees": {"maker": 0, "taker": 0, "auction": 0, "routing": 0}}
FIGURES = ("cash", "equity", "requirement", "buying_power")


def xyz(name, expiry="270115"):
    return f"XYZ{expiry}{name[0]}000{name[1:]}000"


class Desk:
    """XYZ is at 50, and NOM charges nothing."""

    def __init__(self, start, margin, cash, role="trader", **more):
        members = {"BOT*": {"role": role, "account": {"cash": cash, "margin": margin}}}
        more = {"venues": {"NOM": NO_FEES}} | more
        self.server = start(members=members, options={"XYZ": STRIKES}, **more)
        self.control = Controller(HOST, self.server.http_port)
        self.ids = 0

    def log_on(self):
        self.bot = self.server.log_on("BOT")
        return self

    def send(self, size, symbol, price, more=""):
        """Nothing if it is accepted, else the reject's text."""
        self.ids += 1
        side = buy if size > 0 else sell
        first = self.bot.ask(side(f"o{self.ids}", abs(size), price, more, symbol))[0]
        assert first.only(150, 103) in ("150=0", "150=8|103=3"), first
        return first[58] if first[150] == "8" else ""

    def set(self, cash=None, **positions):
        named = {k if k == "XYZ" else xyz(k): net for k, net in positions.items()}
        return self.control.set_account("BOT", cash=cash, positions=named)

    def figures(self, *keys):
        account = self.control.account("BOT")
        return tuple(account[key] for key in keys or FIGURES)


@pytest.fixture
def desk(start):
    return lambda *terms, **more: Desk(start, *terms, **more).log_on()


def test_working_orders_hold_buying_power_and_a_reject_gives_both_amounts(desk):
    it = desk("cash", 1000)
    assert it.send(6, xyz("C50"), "1.00") == ""
    text = it.send(5, xyz("C55"), "1.00")
    assert (
        text == "not enough buying power: the order needs $500.00 and the buying power is $400.00"
    )
    assert it.figures() == (1000, 1000, 0, 400)
    replace = f"35=G|41=o1|55={xyz('C50')}|54=1|40=2|44=1.00"
    (refused,) = it.bot.ask(f"{replace}|11=more|38=11")
    assert refused[35] == "9" and "$1100.00" in refused[58] and "$1000.00" in refused[58]
    assert only(it.bot.ask(f"{replace}|11=all|38=10"), 150) == ["150=5"]
    it.bot.ask(f"35=F|11=c|41=all|55={xyz('C50')}|54=1")
    assert it.figures("buying_power") == (1000,)


def test_fees_count_and_positions_are_marked(desk):
    it = desk("cash", 1000, venues={})
    it.control.quote(xyz("C50"), "0.90", "1.00")
    assert "$1004.50" in it.send(10, xyz("C50"), "1.00")
    assert it.send(4, xyz("C50"), "1.00") == ""
    assert it.figures("cash", "long_market_value", "equity", "last_equity") == (
        Decimal("598.20"), 380, Decimal("978.20"), 1000,
    )  # fmt: skip
    it.control.skip(86_400)
    assert it.figures("last_equity") == (Decimal("998.20"),)  # at the last sale
    it.control.move_stock("XYZ", 52)
    it.control.skip(12 * 86_400)
    assert it.figures() == (Decimal("1398.20"), Decimal("1398.20"), 0, Decimal("1398.20"))


def test_a_market_order_is_priced_where_it_would_reach(desk):
    it = desk("cash", 1000)
    assert "$5000.00" in it.send(1, xyz("C50"), None)  # with no price, it may cost the stock's
    it.control.sell(xyz("C50"), 2, "1.00")
    it.control.sell(xyz("C50"), 9, "4.00")
    assert "$1200.00" in it.send(3, xyz("C50"), None)
    assert it.send(2, xyz("C50"), None) == ""


@pytest.mark.parametrize("margin", ["cash", "worst-loss"])
def test_a_secured_put_and_a_covered_call(desk, margin):
    it = desk(margin, 4400)
    assert it.send(-1, xyz("P45"), "1.00") == ""
    assert "$4400.00" in it.send(-1, xyz("P45", "270219"), "1.00")
    assert "cannot have" in it.send(-1, xyz("C55"), "1.00")
    it.set(XYZ=100)
    assert it.send(-1, xyz("C55"), "1.00") == ""
    assert "cannot have" in it.send(-1, xyz("C60"), "1.00")
    assert "cannot have" in it.send(-1, "XYZ", "50.00")


REQUIREMENTS = [
    ({"P45": -1}, 4500, 4500, 700),
    ({"P45": -1, "C55": -1}, 9500, 9500, 900),
    ({"P40": 1, "P45": -1, "C55": -1, "C60": 1}, 9500, 500, 500),
    ({"C45": 1, "C55": -1}, 5000, 0, 0),
    ({"XYZ": 100, "C55": -1, "C60": 1}, 0, 2500, 2500),
    ({"XYZ": -100}, 5000, 2500, 2500),
]


@pytest.mark.parametrize(("column", "margin"), list(enumerate(["cash", "worst-loss", "reg-t"])))
def test_requirements(desk, column, margin):
    it = desk(margin, 10_000)
    for name in ("P45", "C55"):
        it.control.quote(xyz(name), "1.95", "2.05")
    for positions, *expected in REQUIREMENTS:
        assert it.set(**positions)["requirement"] == expected[column], positions
        it.set(**dict.fromkeys(positions, 0))


def test_the_broker_takes_the_largest_expiry_and_lets_only_a_later_long_cover(desk):
    it = desk("worst-loss", 10_000)
    later = {xyz("P40", "270219"): 1, xyz("P50", "270219"): -1}
    it.set(P40=1, P45=-1, C50=1)
    assert it.control.set_account("BOT", positions=later)["requirement"] == 1000
    assert "cannot have" in it.send(-1, xyz("C50", "270219"), "1.00")
    it.control.set_account("BOT", positions={xyz("C50", "270219"): 1, xyz("C50"): 0})
    assert it.send(-1, xyz("C50"), "1.00") == ""


def test_a_deficit_is_told_and_only_closing_orders_pass(desk):
    it = desk("worst-loss", 0)
    it.set(cash=-1900, XYZ=100, P40=1, P45=-1, C60=2)
    assert it.figures("buying_power", "deficit") == (100, 0)
    it.control.move_stock("XYZ", 44)
    assert it.figures("buying_power", "deficit") == (-200, 200)
    assert "is -$200.00" in it.send(1, xyz("C55"), "0.05")
    assert "uncovers a short" in it.send(-1, xyz("P40"), "0.50")
    assert "buying power" in it.send(2, xyz("P45"), "0.05")
    assert it.send(1, xyz("P45"), "9.00") == ""
    assert "buying power" in it.send(1, xyz("P45"), "0.05")
    assert it.send(-2, xyz("C60"), "0.05") == ""
    assert it.send(-101, "XYZ", "44.00") != ""
    assert it.send(-100, "XYZ", "0.01") == ""
    assert it.control.trades() == []
    it.set(cash=0)
    told = it.control.timeline(types="deficit", member="BOT")
    assert [each["deficit"] for each in told] == [200, 0]


def test_the_house_has_the_other_side_of_what_is_set(desk):
    it = desk("reg-t", 500)
    it.set(XYZ=100, C45=-3)
    assert it.set(XYZ=40)["cash"] == 500
    assert it.control.positions("CTL-HOUSE") == {"XYZ": -40, xyz("C45"): 3}
    assert it.figures("equity", "last_equity", "short_market_value") == (1000, 1000, -1500)
    bad = {"cash": 1, "positions": {"XYZ": 1, "NOPE": 1}}
    assert it.server.request("PATCH", "/accounts/BOT", bad)[0] == 404
    assert it.figures("cash", "equity") == (500, 1000)
    it.control.skip(13 * 86_400)
    assert it.control.positions("BOT") == {"XYZ": 40}
    assert it.figures("cash", "equity") == (-1000, 1000)
    assert it.control.account("BOT2")["cash"] == 500
    assert it.server.request("GET", "/accounts/OTHER")[0] == 404
    assert it.server.request("PATCH", "/accounts/OTHER", {"cash": 1})[0] == 404


def test_the_entries_of_a_mass_quote_add_up_and_a_new_quote_frees_the_old(desk):
    it = desk("reg-t", 1000, role="maker")
    entries = "".join(f"|299={n}|55={xyz(n)}|132=1.00|134=6" for n in ("C50", "C55"))
    (answer,) = it.bot.ask(f"35=i|117=q|301=2|296=1|302=1|295=2{entries}")
    assert (answer.all(299)[-1], answer.all(368)) == ("C55", ["3"])
    it.control.quote(xyz("C50"), "1.00", size=10, member="BOT")
    assert it.figures("held") == (1000,)


def spread(it, units, price, **legs):
    """Nothing if it is accepted, else the reject's text."""
    it.ids += 1
    group = "".join(f"|600={xyz(k)}|623={abs(n)}|624={1 if n > 0 else 2}" for k, n in legs.items())
    pricing = "40=1" if price is None else f"40=2|44={price}"
    first = it.bot.ask(f"35=AB|11=o{it.ids}|555={len(legs)}{group}|38={units}|{pricing}")[0]
    assert first.only(150, 103) in ("150=0", "150=8|103=3"), first
    return first[58] if first[150] == "8" else ""


def test_a_condor_needs_its_width_less_its_credit_and_closes_in_a_deficit(desk):
    it = desk("worst-loss", 262, venues={"PHLX": NO_FEES})
    condor = {"P40": 1, "P45": -1, "C55": -1, "C60": 1}
    assert "needs $263.00" in spread(it, 1, "-2.37", **condor)
    assert spread(it, 1, "-2.38", **condor) == ""
    assert it.figures("held", "buying_power") == (262, 0)
    legs = [(xyz(name), "sell" if net > 0 else "buy", 1) for name, net in condor.items()]
    for name, bid, offer in (
        ("P40", 0.5, 1),
        ("P45", 1.5, 2.5),
        ("C55", 1.5, 2.5),
        ("C60", 0.5, 1),
    ):
        it.control.quote(xyz(name), bid, offer, venue="PHLX")
    it.control.spread(legs, 1, "2.38")
    assert it.figures("cash", "requirement", "buying_power") == (500, 500, 0)
    assert only(it.bot.ask(), 150) == ["150=F"] * 5
    it.set(cash=0)
    closing = {name: -net for name, net in condor.items()}
    assert spread(it, 2, "1.00", **closing) != ""
    assert spread(it, 1, "1.00", **closing) == ""
    assert spread(it, 1, "1.00", **closing) != ""
    assert it.send(-1, xyz("C60"), "0.90") != ""


def test_a_covered_call_rolls_and_a_market_spread_is_priced_by_its_legs(desk):
    it = desk("worst-loss", 0, venues={"PHLX": NO_FEES})
    it.set(cash=-2400, XYZ=100, C55=-1)
    assert spread(it, 1, "0.50", C55=1, C60=-1) == ""
    assert "cannot have" in it.send(-1, xyz("C60"), "0.10")
    it.control.quote(xyz("P50"), "2.00", "2.10", venue="PHLX")
    it.control.quote(xyz("P45"), "0.50", "0.60", venue="PHLX")
    assert "needs $160.00 and the buying power is $50.00" in spread(it, 1, None, P50=1, P45=-1)


def test_a_stock_order_may_stop_one_share_short_of_covering(desk):
    it = desk("reg-t", 3000)
    it.set(C50=-1)
    text = it.send(100, "XYZ", "50.00")
    assert "needs $2475." in text and "is $2000.00" in text


def test_a_stop_holds_what_it_would_pay_at_its_stop_price(desk):
    it = desk("cash", 1000)
    it.control.quote(xyz("C50"), "0.90", "1.00")
    stop = f"55={xyz('C50')}|54=1|38=4|40=3"
    assert only(it.bot.ask(f"35=D|11=a|{stop}|99=2.00"), 150) == ["150=0"]
    assert it.figures("held") == (800,)
    (refused,) = it.bot.ask(f"35=G|11=b|41=a|{stop}|99=2.60")
    assert "needs $1040.00" in refused[58]


def test_ctl_shows_and_sets_an_account(desk):
    port = ["--http-port", str(desk("cash", 1000).server.http_port)]
    change = ["--cash", "12.50", "--position", "XYZ=2"]
    for options in (change, []):
        shown = CliRunner().invoke(app, ["ctl", "account", "BOT", *options, *port])
        assert json.loads(shown.output)["equity"] == "112.50"


def test_a_cross_is_checked(desk):
    it = desk("cash", 100)
    it.control.quote(xyz("C50"), "1.00", "1.20", venue="BOX")
    sides = "552=2|54=1|11=c|38=5|54=2|11=i|38=5"
    answers = it.bot.ask(f"35=s|548=x|549=1|550=1|{sides}|55={xyz('C50')}|40=2|44=1.10")
    assert only(answers, 150, 103) == ["150=8|103=3"] * 2


@pytest.mark.parametrize("storage", [{}, {"snapshot_every": 1}], ids=str)
def test_an_account_survives_a_kill(start, tmp_path, storage):
    storage = {"data_dir": tmp_path} | storage
    it = Desk(start, "reg-t", 5000, storage=storage).log_on()
    it.control.quote(xyz("P45"), "1.00", "1.10")
    it.send(-2, xyz("P45"), "1.00")
    it.set(cash=3000, XYZ=10)
    it.control.skip(86_400)
    it.send(9, xyz("C50"), "1.00")
    before = it.control.account("BOT")
    as_if_killed(it.server, tmp_path)
    again = Desk(start, "reg-t", 5000, storage=storage)
    assert again.control.account("BOT") == before and before["held"] == 900
    again.bot, again.ids = log_on_again(again.server, "BOT", it.bot.next_out)[0], it.ids
    assert f"is ${before['buying_power']}" in again.send(20, xyz("C50"), "1.00")


@pytest.mark.parametrize(
    ("margin", "size", "symbol", "price", "needs"),
    [
        ("worst-loss", 1000, "XYZ", "24.00", 12000),
        ("reg-t", 1000, "XYZ", "45.00", 22500),
        ("cash", 1000, "XYZ", "24.00", 24000),
        ("worst-loss", -1000, "XYZ", "76.00", 25000),
        ("reg-t", -20, xyz("C50"), "12.00", 20000),
    ],
)
def test_a_limit_far_from_the_mark_is_no_profit_to_spend(desk, margin, size, symbol, price, needs):
    it = desk(margin, 10_000)
    it.control.quote(xyz("C50"), "1.00", "1.10")
    needed = re.search(r"needs \$([\d.]+)", it.send(size, symbol, price))[1]
    assert needs <= Decimal(needed) <= needs + 10  # with fees
