from random import Random

from tests.gateway.fix_orders import AAPL, SPY, both_versions, buy, cancel, sell
from tests.wire import only


def watch(terms="263=1|264=0", series=f"55={SPY}", request_id="w"):
    return f"35=V|262={request_id}|{terms}|267=3|269=0|269=1|269=2|146=1|{series}"


def entries(message):
    first, found = 279 if message[35] == "X" else 269, []
    for tag, value in message.pairs:
        if tag == first:
            found.append([])
        if tag in (279, 269, 270, 271, 275, 276):
            found[-1].append(value)
    return [" ".join(entry) for entry in found]


@both_versions
def test_snapshots_of_top_or_depth_on_one_venue_or_all(server, version):
    bot = server.log_on("BOT", version)
    bot.ask(buy("a", 1), buy("b", 2, more="100=ISE"), buy("c", 4, "0.90"), sell("d", 8, "1.20"))
    for depth, venue, expected in [
        (1, "", ["0 1.00 3", "1 1.20 8"]),
        (0, "", ["0 1.00 3", "0 0.90 4", "1 1.20 8"]),
        (1, "|207=NOM", ["0 1.00 1 NOM", "1 1.20 8 NOM"]),
        (2, "|207=NOM", ["0 1.00 1 NOM", "0 0.90 4 NOM", "1 1.20 8 NOM"]),
        (0, "|207=BOX", []),
    ]:
        (snapshot,) = bot.ask(watch(f"263=0|264={depth}", f"55={SPY}{venue}"))
        assert (snapshot.only(35, 262, 55), entries(snapshot)) == (f"35=W|262=w|55={SPY}", expected)
    assert only(bot.ask(cancel("e", "a")), 35) == ["35=8"]


@both_versions
def test_increments_until_the_subscription_ends(server, version):
    watcher, bot = server.log_on("WATCHER", version), server.log_on("BOT")
    watcher.ask(watch())
    bot.ask(buy("a"), sell("b", 4), cancel("c", "a"), buy("other", symbol=AAPL))
    assert [entries(each) for each in watcher.ask()] == [
        ["0 0 1.00 10"],
        ["0 2 1.00 4 NOM", "1 0 1.00 6"],
        ["2 0 1.00 0"],
    ]
    watcher.ask("35=V|262=w|263=2")
    bot.ask(buy("d"))
    assert watcher.ask() == []


def test_full_refreshes_on_request(server):
    watcher = server.log_on("WATCHER")
    watcher.ask(watch("263=1|264=1|265=0"))
    server.log_on("BOT").ask(buy("a"), buy("deeper", 1, "0.50"), sell("b", 1, "1.10"))
    assert [entries(each) for each in watcher.ask()] == [["0 1.00 10"], ["0 1.00 10", "1 1.10 1"]]


@both_versions
def test_a_side_that_is_not_firm_is_marked_and_leaves_the_nbbo(server, version):
    server.log_on("MM1").quote(SPY, "PHLX", offer="1.00", offer_size=10, bid="0.90", bid_size=1)
    maker = server.log_on("MM2")
    maker.quote(SPY, "PHLX", offer="1.10", offer_size=10)
    maker.quote(SPY, "ISE", offer="1.30", offer_size=5)
    watcher = server.log_on("WATCHER", version)
    watcher.ask(watch("263=1|264=1", f"55={SPY}|207=PHLX"))
    server.log_on("BOT").ask(buy("a", 25, "1.15", "100=PHLX"))
    assert "0 1 1.10 10 PHLX I" in entries(watcher.ask()[0])
    top, depth = watcher.ask(*(watch(f"263=0|264={n}", request_id=n) for n in (1, 2)))
    assert entries(top) == ["0 1.00 15", "1 1.30 5"]
    assert entries(depth)[2:] == ["1 1.10 10 I", "1 1.30 5"]


