"""Building spreads from the chain, and every kind of order."""

from tests.console.desk import CALL, HIGH_CALL, cells, field, pick, press, quote, send

LATER_CALL = "SPY270219C00500000"


def legs_of(body):
    return [(leg["side"], leg["ratio"], leg["symbol"]) for leg in body["legs"]]


def test_a_spread_is_sent_with_the_sign_that_its_words_say(server, visit, expect):
    quote(server, "PHLX", "6.00", "6.20")
    quote(server, "PHLX", "2.00", "2.10", HIGH_CALL)
    page = visit(server)
    words = page.locator("#ticket-words")
    pick(page, "sell", CALL)
    expect(words).to_have_text(
        "Sell 1 SPY 15 Jan 2027 500 call at 6.00. You receive $600.00 before fees."
    )
    pick(page, "buy", HIGH_CALL)
    expect(cells(page, "synthetic")).to_have_text(
        ["NBBO", "4.20 credit", "4.05 credit", "3.90 credit"]
    )
    field(page, "quantity").fill("3")
    expect(words).to_have_text(
        "3 \u00d7 SPY call vertical at 4.05 credit. You receive $1,215.00 before fees."
    )
    expect(page.locator("#payoff-facts strong")).to_have_text(["$1,215.00", "$1,785.00", "504.05"])
    page.get_by_role("button", name="3.90 credit").first.click()
    body = send(page)
    assert (body["price"], legs_of(body)) == ("-3.90", [("sell", 1, CALL), ("buy", 1, HIGH_CALL)])
    expect(page.locator("#ticket-result")).to_contain_text("is filled, 3 at 3.90 credit.")

    press(page, "Reverse")
    expect(words).to_contain_text("at 4.05 debit. You pay $1,215.00")
    assert send(page)["price"] == "4.05"
    press(page, "Reverse")
    expect(words).to_contain_text("credit")
    page.get_by_label("Debit", exact=True).check()
    field(page, "price").fill("-5")
    expect(words).to_contain_text("at 5.00 credit")
    assert send(page)["price"] == "-5"

    pick(page, "buy", CALL)  # after a send, a pick starts afresh
    expect(words).to_contain_text("Buy 3 SPY 15 Jan 2027 500 call at 6.20")


def test_legs_take_ratios_other_expiries_and_the_stock(server, visit, expect):
    for symbol, bid, offer in [(CALL, "6.00", "6.20"), (LATER_CALL, "12.00", "12.20")]:
        quote(server, "PHLX", bid, offer, symbol)
    quote(server, "EDGA", "499.99", "500.01", "SPY")
    page = visit(server, tolerate="status of 409")
    words = page.locator("#ticket-words")
    page.locator("#chain [aria-current]").focus()
    page.keyboard.press("Enter")
    page.keyboard.press("s")
    page.get_by_role("link", name="19 Feb 2027").click()
    pick(page, "buy", LATER_CALL)
    expect(words).to_contain_text("call calendar at 6.00 debit")
    expect(page.locator("#payoff-note")).to_contain_text("15 Jan 2027, before fees. An estimate")
    press(page, "Raise the ratio: 15 Jan 2027 500 call")
    expect(words).to_contain_text("at 0.10 credit")
    press(page, "Raise the ratio: 19 Feb 2027 500 call")
    expect(page.locator("#synthetic")).to_contain_text("common factor of 2")
    expect(field(page, "price")).to_have_value("")
    press(page, "Lower the ratio: 15 Jan 2027 500 call")
    press(page, "Remove: 19 Feb 2027 500 call")
    expect(words).to_contain_text("Sell 1 SPY 15 Jan 2027 500 call at 6.00")
    press(page, "Add stock")
    expect(words).to_contain_text("covered call at 493.90 debit. You pay $49,390.00")
    assert legs_of(send(page)) == [("sell", 1, CALL), ("buy", 100, "SPY")]


