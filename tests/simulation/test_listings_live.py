"""New series and new ticks, as a bot sees them."""

import time

from firmquote.client import Quote
from tests.e2e.process import ServerProcess, run
from tests.exchange.floor import XYZ
from tests.wire import only

DAY = 86_400


def order(client_id, symbol, side, price, more=""):
    terms = f"55={symbol}|54={side}|38=100|40=2|44={price}|60=20270104-15:00:00"
    return f"35=D|11={client_id}|{terms}|{more}"


def symbols(server, root):
    return {each["symbol"] for each in server.http("GET", f"/instruments?root={root}")}


def quoted(feed):
    return {message.symbol for message in feed.ask() if isinstance(message, Quote)}


def test_a_strike_added_as_the_stock_moves_trades_and_is_on_the_feed(server):
    new = "XYZ270115C00080000"
    bot, maker, feed = server.log_on("BOT"), server.log_on("MM1"), server.subscribe("XYZ")
    assert only(bot.ask(order("early", new, 1, 1)), 150) == ["150=8"]
    maker.quote("XYZ", "NYSE", 54.99, 100, 55.01, 100)
    assert (new, "OpenInterest") in [(m.symbol, type(m).__name__) for m in feed.ask()]
    maker.quote(new, "NOM", 0.9, 100, 1, 100)
    assert only(bot.ask(order("b", new, 1, 1)), 150) == ["150=0", "150=F"]
    assert quoted(feed) == {new}


def test_simulated_makers_quote_a_new_strike_at_the_instant_that_it_is_listed(start):
    options = {"SPY": False, "AAPL": False, "XYZ": {"months": 1, "strikes_each_side": 1}}
    server = start("default", options=options, clock={"start": "2027-01-04T10:00:00"})
    before, feed = symbols(server, "XYZ"), server.subscribe("XYZ")
    server.log_on("BOT").ask(order("b", "XYZ", 1, 60, "9400=ROUT").replace("38=100", "38=99999"))
    server.log_on("MM1").quote("XYZ", "NYSE", 0, 0, 60.02, 100)
    added = symbols(server, "XYZ") - before
    assert "XYZ270115P00062500" in added and added <= quoted(feed)


def test_an_opening_cross_adds_the_dollar_strikes_of_the_filing(start):
    server = start(
        clock={"calendar": "new-york", "start": "2027-01-04T09:29:00"},
        stocks={"ISLN": {"price": "26.29", "primary": "NASDAQ"}},
        options={"ISLN": {"dollar_strikes": True}},
    )
    before = symbols(server, "ISLN")
    server.log_on("A").ask(order("s", "ISLN", 2, 33.83, "100=NASDAQ"))
    server.log_on("B").ask(order("b", "ISLN", 1, 33.83, "100=NASDAQ"))
    server.advance(60)
    added = {int(symbol[-8:-3]) for symbol in symbols(server, "ISLN") - before}
    assert added == {32, 33, 34, 36, 37, 38, 50, 55}


def test_a_replacement_takes_pennies_and_loses_them_with_the_pilots_end(start):
    server = start(
        options={"AAPL": {"delisted": "2026-12-01"}},
        listings={"penny_pilot": {"last_day": "2027-01-05"}},
    )
    bot = server.log_on("BOT")
    assert only(bot.ask(order("early", XYZ, 1, 1.01)), 150) == ["150=8"]
    bot.ask(order("nickel", XYZ, 1, 1.05, "59=1"))
    server.advance(DAY)
    assert only(bot.ask(order("penny", XYZ, 1, 1.06, "59=1")), 11, 150) == ["11=penny|150=0"]
    server.advance(DAY)
    [report] = bot.ask()
    assert (report[11], report[150]) == ("penny", "4") and "new tick" in report[58]
    assert server.http("GET", f"/nbbo/{XYZ}")["bid"] == "1.05"


def test_from_init_to_trading_a_spreadsheets_series(tmp_path):
    assert run(tmp_path, "init").returncode == 0
    scenario = tmp_path / "firmquote.toml"
    scenario.write_text(scenario.read_text().replace("#csv", "csv"), "utf-16")
    rows = "Meine Serien\r\n\r\nRoot;Expiry;Type;Strike\r\nmsft;18.06.2027;Put;412,5\r\n"
    (tmp_path / "series.csv").write_bytes(rows.encode("cp1252"))
    failed = run(tmp_path, "check", scenario.name)
    assert failed.returncode == 1 and "series.csv: row 4: 'MSFT' is not a stock" in failed.stderr
    scenario.write_text(scenario.read_text("utf-16") + "[stocks.MSFT]\nprice = 400")
    with ServerProcess(tmp_path, "--config", scenario.name) as server:
        feed = server.subscribe("MSFT")
        server.log_on("BOT").ask(order("b", "MSFT270618P00412500", 1, 20))
        assert quoted(feed) == symbols(server, "MSFT") == {"MSFT270618P00412500"}


def test_listings_carry_on_from_a_data_folder(start, tmp_path):
    (tmp_path / "s.csv").write_text("XYZ270618C00042000")
    scenario = {
        "storage": {"data_dir": tmp_path / "data"},
        "clock": {"start": "2026-12-31T10:00:00"},
        "listings": {"csv": tmp_path / "s.csv"},
        "options": {"AAPL": {"delisted": "2026-12-01"}, "XYZ2": {"stock": "XYZ", "volume": 99}},
    }
    first = start(**scenario)
    first.log_on("A").ask(order("s", XYZ, 2, 1), order("b", XYZ, 1, 1))
    first.http("PUT", "/stocks/XYZ", {"price": "60"})
    listed = symbols(first, "XYZ")
    first.stop()
    second = start(**scenario)
    assert symbols(second, "XYZ") == listed >= {"XYZ270618C00042000", "XYZ270115C00085000"}
    second.advance(5 * DAY)
    second.http("PUT", "/stocks/XYZ", {"price": "70"})
    penny = order("penny", "XYZ270115C00095000", 1, 1.01)
    assert only(second.log_on("B").ask(penny), 150) == ["150=0"]


def test_a_fixed_start_and_seed_give_the_same_feed_on_any_day(start, monkeypatch):
    def feed_when(days_on):
        with monkeypatch.context() as patch:
            now_ns, now = time.time_ns, time.time
            patch.setattr(time, "time_ns", lambda: now_ns() + days_on * DAY * 10**9)
            patch.setattr(time, "time", lambda: now() + days_on * DAY)
            options = {"SPY": False, "AAPL": False, "XYZ": {"strikes_each_side": 1}}
            server = start("default", options=options, clock={"start": "2027-01-04T10:00:00"})
            feed = server.subscribe()
            server.advance(20)
            return [message for message in feed.ask() if isinstance(message, Quote)]

    today = feed_when(0)
    assert len(today) > 20 and today == feed_when(3) == feed_when(400)
