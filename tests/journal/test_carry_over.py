"""A journal that other rules wrote opens as its members were told."""

import csv
import io
import json
import shutil
from random import Random

import pytest
from msgspec import msgpack

from firmquote.common.errors import UserError
from firmquote.journal.files import MARK, Reader, Writer
from firmquote.journal.recovery import batches
from tests.e2e.process import run
from tests.exchange.floor import SPY, XYZ
from tests.journal.other_rules import CHANGES, change_rules
from tests.journal.trading import as_if_killed, contents, log_on_again, order
from tests.released.folders import flows
from tests.released.test_folders import FOLDERS
from tests.wire import only

JOURNAL = "journal-00000001.fq"
AAPL = "AAPL270115C00200000"


def on_phlx(client_id, side, size, price, more=""):
    return f"35=D|11={client_id}|55={XYZ}|54={side}|38={size}|40=2|44={price}|100=PHLX|{more}"


def state(server):
    return [server.http("GET", path) for path in ("/orders", "/trades", "/positions")]


@pytest.fixture
def released(folder):
    """The release filled A and B at 1.50, where the rule now gives 1.05."""
    shutil.copytree(FOLDERS / "blank-market-exhaust-killed/data", folder)
    return contents(folder)


@pytest.fixture
def reopen(start, folder):
    """Kills the server, changes its rules, and checks that it opens as it was."""

    def reopen(server, changes, **scenario):
        before = state(server)
        as_if_killed(server, folder)
        change_rules(folder, changes)
        server = start(storage={"data_dir": folder}, **scenario)
        assert (folder / "originals-00000001").is_dir()
        assert state(server) == before
        return server

    return reopen


def test_the_originals_are_kept_whatever_is_pruned(released, open_market, folder):
    open_market(journal_kept=0).stop()
    kept = contents(folder / "originals-00000001")
    account = kept.pop("carry-over.txt").decode()
    assert kept == released and not (folder / JOURNAL).exists()
    assert f"trade 1 stands as reported: 5 {AAPL} at 1.50 on PHLX" in account
    assert "INFERRED" not in account


def test_a_carry_over_that_is_cut_short_is_done_again(released, open_market, folder):
    with (folder / JOURNAL).open("ab") as file:
        file.write(MARK)
    (folder / "originals.new").mkdir()
    (folder / "snapshot.new").mkdir()  # so that the last stage fails
    with pytest.raises(UserError, match=r"snapshot\.new"):
        open_market()
    (folder / "snapshot.new").rmdir()
    assert [each["price"] for each in open_market().http("GET", "/trades")] == ["1.50"] * 2
    assert (folder / "originals-00000001" / JOURNAL).read_bytes() == released[JOURNAL] + MARK


def test_ids_stay_used_and_orders_quotes_and_trades_live_on(released, open_market):
    server = open_market()
    bot = server.log_on("A")
    again, cancelled = bot.ask(order("exhaust", 1, 1, "1.00"), "35=F|11=x|41=rest")
    assert (again[103], cancelled[39]) == ("6", "4")
    accepted, fill = bot.ask(f"35=D|11=more|55={AAPL}|54=1|38=3|40=2|44=1.05|100=PHLX")
    assert int(accepted[37]) > int(cancelled[37])
    assert fill.only(17, 31) == "17=T3B|31=1.05"
    assert server.http("POST", "/trades/1/bust")["price"] == "1.50"


def test_a_replay_exports_what_was_told_and_says_that_the_rules_differ(
    released, open_market, folder
):
    server = open_market()
    server.log_on("A").ask(f"35=D|11=more|55={AAPL}|54=1|38=3|40=2|44=1.05|100=PHLX")
    server.stop()
    result = run(folder, "replay", ".", "--export", "trades")
    rows = csv.DictReader(io.StringIO(result.stdout))
    assert [row["price"] for row in rows] == ["1.50", "1.50", "1.05"]
    assert result.returncode == 1 and "other rules wrote this folder" in result.stderr
    assert "first the timer at 2027-01-04T10:00:03.000-05:00" in result.stderr


