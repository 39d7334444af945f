"""Large requests go in slices, with other members' turns between."""

import pytest

from exchange.commands import (
    CancelOrders,
    CancelQuotes,
    CarryOn,
    ChangeVenue,
    MassQuote,
    QuoteEntry,
    Withdraw,
)
from gateway.session.jobs import SLICE, step
from tests.exchange.floor import Floor, px
from tests.gateway.fix_orders import AAPL, SPY, buy, hang_up
from tests.gateway.peer import Acceptor, only, order
from tests.journal.test_snapshots import SMALL, check_restarts

MANY = SLICE + 300


def crowded(tags="", **fix):
    acceptor = Acceptor(fix=fix)
    bot = acceptor.log_on(tags=tags)
    bot.send(*(order(2 + n, n, f"54=1|38=1|40=2|44=1.00|1=A{n % 10 > 0}") for n in range(MANY)))
    return acceptor, bot, acceptor.simulation.exchange.directory.members["BOT"]


def test_others_trade_between_slices_and_the_members_own_messages_wait():
    acceptor, bot, member = crowded(bytes_per_turn=1000)
    requests = (
        f"35=q|34={MANY + 2}|11=all|530=7",
        order(MANY + 3, "new"),
        f"35=1|34={MANY + 4}|112=t",
    )
    bot.connection.receive(b"".join(map(bot.encode, requests)))
    first = bot.read()
    assert (only(first[:1], 35, 533), len(member.orders)) == ([f"35=r|533={MANY}"], 300)
    acceptor.log_on("OTHER").send(order(2, "s", "54=2|38=1|40=2|44=1.00"))
    assert only(first[1:] + bot.send(), 35, 11, 39) == [
        *(f"35=8|11={n}|39={2 if n == SLICE else 4}" for n in range(MANY)),
        "35=8|11=new|39=0",
        "35=0",
    ]


def test_a_request_is_not_counted_until_the_market_has_it():
    acceptor, bot, member = crowded()
    session = acceptor.gateway.sessions["BOT"]
    ticks = iter(range(0, 10**12, 10**9))
    bot.connection = type(bot.connection)(acceptor.gateway, "peer", lambda: next(ticks))
    acceptor.gateway.logged_off(session)
    bot.send(f"35=A|34={MANY + 2}|98=0|108=30")
    bot.connection.receive(bot.encode(f"35=q|34={MANY + 3}|11=some|530=7|1=ATrue"))
    bot.connection.resume()  # each turn is over after one step
    assert (session.next_in, len(member.orders)) == (MANY + 3, MANY)
    assert only(bot.send()[:1], 533) == [f"533={MANY * 9 // 10}"]
    assert (session.next_in, len(member.orders)) == (MANY + 4, MANY // 10)


def test_a_long_status_comes_in_parts_and_marks_its_last():
    _, bot, _ = crowded(bytes_per_turn=1000)
    bot.connection.receive(bot.encode(f"35=AF|34={MANY + 2}|584=s|585=7"))
    first = bot.read()
    assert 0 < len(first) < 10
    assert only(first + bot.send(), 11, 912) == [
        f"11={n}|912={'N' if n < MANY - 1 else 'Y'}" for n in range(MANY)
    ]


@pytest.mark.parametrize("ending", ["chore", "logon", "restart"])
def test_cancel_on_disconnect_is_finished_by_whoever_comes_first(ending):
    acceptor, bot, member = crowded("8013=Y" if ending != "restart" else "")
    if ending == "restart":
        acceptor.simulation.market.submit(Withdraw("BOT", SLICE))
    bot.drop()
    assert len(member.orders) == 300
    if ending == "logon":
        again = acceptor.connect()
        told = again.send("35=A|34=1|98=0|108=30|141=Y", order(2, "new"))
        assert only(told, 39) == ["", *["39=4"] * 300, "39=0"]
    elif ending == "restart":
        acceptor.simulation.resume()
    else:
        while step(acceptor.gateway.chores[0]):
            pass
    assert list(member.orders) == ["new"] * (ending == "logon")


def test_a_reader_gets_an_answer_far_larger_than_its_buffer(start):
    server = start(fix={"output_buffer": 20_000})
    bot = server.log_on("BOT", tags="8013=Y")
    for first in range(0, 2 * MANY, 100):
        bot.ask(*(buy(n) for n in range(first, first + 100)))
    assert len(bot.ask("35=q|11=some|530=7|54=1")) == 2 * MANY + 1
    for first in range(0, MANY, 100):
        bot.ask(*(buy(f"b{n}") for n in range(first, first + 100)))
    hang_up(bot)
    server.log_on("BOT").ask()
    assert server.runtime.market.exchange.directory.members["BOT"].orders == {}


def mass_quote(floor, most):
    symbols = list(floor.exchange.directory.listings)[:9]
    entries = [QuoteEntry(each, each, px("0.50"), 1, px("2.00"), 1) for each in symbols]
    quote = MassQuote("MM1", "Q", "PHLX", entries)
    quote.most = most
    return quote


def test_quotes_that_an_outage_overtakes_are_refused_in_a_further_answer():
    floor = Floor()
    floor.admit("MM1")
    floor.do(mass_quote(floor, 7))
    floor.do(ChangeVenue("PHLX", down=True))
    (told,) = floor.do(CarryOn("MM1"))
    assert told.count("quote rejected") == 2
    assert len(floor.exchange.directory.members["MM1"].quote_sides) == 14
    assert floor.exchange.errands == {}


def test_a_few_orders_among_many_give_the_events_of_an_unsliced_cancel():
    told = []
    for most in (0, 3):
        floor = Floor()
        for n in range(200):
            floor.symbol = AAPL if n % 70 == 0 else SPY
            floor.buy(f"o{n}", 1, "1.00")
        told.append(floor.do(CancelOrders("BOT", "c", "AAPL", most=most)))
        while floor.exchange.errands:
            told[-1] += floor.do(CarryOn("BOT"))
    assert told[0] == told[1]
    assert told[0][:3] == [f"o{n} cancelled REQUESTED" for n in (0, 70, 140)]


def test_a_snapshot_or_replay_between_any_two_slices_is_exact():
    floor = Floor("XYZ270115C00050000", options=SMALL["options"] | {"XYZ": {"months": 3}})
    floor.admit("MM1")
    for n in range(50):
        floor.buy(f"o{n}", 1, "1.00")

    def script():
        for request in [
            mass_quote(floor, 4),
            CancelQuotes("MM1", "Z", ["XYZ"], "PHLX", "1", None, 8),
            CancelOrders("BOT", "c", "", "", 1, "7", list(range(1, 51, 4)), 2),
            Withdraw("BOT", 9),
        ]:
            yield floor.do(request)
            assert request.member in floor.exchange.errands
            while floor.exchange.errands:
                floor.sell(f"s{floor.exchange.matcher.last_order_id}", 1, "1.00", member="OTHER")
                yield floor.do(CarryOn(request.member))

    steps = script()
    check_restarts(floor.simulation, lambda: next(steps, None), 24)
    assert next(steps, None) is None
    assert [floor.exchange.directory.members[name].live() for name in ("BOT", "MM1")] == [[], []]