def test_increments_rebuild_the_snapshot(server):
    watcher, bot, random = server.log_on("WATCHER"), server.log_on("BOT"), Random(3)
    watcher.ask(watch("263=1|264=3"))
    book = {}
    for number in range(150):
        price, venue = f"1.{random.randrange(12):02d}", random.choice(["NOM", "ISE", "BATS"])
        order = random.choice([buy, sell])(number, random.randint(1, 9), price, f"100={venue}")
        bot.ask(order, cancel(f"c{number}", number - 6))
        *updates, snapshot = watcher.ask(watch("263=0|264=3", request_id="s"))
        for action, side, price, size, *_ in (e.split() for u in updates for e in entries(u)):
            if side != "2":
                assert (book.pop((side, price), None) is None) == (action == "0")
                book |= {} if action == "2" else {(side, price): size}
        assert {" ".join([*key, size]) for key, size in book.items()} == set(entries(snapshot))


def test_a_root_stands_for_its_series_and_each_comes_once(server):
    request = f"35=V|262=w|263=0|146=3|55=SPY|167=OPT|55=SPY|167=OPT|55={SPY}"
    listed = [each["symbol"] for each in server.http("GET", "/instruments?root=SPY")]
    assert [each[55] for each in server.log_on("BOT").ask(request)] == listed


def test_a_bad_request_for_market_data_is_rejected(server):
    bot = server.log_on("BOT")
    bot.ask(watch())
    answers = bot.ask(
        watch(),
        watch(series="55=NOPE", request_id="x"),
        watch(series=f"55={SPY}|207=MOON", request_id="y"),
        "35=V|262=z|263=2",
    )
    assert only(answers, 35, 281) == ["35=Y|281=1", "35=Y|281=0", "35=Y|281=0", "35=Y"]
    assert answers[2][58].startswith("unknown venue MOON")


def test_security_list_comes_in_fragments(server):
    bot = server.log_on("BOT")
    listed = [each["symbol"] for each in server.http("GET", "/instruments")]
    parts = bot.ask("35=x|320=r|559=4")
    assert [symbol for part in parts for symbol in part.all(55)] == listed
    assert only(parts, 393, 893) == [f"393={len(listed)}|893={last}" for last in "NNY"]
    (one_root,) = bot.ask("35=x|320=r|559=0|55=XYZ")
    assert one_root.all(55) == [symbol for symbol in listed if symbol.startswith("XYZ")]
    assert only(bot.ask("35=x|320=r|559=0|55=NOPE"), 560) == ["560=2"]


@both_versions
def test_security_definition(server, version):
    bot = server.log_on("BOT", version)
    day = "205=15" if version == "4.2" else "541=20270115"
    answers = bot.ask(f"35=c|320=r|321=0|55={SPY}", "35=c|320=r|321=0|55=NOPE")
    assert only(answers, 323, 55, 200, 205, 541, 201, 202, 231) == [
        f"323=1|55={SPY}|200=202701|{day}|201=1|202=500.00|231=100",
        "323=6",
    ]
    parts = bot.ask("35=c|320=r|321=3|55=XYZ")
    assert [symbol for part in parts for symbol in part.all(311 if version == "4.2" else 55)] == [
        each["symbol"] for each in server.http("GET", "/instruments?root=XYZ")
    ]


@both_versions
def test_trading_status(server, version):
    follower, other = server.log_on("BOT", version), server.log_on("OTHER", version)
    answers = follower.ask(f"35=e|324=r|55={SPY}|263=1", "35=e|324=x|55=NOPE|263=0")
    assert only(answers, 324, 326) == ["324=r|326=17", "324=x|326=20"]
    assert only(follower.ask("35=g|335=m|263=0"), 35, 335, 340) == ["35=h|335=m|340=2"]
    server.http("POST", "/halts", {"symbol": SPY})
    server.http("DELETE", f"/halts/{SPY}")
    assert only(follower.ask(), 324, 326) == ["324=r|326=2", "324=r|326=3"]
    assert only(other.ask(), 324, 55, 326) == [f"55={SPY}|326=2", f"55={SPY}|326=3"]


def test_auctions_are_announced_to_makers_and_to_those_who_ask(server):
    members = [server.log_on("MM1"), server.log_on("ASKS", tags="9605=Y"), server.log_on("BOT")]
    server.log_on("BUYER").ask(buy("a", more="100=PHLX"))
    notice = ["35=6|207=PHLX|54=1|38=10"]
    assert [only(each.ask(), 35, 207, 54, 38) for each in members] == [notice, notice, []]
