"""The chain, one series, the ticket, the clock and the situations."""

from tests.console.desk import CALL, PUT, cells, order, press, quote, rows


def test_the_chain_follows_the_nbbo_and_a_series_has_its_own_address(server, visit, expect):
    quote(server, "NOM", "1.00", "1.20", PUT)
    page = visit(server, f"#/market/{PUT}")
    expect(page.locator("#headline h2")).to_have_text("AAPL 15 Jan 2027 200 put")
    expect(rows(page, "chain")).to_have_count(21)
    shown = page.locator(f"#chain td[data-series={PUT}]")
    expect(shown).to_have_text(["10", "1.00", "1.20", "10", "", ""])
    quote(server, "ISE", "1.05", "1.20", PUT)
    expect(shown).to_have_text(["10", "1.05", "1.20", "20", "", ""])
    expect(cells(page, "depth")).to_have_text(["offer", "1.20", "20", "NOM ISE"])

    page.locator("#chain [aria-current]").focus()
    page.keyboard.press("ArrowDown")
    expect(page.locator("#chain :focus")).to_have_attribute("href", "#/market/AAPL270115P00205000")
    page.keyboard.press("ArrowLeft")
    expect(page.locator("#chart")).to_contain_text("Nobody quotes this series")
    page.get_by_role("link", name="19 Feb 2027").click()
    expect(page.locator("#headline h2")).to_have_text("AAPL 19 Feb 2027 200 call")
    assert page.url.endswith("#/market/AAPL270219C00200000")

    page.evaluate("location.hash = '#/market/SPY271345C00500000'")
    expect(page.locator("#notice")).to_contain_text(f"is not listed, so this is {CALL}")


def test_a_quote_exhaust_shows_in_words_and_shapes_until_its_timer_ends(server, visit, expect):
    page = visit(server, "#/market")
    expect(page.locator("#timers")).to_contain_text("None")
    expect(page.locator("#headline")).to_contain_text(CALL)
    press(page, "Quote Exhaust")
    soft = page.locator("#venues .not-firm")
    expect(soft).to_contain_text("NOT FIRM")
    nbbo = server.http("GET", f"/nbbo/{CALL}")
    [phlx] = [each for each in nbbo["quotes"] if each["venue"] == "PHLX"]
    expect(soft).to_have_accessible_name(f"PHLX, offer {phlx['offer']} for 20, NOT FIRM")
    expect(soft.locator("s")).to_have_text(phlx["offer"])
    expect(page.locator("#headline .offer")).to_have_text(nbbo["offer"])
    expect(page.locator("#chain abbr")).to_have_attribute("title", "Quote Exhaust on PHLX")
    expect(page.locator("#depth")).to_contain_text("NOT FIRMPHLX")
    expect(page.locator("#chart .band text")).to_have_text("PHLX Quote Exhaust")
    expect(page.locator("#timers")).to_contain_text("PHLX Quote Exhaust1.0 s")

    press(page, "+0.1 s")
    expect(page.locator("#timers strong")).to_have_text("0.9 s")
    press(page, "+1 s")
    expect(soft).to_have_count(0)
    expect(page.locator("#timers")).to_contain_text("None")
    expect(rows(page, "trades")).to_have_count(2)


def test_the_chart_shades_periods_that_ended_before_the_page_opened(server, visit, expect):
    server.http("POST", "/situations/pip")
    server.advance(8)
    server.http("POST", "/situations/market-exhaust")
    server.advance(8)
    server.http("PATCH", "/venues/PHLX", {"exhausted_side": "sentinel"})
    server.http("POST", "/situations/quote-exhaust")
    server.advance(8)
    page = visit(server, "#/market")
    bands = page.locator("#chart .band")
    names = ["PHLX Quote Exhaust", "PHLX Market Exhaust", "BOX PIP"]
    expect(bands.locator("title")).to_have_text(names)
    widths = [float(box.get_attribute("width")) for box in bands.locator("rect").all()]
    assert [round(width / widths[-1], 1) for width in widths] == [1, 3, 1]
    assert "200000" not in page.locator("#chart").text_content()


def test_the_chart_keeps_its_past_when_more_happens_than_it_reads(server, visit, expect):
    server.http("POST", "/situations/pip")
    server.advance(2)
    page = visit(server, "#/market")
    band = page.locator("#chart .band title")
    expect(band).to_have_text("BOX PIP")
    server.log_on("BOT").ask(*[order(number, "0.05") for number in range(600)], order("z", "0.07"))
    press(page, "+1 s")  # so that it reads at once, however slow the server was
    expect(rows(page, "series-orders").first).to_contain_text("BOTz")
    expect(band).to_have_text("BOX PIP")


def test_each_situation_has_a_button_and_those_that_last_can_be_undone(server, visit, expect):
    page = visit(server, f"#/market/{PUT}")
    expect(page.locator("#headline")).to_contain_text(PUT)
    expect(page.locator("#situations button")).to_have_count(len(server.http("GET", "/situations")))
    page.get_by_label("Set off by").select_option("sell")
    press(page, "PIP")
    expect(page.locator("#headline")).to_contain_text("PIP A1: sell 50 at")
    expect(page.locator("#venues .busy")).to_have_attribute("data-name", "BOX")
    server.advance(1)

    press(page, "Non-firm venue")
    expect(page.locator("[data-name=CBOE] .not-firm")).to_have_count(2)
    press(page, "Make CBOE firm")
    expect(page.locator("#venues .not-firm")).to_have_count(0)
    press(page, "Halt")
    expect(page.locator("#headline h2")).to_contain_text("Halted")
    press(page, "End the halt")
    expect(page.locator("#headline h2")).not_to_contain_text("Halted")


def test_the_ticket_trades_and_says_why_an_order_is_refused(server, visit, expect):
    quote(server, "ISE", "1.00", "1.20")
    page = visit(server, "#/market", tolerate="status of (409|422)")
    result = page.locator("#ticket-result")
    press(page, "ISE, bid 1.00 for 10, best")
    page.keyboard.press("Control+a")
    page.keyboard.type("4")
    page.keyboard.press("Enter")
    expect(result).to_have_text("Order 3 is filled, 4 at 1.00.")
    expect(cells(page, "trades")).to_have_text(["10:00:00", "1.00", "4", "ISE", "1", "3"])
    assert server.http("GET", "/orders/3")["side"] == "sell"

    page.get_by_label("Price", exact=True).fill("cheap")
    press(page, "Send order")
    expect(result).to_contain_text("Refused: price:")
    page.get_by_label("Price", exact=True).fill("1.03")
    page.get_by_label("Symbol").fill("xyz270115c00050000")
    press(page, "Send order")
    expect(result).to_contain_text("off the tick")
    page.get_by_label("Symbol").fill("XYZ")
    expect(page.locator("#ticket [name=venue]")).to_contain_text("EDGA")


def test_the_clock_steps_runs_and_pauses(server, visit, expect):
    page = visit(server, "#/market")
    time = page.locator("#time strong")
    expect(time).to_have_text("10:00:00.0")
    press(page, "+1 min")
    expect(time).to_have_text("10:01:00.0")
    with page.expect_response(lambda response: response.request.method == "PATCH"):
        page.get_by_label("Speed").select_option("10")
    press(page, "Run")
    expect(time).not_to_have_text("10:01:00.0")
    press(page, "Pause")
    expect(page.locator("#time")).to_contain_text("Paused")
    clock = server.http("GET", "/clock")
    assert (clock["paused"], clock["speed"]) == (True, 10)
    expect(time).to_have_text(clock["time"][11:21])
