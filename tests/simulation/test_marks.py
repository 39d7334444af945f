"""Accounts among simulated makers, who quote only where someone looks."""

from firmquote.client import Controller
from firmquote.scenario.loading import load_scenario
from firmquote.simulation.engine_settings import build_roster
from tests.gateway.fix_orders import XYZ, buy, sell
from tests.wire import HOST, only

MANUAL = {"mode": "manual", "start": "2027-01-04T10:00:00"}
ACCOUNT = {"cash": 5000, "margin": "reg-t"}


def short_calls(start):
    server = start("default", clock=MANUAL, default_account=ACCOUNT, options={"SPY": False})
    control = Controller(HOST, server.http_port)
    control.set_account("BOT", positions={XYZ: -3})
    return server, control


def test_marks_are_fresh_and_looking_changes_no_answer(start):
    answers = []
    for looks in (False, True):
        server, control = short_calls(start)
        for _ in range(3):
            control.skip(86_400 + 0.7)
            if looks:
                control.account("BOT"), control.nbbo(XYZ), control.chain("XYZ")
            control.advance(3)
        (reject,) = server.log_on("BOT").ask(buy("a", 100, "9.00", symbol="XYZ270115P00050000"))
        account, nbbo = control.account("BOT"), control.nbbo(XYZ)
        assert reject[58].endswith(f"is ${account['buying_power']}")
        assert account["short_market_value"] == -150 * (nbbo["bid"] + nbbo["offer"])
        answers.append((reject[58], account))
    assert answers[0] == answers[1]


def test_a_deficit_is_told_though_nobody_looks(start):
    _, control = short_calls(start)
    control.move_stock("XYZ", 70)
    (told,) = control.timeline(types="deficit", crowd=False)
    assert told["deficit"] == control.account("BOT")["deficit"] > 0
    assert control.positions("BOT") == {XYZ: -3}


def test_a_bot_on_paper_sells_a_secured_put_and_a_condor_but_no_uncovered_call(start):
    server = start("paper", clock=MANUAL, options={"SPY": False, "QQQ": False})
    control, put = Controller(HOST, server.http_port), "XYZ270115P00050000"
    assert control.sell(put, 1, "market", member="BOT", venue="PHLX")["status"] == "filled"
    wings = {"P00190": "buy", "P00195": "sell", "C00205": "sell", "C00210": "buy"}
    legs = [(f"AAPL270115{name}000", side, 1) for name, side in wings.items()]
    assert control.spread(legs, 2, "market", member="BOT")["status"] == "filled"
    account = control.account("BOT")
    assert (account["requirement"], account["buying_power"]) == (6000, account["cash"] - 6000)
    assert only(server.log_on("BOT").ask(sell("a", 1, symbol=XYZ)), 103) == ["103=3"]


def test_paper_gives_an_account_to_every_trader_and_to_nobody_else():
    roster = build_roster(load_scenario("paper", {"members": {"BOT*": {"strict": True}}}), [])
    for name in ("BOT", "ANYONE"):
        admission = roster.profile_of(name).admission()
        assert (admission.margin, admission.cash) == ("worst-loss", 10**9)
    assert [roster.profile_of(name).margin for name in ("MM1", "CTL-CUSTOMER")] == ["", ""]
    assert load_scenario("paper", {"default_account": False}).default_account is None
