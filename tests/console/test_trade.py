"""The trade view: the chain's figures, the account, and moving the market."""

import re

from tests.console.desk import CALL, HIGH_CALL, cells, field, press, quote, rows, send

START = {"start": "2027-01-04T13:00:00"}


def test_a_long_chain_opens_at_the_money_and_draws_only_what_is_near(start, visit, expect):
    server = start(options={"SPY": {"months": 1, "strike_step": 1, "strikes_each_side": 200}})
    quote(server, "NOM", "6.00", "6.20")
    server.http("POST", "/orders", {"symbol": CALL, "side": "buy", "quantity": 4})
    page = visit(server)
    [call] = [it for it in server.http("GET", "/chains/SPY")["series"] if it["symbol"] == CALL]
    volatility = f"{call['implied_volatility']:.1%}"
    shown = page.locator(f"#chain td[data-series={CALL}]")
    expect(shown).to_have_text(["+4", "4", "4", f"{call['delta']:.2f}", volatility, "6.00", "6.20"])
    expect(shown.last).to_be_in_viewport()
    expect(page.locator("#smile-readout")).to_have_text(f"500 call: {volatility}")
    assert rows(page, "chain").count() < 60
    shaded = page.locator("#chain .bid.in-the-money").evaluate_all(
        "all => all.map(it => it.dataset.series)"
    )
    assert {(it[9], int(it[10:]) < 500_000) for it in shaded} == {("C", True), ("P", False)}

    page.locator("#chain").evaluate("panel => panel.scrollTop = panel.scrollHeight")
    expect(page.locator("#chain tbody th").last).to_have_text("700")
    expect(page.locator("#chain tbody th").last).to_be_in_viewport()
    press(page, "Go to the money")
    expect(shown.last).to_be_in_viewport()


def test_an_account_shows_the_servers_figures_and_closes_a_spread(start, visit, expect):
    server = start(members={"BOT": {"account": {"cash": 1_234_567}}})
    quote(server, "PHLX", "6.00", "6.20")
    quote(server, "PHLX", "2.00", "2.05", HIGH_CALL)
    legs = [{"symbol": CALL, "side": "buy"}, {"symbol": HIGH_CALL, "side": "sell"}]
    server.http("POST", "/orders", {"member": "BOT", "legs": legs, "quantity": 4})
    page = visit(server)
    expect(page.locator("#balances")).to_contain_text("Buying powerNo limit")
    press(page, "BOT")
    portfolio = server.http("GET", "/portfolio?member=BOT")
    power, [spy] = float(portfolio["account"]["buying_power"]), portfolio["underlyings"]
    expect(page.locator("#balances")).to_contain_text(f"Buying power${power:,.2f}")
    net = ["SPY net", "", "", "", "$1,630.00", "-$50.00", f"{spy['delta']:.2f}"]
    expect(cells(page, "account-list")).to_contain_text(net)
    short = ["15 Jan 2027 510 call", "-4", "2.00", "2.025", "-$810.00", "-$10.00"]
    expect(cells(page, "account-list", 2)).to_contain_text(short)
    expect(page.locator("#payoff-facts strong")).to_have_text(["$2,320.00", "$1,680.00", "504.20"])
    expect(page.locator("#payoff .mark")).to_have_text(["SPY 500.00", "504.20"])

    press(page, "Close all SPY")
    page.get_by_role("button", name="3.95 credit").first.click()
    body = send(page)
    assert [body[key] for key in ("member", "quantity", "price")] == ["BOT", 4, "-3.95"]
    expect(page.locator("#account-list")).to_contain_text("BOT has no positions")
    press(page, "Orders")
    expect(rows(page, "account-list").first).to_contain_text(
        "SPY call verticalspread4/43.95 credit"
    )
    press(page, "Activities")
    expect(rows(page, "account-list").filter(has_text="+$2,400.00")).to_contain_text("-$80.00")


def test_it_skips_to_the_close_the_open_and_the_expiry(start, visit, expect):
    page = visit(start(clock={"calendar": "new-york"}))
    time = page.locator("#time")
    expect(page.locator("#chain [aria-current]")).to_be_visible()
    for button, then in [
        ("Skip to the close", "4 Jan 2027 ET16:00:00"),
        ("Skip to the open", "5 Jan 2027 ET09:30:00"),
        ("Skip to the next expiry", "15 Jan 2027 ET16:00:00"),
    ]:
        page.get_by_role("button", name=button).dblclick()  # which must skip only once
        expect(time).to_contain_text(then)
    expect(page).to_have_url(re.compile("SPY270219C00500000"))
    expect(page.locator("#notice")).to_be_hidden()


def test_the_simulated_market_follows_what_is_set_and_its_members_keep_away(start, visit, expect):
    server = start("default", clock=START, default_account={"cash": 50_000})
    server.advance(10)
    page = visit(server, "#/trade/SPY:2027-01-15")
    expect(page.locator("#balances")).to_contain_text("Buying power$50,000.00")
    expect(field(page, "member")).to_have_value("CONSOLE")
    page.get_by_label("Stock at", exact=True).fill("480")
    page.get_by_label("Volatility, %").fill("45")
    press(page, "Set")
    expect(page.locator("#smile-readout")).to_have_text(re.compile(r"480 \w+: 4[456]\.\d%"))
    expect(page.locator("#stock-chart .price")).to_have_text("480.00")
    expect(cells(page, "stock-book").nth(2)).to_have_text(server.http("GET", "/nbbo/SPY")["bid"])

    expect(page.locator("#member option")).to_have_text(["CONSOLE"])
    page.get_by_role("link", name="Reports").click()
    expect(page.locator("#report")).to_contain_text("Only simulated members so far")
    expect(page.locator("#report")).not_to_contain_text("SIM")
    page.locator("#reports").get_by_label("Simulated members").check()
    expect(page.locator("#report")).to_contain_text("SIM-TAKER")
    page.get_by_role("link", name="Trade", exact=True).click()
    expect(page.locator("#member")).to_contain_text("SIM-TAKER")
