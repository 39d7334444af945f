"""Expiry, exercise, assignment and dividends, through sockets."""

import asyncio
from decimal import Decimal

import pytest
from typer.testing import CliRunner

from firmquote.cli.app import app
from firmquote.client import (
    Activity,
    BlockingTrader,
    ControlError,
    Controller,
    Fill,
    RejectedError,
    Trader,
)
from tests.journal.other_rules import change_rules
from tests.journal.trading import as_if_killed
from tests.wire import HOST, only

CALL, PUT = "XYZ270115C00050000", "XYZ270115P00050000"
DELIVERY = {"clearing": {"settlement": "delivery"}}
AFTER_EXPIRY = "2027-01-16T10:00:00"


class Desk(Controller):
    def __init__(self, server):
        super().__init__(HOST, server.http_port, token="")
        self.server = server

    def cross(self, buyer, seller, symbol, size, price="1.00"):
        self.sell(symbol, size, price, member=seller)
        assert self.buy(symbol, size, price, member=buyer)["filled"] == size

    def close_at(self, price):
        self.move_stock("XYZ", price)
        self.skip(to=AFTER_EXPIRY)

    def told(self, member):
        rows = [each for each in self.activities(member) if each["type"] != "fill"]
        return [f"{it['type']} {it['quantity']} {it['symbol']} {it['price']}" for it in rows]

    def trader(self, name="BOT", **options):
        return BlockingTrader(name, HOST, self.server.fix_port, **options)


@pytest.fixture
def open_desk(start):
    return lambda name="blank", **more: Desk(start(name, **DELIVERY | more))


@pytest.fixture
def desk(open_desk):
    return open_desk()


def test_a_cent_in_the_money_is_exercised_unless_declined(desk):
    desk.cross("A", "B", CALL, 5)
    desk.cross("A", "B", PUT, 1)
    assert desk.exercise("A", CALL, 2, decline=True)["declined"] == 2
    desk.close_at("50.01")
    assert desk.told("B") == [
        f"assignment 3 {CALL} 0.00",
        "settlement -300 XYZ 50.00",
        f"expiry 2 {CALL} 0.00",
        f"expiry 1 {PUT} 0.00",
    ]
    rows = desk.request("GET", "/reports/statement", table="expired")["tables"][0]["rows"]
    assert [(it["exercised"], it["assigned"]) for it in rows] == [(3, 0), (0, 0), (0, 3), (0, 0)]
    [shares] = desk.request("GET", "/positions", member="A")
    assert (shares["net"], shares["average_price"], shares["cost_basis"]) == (300, 50, 15_000)
    assert [each["text"] for each in desk.timeline(types="clearing", member="A")][:3] == [
        f"A declines to exercise 2 {CALL} at expiry",
        f"A exercised 3 {CALL}",
        f"A bought 300 XYZ at 50.00 for {CALL}",
    ]


def test_a_european_class_settles_in_cash_beside_the_others(open_desk):
    index = {"stock": "XYZ", "style": "european", "months": 1, "strikes": [50]}
    desk, european = open_desk(options={"XYZE": index}), "XYZE270115P00050000"
    desk.cross("A", "B", european, 2)
    desk.cross("A", "B", PUT, 1)
    with pytest.raises(ControlError, match="is European"):
        desk.exercise("A", european)
    desk.close_at("47")
    assert desk.told("A")[-1] == f"settlement -2 {european} 3.00"
    assert desk.positions("A") == {"XYZ": -100}


def test_bad_requests_are_refused_and_change_nothing(desk):
    desk.cross("A", "B", CALL, 5)
    for call, words in [
        (lambda: desk.exercise("A", CALL, 6), "A is long 5 .* cannot be 6"),
        (lambda: desk.exercise("A", CALL, 0), "at least one"),
        (lambda: desk.exercise("B", CALL), "B is long 0"),
        (lambda: desk.exercise("A", "XYZ"), "is a stock"),
        (lambda: desk.assign("NOBODY", CALL), "NOBODY is short 0"),
        (lambda: desk.assign("B", "NOPE"), "unknown series"),
        (lambda: desk.activities(types="bust"), "not one of"),
    ]:
        with pytest.raises(ControlError, match=words):
            call()
    assert desk.told(None) == []


def test_a_forced_assignment_spares_real_longs(desk):
    desk.cross("A", "B", PUT, 2)
    desk.cross(None, "B", PUT, 2)
    port = ["--http-port", str(desk.http_port)]
    assert CliRunner().invoke(app, ["ctl", "assign", "B", PUT, "2", *port]).exit_code == 0
    assert (desk.positions("A"), desk.positions("B")) == ({PUT: 2}, {PUT: -2, "XYZ": 200})