def test_reports_of_an_order_that_the_journal_lacks_are_damage(released, open_market, folder):
    recorded = list(batches(Reader(folder / JOURNAL)))
    writer = Writer(folder / JOURNAL, 0)
    for batch in recorded:
        if not any(getattr(step.request, "member", "") == "B" for step in batch.steps):
            writer.append(msgpack.encode(batch))
    writer.close()
    before = contents(folder)
    with pytest.raises(UserError, match=r"is damaged: .* an order never entered"):
        open_market()
    assert contents(folder) == before


@pytest.mark.parametrize("changes", CHANGES.values(), ids=list(CHANGES))
def test_any_change_of_rules_leaves_orders_fills_and_positions_as_told(start, folder, changes):
    source = FOLDERS / "flow-fix-killed"
    shutil.copytree(source / "data", folder)
    change_rules(folder, changes)
    server = start(str(source / "market.toml"), storage={"data_dir": folder})
    then = json.loads((source / "record.json").read_text())["answers"]
    for table, _, keys, was, _ in flows.differences(then, flows.answers(server)):
        if table != "fees":  # no report has those, nor a working price
            assert set(keys) <= {"fees", "working_price", "shown_price"}, was


def test_an_order_that_the_new_rules_would_fill_keeps_its_place(open_market, reopen):
    server = open_market()
    bot = server.log_on("BOT", tags="9604=Y")
    bot.ask(order("a", 1, 2, "1.00", "100=ISE|204=1"), order("b", 1, 8, "1.00", "100=ISE|204=1"))
    server.log_on("SELLER").ask(order("s", 2, 5, "1.00", "100=ISE"))
    server = reopen(server, {"ISE.pro_rata": None})
    bot, _ = log_on_again(server, "BOT", bot.next_out)
    assert server.http("GET", f"/nbbo/{SPY}")["bid_size"] == 5
    server.log_on("SELLER").ask(order("t", 2, 2, "1.00", "100=ISE"))
    assert only(bot.ask(), 11, 32, 14) == ["11=a|32=1|14=2", "11=b|32=1|14=5"]


def test_an_order_in_a_pause_that_is_no_more_trades_only_with_a_report(open_market, reopen):
    server = open_market()
    server.log_on("MM1").quote(XYZ, "PHLX", offer="1.00", offer_size=10)
    server.log_on("MM2").quote(XYZ, "PHLX", offer="1.10", offer_size=20)
    bot = server.log_on("BOT", tags="9604=Y")
    bot.ask(on_phlx("big", 1, 25, "1.15"))
    reopen(server, {"PHLX.quote_exhaust": None}).stop()
    server = open_market()
    bot, _ = log_on_again(server, "BOT", bot.next_out)
    server.advance(0.001)
    assert only(bot.ask(), 17, 32, 31, 39) == ["17=T2B|32=15|31=1.10|39=2"]


def test_stops_reserves_and_timed_orders_go_on_as_told(open_market, reopen):
    server = open_market()
    bot, firm = server.log_on("BOT"), "100=ISE|204=1"
    bot.ask(
        order("a", 1, 20, "1.00", f"{firm}|111=4|59=6|126=20270104-15:01:00"),
        order("b", 1, 4, "1.00", firm),
        order("whole", 1, 30, "0.95", f"{firm}|18=G"),
        f"35=D|11=stop|55={SPY}|54=1|38=1|40=4|44=2|99=1.50|100=ISE",
    )
    server.log_on("SELLER").ask(order("s", 2, 4, "1.00", "100=ISE"))
    server = reopen(server, {"ISE.pro_rata": None})
    bot, _ = log_on_again(server, "BOT", bot.next_out)
    assert server.http("GET", f"/nbbo/{SPY}")["bid_size"] <= 6
    server.advance(60)
    server.log_on("MM1").quote(SPY, "ISE", "1.50", 1, "1.60", 1)
    assert only(bot.ask(), 11, 39, 14) == ["11=a|39=C|14=2", "11=stop|39=2|14=1"]


def test_a_stop_that_only_the_new_rules_would_elect_still_waits(open_market, reopen):
    server = open_market()
    server.log_on("MM1").quote(XYZ, "PHLX", offer="1.00", offer_size=10)
    server.log_on("MM2").quote(XYZ, "PHLX", offer="1.10", offer_size=20)
    bot = server.log_on("BOT", tags="9604=Y")
    bot.ask(f"35=D|11=stop|55={XYZ}|54=1|38=2|40=3|99=1.10|100=PHLX", on_phlx("big", 1, 25, "1.15"))
    server = reopen(server, {"PHLX.quote_exhaust": None})
    bot, _ = log_on_again(server, "BOT", bot.next_out)
    server.advance(0.001)
    assert only(bot.ask(), 11, 32, 31) == ["11=big|32=15|31=1.10", "11=stop|32=2|31=1.10"]


