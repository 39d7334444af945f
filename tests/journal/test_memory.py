"""What the market forgets, so that memory follows what is live."""

from firmquote.client import Summary
from tests.journal.trading import order
from tests.wire import only

LITTLE = {"finished_orders": 50, "order_ids": 400, "trades": 20}


def churn(client, count, name="n"):
    pairs = [
        (order(f"{name}{n}", 1, 1, "0.50"), f"35=F|11=c{name}{n}|41={name}{n}")
        for n in range(count)
    ]
    client.ask(*[text for pair in pairs for text in pair])


def test_a_flood_is_forgotten_but_not_live_orders_or_a_quiet_members(start):
    server = start(storage=LITTLE)
    quiet, flood = server.log_on("QUIET"), server.log_on("FLOOD")
    quiet.ask(order("q", 1, 1, "1.00"), "35=F|11=cq|41=q")
    flood.ask(order("live", 1, 1, "1.00"), f"35=G|11=renamed|41=live|{order('', 1, 2, '1.00')[9:]}")
    churn(flood, 600)
    member = server.runtime.market.exchange.directory.members["FLOOD"]
    assert len(member.past.ids) < 50 + 256 and member.used.earlier.count <= 400 + 256
    assert only(quiet.ask("35=H|11=q|54=1"), 39) == ["39=4"]
    assert only(flood.ask("35=F|11=x|41=renamed"), 150) == ["150=4"]
    assert only(flood.ask("35=F|11=y|41=n400"), 35, 102) == ["35=9|102=1"]
    assert only(flood.ask(order("n400", 1, 1, "0.50")), 103) == ["103=6"]
    assert only(flood.ask(order("n0", 1, 1, "0.50")), 150) == ["150=0"]


def test_the_days_summary_counts_forgotten_trades(start):
    server = start(storage=LITTLE)
    feed, bot = server.subscribe(), server.log_on("BOT")
    prices = ["2.00", "3.00", "1.00"] + ["1.50"] * 200
    bot.ask(
        *[order(f"{side}-{n}", side, 2, price) for n, price in enumerate(prices) for side in (1, 2)]
    )
    assert server.http("GET", "/trades")[0]["id"] > 3
    server.advance(86_400)
    (day,) = [each for each in feed.ask() if isinstance(each, Summary)]
    assert (day.volume, day.open, day.high, day.low, float(day.last)) == (406, 2, 3, 1, 1.5)


def test_open_orders_are_limited_and_quotes_do_not_count(start):
    maker = start(members={"MM*": {"open_orders": 2}}).log_on("MM1")
    maker.quote("XYZ270115C00050000", "NOM", 1, 5, 2, 5)
    answers = maker.ask(
        *[order(n, 1, 1, "1.00") for n in range(3)], "35=F|11=c|41=0", order(3, 1, 1, 1)
    )
    assert only(answers, 150) == ["150=0", "150=0", "150=8", "150=4", "150=0"]
    assert "open_orders allows 2" in answers[2][58]


def test_a_fault_in_the_engine_stops_the_server_and_nothing_goes_out(start):
    def fail(events, now):
        raise ZeroDivisionError

    server = start()
    bot = server.log_on("BOT")
    server.runtime.market.listeners.append(fail)
    bot.send(order("a", 1, 1, "1.00"))
    assert server.fault_stopped_it()
    assert bot.receive() is None