def test_the_ticket_has_every_term_and_sends_only_those_that_apply(server, visit, expect):
    quote(server, "NOM", "6.00", "6.20")
    quote(server, "EDGA", "1499.99", "1500.01", "SPY")
    page = visit(server)
    terms = server.http("GET", "/openapi.json")["components"]["schemas"]["OrderRequest"][
        "properties"
    ]
    names = page.locator("#ticket [name]").evaluate_all("all => all.map(each => each.name)")
    assert set(terms) - set(names) == {"legs", "expires"}
    choices = field(page, "time_in_force").locator("option")
    assert choices.evaluate_all("all => all.map(it => it.value)") == terms["time_in_force"]["enum"]

    pick(page, "buy", CALL)
    field(page, "type").select_option("stop-limit")
    field(page, "stop_price").fill("7")
    field(page, "quantity").fill("20")
    field(page, "time_in_force").select_option("gtd")
    field(page, "expiry_date").fill("2027-01-08")
    field(page, "expiry_time").fill("15:30")
    page.get_by_text("More terms").click()
    field(page, "shown").fill("5")
    expect(page.locator("#terms-set")).to_have_text("1 set")
    send(page)
    [order] = server.http("GET", "/orders")
    kept = [order[key] for key in ("price", "stop_price", "expires", "shown")]
    assert kept == ["6.20", "7.00", "2027-01-08T15:30:00-05:00", 5]

    pick(page, "buy", CALL)
    pick(page, "sell", HIGH_CALL)
    expect(field(page, "venue").locator("option")).to_have_text(["PHLX", "ISE", "CBOE"])
    field(page, "type").select_option("market")
    assert set(send(page)) == {"legs", "quantity", "time_in_force", "venue", "member"}

    field(page, "type").select_option("limit")
    press(page, "sell the stock at 1,499.99")
    page.get_by_label("Short").check()
    field(page, "price").fill("1,499.99")
    body = send(page)
    assert [body[key] for key in ("side", "quantity", "price")] == ["sell-short", 100, "1499.99"]

    pick(page, "buy", CALL)
    field(page, "member").fill("MM1")
    field(page, "price").fill("6.00")
    field(page, "venue").select_option("BATS")
    field(page, "improvement").select_option("MMPI")
    field(page, "hidden_price").fill("6.02")
    body = send(page)
    kept = [body[key] for key in ("side", "quantity", "member", "hidden_price")]
    assert kept == ["buy", 1, "MM1", "6.02"]
    expect(page.get_by_label("Account of")).to_have_value("MM1")


def test_an_order_s_terms_do_not_pass_to_the_next_or_to_a_close(server, visit, expect):
    quote(server, "NOM", "6.00", "6.20")
    page = visit(server)
    pick(page, "buy", CALL)
    expect(field(page, "time_in_force").locator("[value=at-close]")).to_be_disabled()
    send(page)
    for start_next in (lambda: pick(page, "sell", CALL), lambda: press(page, f"Close {CALL}")):
        field(page, "type").select_option("stop")
        field(page, "stop_price").fill("9")
        field(page, "time_in_force").select_option("gtc")
        page.locator("#ticket details").evaluate("it => it.open = true")
        field(page, "all_or_none").check()
        field(page, "capacity").select_option("firm")
        start_next()
        expect(field(page, "type")).to_have_value("limit")
        expect(field(page, "time_in_force")).to_have_value("day")
        expect(page.locator("#terms-set")).to_have_text("")
    expect(field(page, "price")).to_have_value("6.00")
    assert not {"stop_price", "all_or_none", "capacity"} & set(send(page))


def test_shares_become_as_many_covered_calls_and_odd_lots_close_alone(server, visit, expect):
    quote(server, "PHLX", "6.00", "6.20")
    quote(server, "EDGA", "499.99", "500.01", "SPY")
    page = visit(server)
    press(page, "buy the stock at 500.01")
    field(page, "quantity").fill("300")
    pick(page, "sell", CALL)
    expect(page.locator("#ticket-words")).to_contain_text("3 \u00d7 SPY covered call")
    member = field(page, "member").input_value()
    for symbol, side, venue in [(CALL, "sell", "PHLX"), ("SPY", "buy", "EDGA")]:
        terms = {"symbol": symbol, "side": side, "quantity": 7, "venue": venue, "member": member}
        server.http("POST", "/orders", terms)
    expect(page.get_by_role("button", name="Close SPY", exact=True)).to_be_visible()
    expect(page.get_by_role("button", name="Close all SPY")).to_have_count(0)


def test_a_price_typed_for_one_stock_is_not_set_on_another(server, visit, expect):
    page = visit(server)
    expect(page.locator("#setting-title")).to_have_text("Set SPY")
    page.locator("#setting [name=price]").fill("498")
    page.get_by_role("link", name="AAPL", exact=True).click()
    expect(page.locator("#setting-title")).to_have_text("Set AAPL")
    expect(page.locator("#setting [name=price]")).to_have_value("")