def test_a_bust_restores_the_average_price_but_cannot_undo_an_exercise(desk):
    for price in ("1.00", "2.00", "4.00"):
        desk.cross("A", "B", CALL, 1, price)
    desk.exercise("A", CALL, 1)
    desk.bust(2)
    [position] = desk.request("GET", "/positions", member="A", symbol=CALL)
    assert (position["average_price"], position["realised"]) == (Decimal("2.5"), -250)
    desk.bust(3)
    with pytest.raises(ControlError, match="A has since exercised"):
        desk.bust(1)
    desk.request("POST", "/trades/1/correct", {"price": "0.90", "force": True})
    [fill] = desk.activities("A", types="fill")
    assert (fill["price"], fill["trade_id"], fill["order_id"]) == (Decimal("0.90"), 1, 2)
    assert desk.activities("A", after=fill["id"], limit=1)[0]["type"] == "exercise"


def test_fix_reports_positions_and_takes_instructions(desk):
    bot, old = desk.server.log_on("A"), desk.server.log_on("B", "4.2", "9620=Y")
    desk.cross("A", "B", CALL, 5)
    bot.ask()
    assert only(bot.ask("35=AN|710=r|724=0|263=1"), 35, 727, 55, 704) == [
        "35=AO|727=1",
        f"35=AP|727=1|55={CALL}|704=5",
    ]
    request = f"35=AL|710=x|709=1|712=1|55={CALL}|702=1|703=EX|704=2"
    answer, option, shares = bot.ask(request)
    assert answer.only(35, 710, 722, 704) == "35=AM|710=x|722=0|704=2"
    assert (option.all(703), option.all(704), option.all(705)) == (
        ["FIN", "EX"],
        ["3", "0"],
        ["0", "2"],
    )
    assert shares.only(55, 704, 730, 708) == "55=XYZ|704=200|730=50.00|708=-10000.00"
    assert only(bot.ask(request), 35, 722) == ["35=AM|722=2"]
    bot.ask("35=AN|710=s|263=2")
    desk.exercise("A", CALL)
    assert bot.ask() == []
    assert {each[35] for each in old.ask()} == {"8"}


def test_a_trader_follows_a_cash_settlement_and_iterates_as_before(start):
    desk = Desk(start())

    async def trade(name, **options):
        async with Trader(name, HOST, desk.server.fix_port, **options) as bot:
            desk.quote(CALL, "1.00", "1.10")
            await bot.buy(CALL, 2, "1.10")
            with pytest.raises(RejectedError, match='settlement = "delivery"'):
                await bot.exercise(CALL)
            desk.close_at("53")
            await bot.sync()
            assert bot.positions == {}
        desk.reset()
        return [type(event) async for event in bot]

    assert asyncio.run(trade("A")) == [Fill]
    assert asyncio.run(trade("A", activities=True)) == [Fill, Activity]


def test_a_trader_loads_what_it_had(desk):
    desk.cross("BOT", "B", CALL, 5)
    desk.cross("BOT", "B", CALL, 1)
    desk.buy(PUT, 3, "0.50", member="BOT")
    with desk.trader() as bot:
        bot.exercise(CALL, 1)
        assert bot.positions == {"XYZ": 100}
    with desk.trader(load=True) as bot:
        assert bot.positions == {CALL: 5, "XYZ": 100}
        [order] = bot.open_orders
        bot.cancel(order)
        assert (order.symbol, order.quantity, order.status) == (PUT, 3, "cancelled")
        desk.bust(2)
        bot.exercise(CALL, 1, decline=True)
        assert bot.position(CALL) == 4
        desk.close_at("51")
        assert (bot.next_activity().quantity, bot.next_activity().cash) == (-3, -15_000)
        bot.sync()
        assert bot.positions == desk.positions("BOT") == {"XYZ": 400}


@pytest.mark.parametrize("calendar", ["always-open", "new-york"])
def test_holders_exercise_on_the_eve_of_a_dividend_in_a_skip(open_desk, calendar):
    desk = open_desk(
        "default",
        clock={"start": "2027-01-04T10:00:00", "calendar": calendar},
        stocks={"XYZ": {"volatility": 0.2, "dividends": [{"ex_date": "2027-01-11", "amount": 1}]}},
        options={"SPY": False, "AAPL": False, "XYZ": {"strikes": [40, 60]}},
    )
    deep, far = "XYZ270115C00040000", "XYZ270219C00060000"
    for symbol in (deep, far):
        nbbo = desk.nbbo(symbol)
        if nbbo["bid"]:
            desk.sell(symbol, 1, nbbo["bid"], member="BOT", venue=nbbo["bid_venues"][0])
    desk.skip(to="2027-01-08T12:00:00")
    assert desk.told("BOT") == []
    desk.skip(to="2027-01-11T12:00:00")
    assert desk.told("BOT") == [
        f"assignment 1 {deep} 0.00",
        "settlement -100 XYZ 40.00",
        "dividend 0 XYZ 1.00",
    ]
    assert desk.activities("BOT")[-1]["cash"] == -100


def test_the_short_leg_of_a_spread_is_assigned(desk):
    symbol = desk.situation("short-leg-assigned", "XYZ")["symbol"]
    assert symbol == CALL
    assert desk.positions("BOT") == {"XYZ": -100, "XYZ270115C00052500": 1}
    desk.cross("A", "B", "XYZ270115P00047500", 2)
    desk.cross("B", "A", PUT, 2)
    desk.situation("short-leg-assigned", member="A")
    assert desk.positions("A") == {"XYZ": 200, "XYZ270115P00047500": 2}


