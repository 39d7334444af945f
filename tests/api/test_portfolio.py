"""Members, portfolios, payoffs and the calendar."""

from decimal import Decimal

import pytest

from firmquote.client import ControlError, Controller, Leg
from tests.api.calls import CALL, column, get, pick
from tests.wire import HOST

HIGH_CALL = "SPY270115C00510000"
LOW_PUT = "SPY270115P00490000"
LATER_CALL = "SPY270219C00500000"


@pytest.fixture
def server(start):
    return start(members={"BOT": {"account": {"cash": 100_000}}})


@pytest.fixture
def exchange(server):
    exchange = Controller(HOST, server.http_port)
    exchange.quote(CALL, "6.00", "6.20")
    exchange.quote(HIGH_CALL, "2.00", "2.10")
    exchange.quote("SPY", "499.99", "500.01", size=1000)
    return exchange


@pytest.mark.parametrize("member", ["BOT", "NO/ACCOUNT"])
def test_a_portfolio_agrees_with_the_chain_and_the_statement(server, exchange, member):
    exchange.buy(CALL, 5, "6.20", member=member)
    exchange.sell(CALL, 2, "6.00", member=member)
    exchange.sell(HIGH_CALL, 3, "2.00", member=member)
    exchange.buy("SPY", 50, "500.01", member=member)
    portfolio = exchange.portfolio(member)
    [spy] = portfolio["underlyings"]
    assert [pick(row, "symbol", "net", "mark", "open_profit") for row in spy["positions"]] == [
        ("SPY", 50, 500, Decimal("-0.50")),
        (CALL, 3, Decimal("6.10"), -30),
        (HIGH_CALL, -3, Decimal("2.05"), -15),
    ]
    chain = {row["symbol"]: row for row in get(server, "/chains/SPY")["series"]}
    for greek, of_shares in {"delta": 50, "gamma": 0, "theta": 0, "vega": 0}.items():
        net = 300 * (chain[CALL][greek] - chain[HIGH_CALL][greek]) + of_shares
        assert spy[greek] == pytest.approx(net, abs=1e-4)
    [row] = get(server, f"/reports/statement?member={member}")["tables"][0]["rows"]
    stated = [Decimal(row[key]) for key in ("open", "realised", "fees", "profit")]
    assert list(pick(portfolio, "open_profit", "realised", "fees", "profit")) == stated
    assert portfolio["account"] == (exchange.account("BOT") if member == "BOT" else None)


def test_net_greeks_say_what_they_leave_out_and_profit_outlasts_expiry(exchange):
    exchange.buy(CALL, 1, "6.20", member="BOT")
    exchange.buy(HIGH_CALL, 10, "2.10", member="BOT")  # which leaves it no offer
    [spy] = exchange.portfolio("BOT")["underlyings"]
    known, unknown = column(spy["positions"], "delta")
    assert (spy["delta"], unknown, spy["without_greeks"]) == (known, None, 1)
    exchange.skip(to=exchange.calendar("SPY")["expiries"][0]["ends"])
    after = exchange.portfolio("BOT")
    assert pick(after, "underlyings", "realised") == ([], -2720)
    assert after["profit"] == after["account"]["equity"] - 100_000


@pytest.mark.parametrize(
    ("legs", "cost", "break_evens", "most_profit", "most_loss"),
    [
        ([Leg(CALL, "buy")], 620, ["506.20"], None, 620),
        ([Leg(CALL, "sell"), Leg(HIGH_CALL, "buy")], -390, ["503.90"], 390, 610),
        ([Leg(LOW_PUT, "sell"), Leg(HIGH_CALL, "sell")], -400, ["486", "514"], 400, None),
        ([Leg("SPY", "buy", 100), Leg(HIGH_CALL, "sell")], 49_800, ["498"], 1200, 49_800),
        ([Leg(CALL, "buy"), Leg(HIGH_CALL, "sell")], -100, [], 1100, -100),
        ([Leg("SPY", "buy", 1)], 90_000, ["90000"], None, 90_000),
    ],
)
def test_a_payoff_has_its_break_evens_and_limits(
    exchange, legs, cost, break_evens, most_profit, most_loss
):
    payoff = exchange.payoff("SPY", legs=legs, cost=cost)
    assert payoff["break_evens"] == [Decimal(each) for each in break_evens]
    assert pick(payoff, "most_profit", "most_loss") == (most_profit, most_loss)
    drawn = {point["price"]: point["profit"] for point in payoff["points"]}
    assert [drawn[price] for price in payoff["break_evens"]] == [0] * len(break_evens)
    assert min(drawn) < 500 < max(drawn)


def test_a_payoff_adds_legs_to_what_is_held_in_one_underlying(exchange):
    exchange.buy(CALL, 2, "6.20", member="BOT")
    assert exchange.payoff("AAPL", "BOT")["points"] == []
    both = exchange.payoff("SPY", "BOT", legs=[Leg(HIGH_CALL, "sell", 2)], cost=-400)
    assert pick(both, "break_evens", "most_profit") == ([Decimal("504.20")], 1160)
    with pytest.raises(ControlError, match="is not on AAPL"):
        exchange.payoff("AAPL", legs=[Leg(CALL, "buy")])


def test_later_options_keep_their_time_value_at_the_first_expiry(exchange):
    legs = [Leg(CALL, "sell"), Leg(LATER_CALL, "buy")]
    unquoted = exchange.payoff("SPY", legs=legs, cost=700)
    assert pick(unquoted, "without_volatility", "most_profit") == (1, -700)
    exchange.quote(LATER_CALL, "12.90", "13.10")
    payoff = exchange.payoff("SPY", legs=legs, cost=700)
    assert pick(payoff, "expiries", "without_volatility") == (["2027-01-15", "2027-02-19"], 0)
    low, high = payoff["break_evens"]
    assert low < 500 < high
    # At the money, a price of 13 for 46.6 days goes with about the root of the time left.
    assert float(payoff["most_profit"]) == pytest.approx(1300 * (35 / 46.6) ** 0.5 - 700, abs=20)


def test_simulated_members_are_told_apart_and_can_be_left_out(start):
    server = start("default")
    exchange = Controller(HOST, server.http_port)
    exchange.advance(10)
    exchange.buy("SPY", 1, "1.00", member="BOT")
    exchange.buy("SPY", 1, "1.00")
    kinds = {row["member"]: row["kind"] for row in exchange.members()}
    simulated = dict.fromkeys(get(server, "/traders")["members"], "simulated")
    assert kinds == simulated | {"BOT": "real", "CTL-CUSTOMER": "built-in"}
    assert len(exchange.orders()) > 2
    assert column(exchange.orders(crowd=False), "member") == ["BOT", "CTL-CUSTOMER"]


def test_the_calendar_follows_new_yorks_weekends_and_holidays(start):
    server = start(clock={"calendar": "new-york", "start": "2027-01-15T17:00:00"})
    calendar = get(server, "/calendar?root=spy")
    tuesday = "2027-01-19T09:30:00-05:00", "2027-01-19T16:00:00-05:00"
    assert pick(calendar, "next_open", "next_close") == tuesday
    assert calendar["expiries"][0] == {"expiry": "2027-02-19", "ends": "2027-02-19T16:00:00-05:00"}