@pytest.mark.parametrize("seed", range(2))
def test_a_random_day_of_contingent_orders_stands_as_told(open_market, folder, seed):
    server, random = open_market(), Random(seed)
    members = [server.log_on(name, tags="9604=Y" * (seed % 2)) for name in "ABC"]
    maker, sent = server.log_on("MM1"), []

    def price():
        return f"{1 + random.randint(0, 6) / 20:.2f}"

    for number in range(120):
        draw, venue = random.random(), random.choice(["PHLX", "PHLX", "ISE", "NOM"])
        kinds = [f"40=3|99={price()}", f"40=4|99={price()}|44={price()}"]
        kinds += [f"40=2|44={price()}|{more}" for more in ("", "", "111=2", "18=G", "110=3")]
        terms = f"38={random.choice([3, 8, 20])}|{random.choice(kinds).strip('|')}"
        if random.random() < 0.2:
            terms += f"|59=6|126=20270104-15:00:{number // 4 + 2:02}"
        if draw < 0.15:
            server.advance(1)
        elif draw < 0.3:
            maker.quote(XYZ, venue, "1.00", 5, random.choice(["1.10", "1.25"]), 5)
        elif draw < 0.4 and sent:
            member, name, naming = random.choice(sent[-6:])
            member.ask(f"35=G|11={number}|41={name}|{naming}|{terms}")
        else:
            member, naming = random.choice(members), f"55={XYZ}|54={random.randint(1, 2)}"
            member.ask(f"35=D|11={number}|{naming}|100={venue}|204=1|{terms}")
            sent.append((member, number, naming))

    def told(server):
        orders, trades, _ = state(server)
        return [each | {"working_price": 0, "shown_price": 0} for each in orders], trades

    before = told(server)
    as_if_killed(server, folder)
    change_rules(folder, CHANGES["no exhausts"])
    server = open_market()
    assert told(server) == before
    server.advance(60)
    assert "gtd" not in str(server.http("GET", "/orders?status=open"))


def test_a_cancel_that_waited_for_routed_pieces_is_answered(start, folder, reopen):
    slow = {"venues": {"NOM": {"routing": {"delay": 1}}}}
    server = start(storage={"data_dir": folder}, **slow)
    server.log_on("MM1").quote(SPY, "ISE", offer="1.00", offer_size=10)
    bot = server.log_on("BOT", tags="9604=Y")
    assert only(bot.ask(order("a", 1, 5, "1.00", "9400=SEEK"), "35=F|11=x|41=a"), 39)[1] == "39=6"
    server = reopen(server, {"NOM.routing.delay": 0}, **slow)
    bot, _ = log_on_again(server, "BOT", bot.next_out)
    server.advance(0.001)
    assert only(bot.ask(), 11, 39, 14) == ["11=x|39=4|14=0"]


def test_an_untouched_series_without_reports_keeps_its_ids(open_market, folder):
    """Pro rata made two trades that no report names, and price-time makes one."""
    server = open_market()

    def place(symbol, side, quantity):
        terms = {"symbol": symbol, "side": side, "quantity": quantity, "price": "1.00"}
        server.http(
            "POST", "/orders", terms | {"member": side.upper(), "venue": "ISE", "capacity": "firm"}
        )

    for terms in [("buy", 6), ("buy", 6), ("sell", 6)]:
        place(SPY, *terms)
    place(XYZ, "buy", 1), place(XYZ, "sell", 1)
    server.http("POST", "/trades/3/bust")
    then = server.http("GET", "/trades?symbol=XYZ")
    as_if_killed(server, folder)
    change_rules(folder, {"ISE.pro_rata": None})
    assert open_market().http("GET", "/trades?symbol=XYZ") == then
    account = (folder / "originals-00000001/carry-over.txt").read_text()
    assert f"INFERRED: the orders of BUY, SELL in {SPY} follow the present rules" in account
    assert XYZ not in account