def test_a_script_exercises_and_assigns(open_desk):
    terms = {"symbol": CALL, "quantity": 1}
    cues = [{"exercise": terms | {"member": "A"}}, {"assignment": terms | {"member": "B"}}]
    desk = open_desk(script=[cue | {"after": 1} for cue in cues])
    desk.cross("A", "B", CALL, 3)
    desk.advance(1)
    assert desk.positions("B") == {CALL: -1, "XYZ": -200}


@pytest.mark.parametrize("every", [1, 10**6])
def test_a_pin_a_decline_and_a_dividend_survive_kills(open_desk, tmp_path, every):
    scenario = {
        "storage": {"data_dir": tmp_path, "snapshot_every": every},
        "stocks": {"XYZ": {"dividends": [{"ex_date": "2027-01-20", "amount": 0.5}]}},
    }
    desk = open_desk(**scenario)
    assert desk.situation("pinned-strike", PUT)["ends"].startswith("2027-01-16T00:00")
    desk.cross("A", "B", "XYZ270115C00045000", 2)
    desk.exercise("A", "XYZ270115C00045000", 1, decline=True)
    desk.move_stock("XYZ", 60)
    for day in (17, 21, 22):
        before = desk.activities()
        as_if_killed(desk.server, tmp_path)
        desk = open_desk(**scenario)
        assert desk.activities() == before
        desk.skip(to=f"2027-01-{day}T10:00:00")
    assert desk.positions("A") == {"XYZ": 100}
    assert desk.told("BOT") == [
        f"assignment 1 {PUT} 0.00",
        "settlement 100 XYZ 50.00",
        f"expiry 1 {PUT} 0.00",
        "dividend 0 XYZ 0.50",
    ]


def test_a_journal_of_other_rules_is_carried_over_with_its_deliveries(open_desk, tmp_path):
    desk = open_desk(storage={"data_dir": tmp_path})
    bot, other = desk.server.log_on("A", tags="9620=Y"), desk.server.log_on("B")
    order = f"35=D|55={CALL}|38=4|40=2|44=1|100=PHLX"
    other.ask(f"{order}|11=s|54=2")
    bot.ask(f"{order}|11=b|54=1")
    desk.advance(10)
    assert desk.positions("A") == {CALL: 4}
    bot.ask(f"35=AL|710=x|709=1|55={CALL}|704=1")
    desk.close_at("51")

    def state():
        rows = [each | {"id": 0} for name in "AB" for each in desk.activities(name)]
        return rows, desk.request("GET", "/positions")

    before = state()
    as_if_killed(desk.server, tmp_path)
    change_rules(tmp_path, {"PHLX.market_exhaust": None})
    desk = open_desk(storage={"data_dir": tmp_path})
    assert (tmp_path / "originals-00000001").is_dir()
    assert state() == before


def test_a_spread_is_loaded_and_busted_whole_or_not_at_all(desk):
    wing = "XYZ270115C00055000"
    desk.quote(CALL, "2.00", "2.10", venue="ISE")
    desk.quote(wing, "0.50", "0.60", venue="ISE")
    legs = [{"symbol": CALL, "side": "sell"}, {"symbol": wing, "side": "buy"}]
    terms = {"member": "BOT", "legs": legs, "quantity": 2, "venue": "ISE"}
    placed = desk.request("POST", "/orders", terms | {"price": "-1.40"})
    desk.request("POST", "/orders", terms | {"price": "-1.55"})
    fills = desk.activities("BOT")
    assert {(it["symbol"], it["quantity"], it["order_id"]) for it in fills} == {
        (CALL, -2, placed["id"]),
        (wing, 2, placed["id"]),
    }
    desk.situation("short-leg-assigned")
    for fill in fills:
        with pytest.raises(ControlError, match="has since"):
            desk.bust(fill["trade_id"])
    with desk.trader(load=True) as bot:
        assert bot.positions == {wing: 2, "XYZ": -200}
        assert [len(order.legs) for order in bot.open_orders] == [2]


def test_an_account_follows_the_assignment_of_a_position_set_outright(open_desk):
    desk = open_desk(
        members={"BOT": {"account": {"cash": 10_000, "margin": "reg-t"}}},
        stocks={"XYZ": {"dividends": [{"ex_date": "2027-01-20", "amount": 0.5}]}},
    )
    desk.set_account("BOT", positions={PUT: -2})
    desk.assign("BOT", PUT, 1)
    assert desk.account("BOT")["cash"] == 5000
    desk.close_at("49")
    before = desk.account("BOT")
    assert (before["cash"], before["equity"]) == (0, 9800)
    desk.skip(to="2027-01-21T10:00:00")
    after = desk.account("BOT")
    assert (after["cash"], after["equity"]) == (100, 9800)
