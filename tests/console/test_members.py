"""Sessions, messages, rejects, explanations, faults and reports."""

from tests.console.desk import CALL, cells, order, press, quote, rows

MARKUP = "<img src=x onerror=alert(1)>"


def test_a_session_shows_its_numbers_messages_rejects_and_orders(server, visit, expect):
    quote(server, "PHLX", "1.00", "1.10")
    bot = server.log_on("BOT")
    bot.ask(order("a", "1.50", 30, "PHLX"), order("b", "1.03", symbol="XYZ270115C00050000"))
    [session] = server.http("GET", "/sessions")
    page = visit(server, "#/sessions")
    numbers = ["5", str(session["next_out"])]
    expect(cells(page, "session-list")).to_have_text(["BOT", "FIX.4.4", "● on", *numbers])
    expect(page.locator("#messages .reject")).to_contain_text("1.03 is off the tick")
    expect(page.locator("#rejects")).to_contain_text("BOT b: rejected an order to buy 5")
    page.get_by_role("button", name="NewOrderSingle a buy 30").click()
    expect(rows(page, "decoded").filter(has_text="Side")).to_have_text("54Side1 buy")

    rows(page, "member-orders").click()
    steps = page.locator("#explain li")
    expect(steps.nth(2)).to_have_text("10:00:00.000It waits at 1.10Quote Exhaust")
    press(page, "Cancel this order")
    expect(steps.last).to_contain_text("Ended with 20 unfilled")
    assert [report[150] for report in bot.ask()] == ["4"]


def test_each_fault_has_a_button_and_strikes(server, visit, expect):
    bot = server.log_on("BOT")
    page = visit(server, "#/sessions")
    expect(page.get_by_label("FIX member")).to_have_value("BOT")
    schemas = server.http("GET", "/openapi.json")["components"]["schemas"]
    offered = page.locator("#fault button").evaluate_all("all => all.map(each => each.value)")
    assert sorted(offered) == sorted(schemas["FaultRequest"]["properties"]["kind"]["enum"])

    press(page, "Reject")
    expect(cells(page, "fault-list")).to_have_text(["Reject", "BOT", "0 of 1", "End"])
    assert "injected fault" in bot.ask(order("a", "1.00"))[0][58]
    page.get_by_label("Times").fill("")
    page.get_by_label("Probability").fill("0.5")
    page.get_by_label("Feed line").select_option("2")
    press(page, "Drop")
    expect(cells(page, "fault-list", 1)).to_have_text(["Reject", "BOT", "1 of 1", "End"])
    press(page, "End fault 1")
    expect(rows(page, "fault-list")).to_have_count(1)
    [left] = server.http("GET", "/faults")
    assert [left[key] for key in ("kind", "line", "count", "probability")] == ["drop", 2, None, 0.5]


def test_reports_are_drawn_filtered_and_saved(server, visit, expect):
    quote(server, "NOM", "1.00", "1.20")
    server.log_on("BOT").ask(order("a", "1.20"))
    page = visit(server, "#/reports", tolerate="status of 404")
    report = page.locator("#report")
    expect(report).to_contain_text("CTL-MAKER")
    page.get_by_label("Member or firm").fill("BOT")
    press(page, "Refresh")
    expect(report).not_to_contain_text("CTL-MAKER")
    expect(rows(page, "report").first).to_contain_text("-52.25")  # 5 marked at 1.10, and fees
    with page.expect_download() as saved:
        press(page, "Download CSV")
    csv = server.http("GET", "/reports/statement?member=BOT&format=csv")
    assert saved.value.path().read_bytes().decode() == csv

    for entry in server.http("GET", "/reports"):
        page.get_by_role("link", name=entry["title"]).click()
        expect(report).to_contain_text(entry["description"])
    page.get_by_label("Member or firm").fill("NOBODY")
    press(page, "Refresh")
    expect(report).to_contain_text("NOBODY")


def test_markup_stays_text_and_nothing_overflows_a_phone(server, visit, expect):
    name = f"<b>A/#?%</b>{'W' * 40}"
    quote(server, "PHLX", "1.00", "1.10")
    server.log_on(name).ask(order(MARKUP, "1.50", 30, "PHLX"), order(MARKUP, "1.50"))
    page = visit(server, f"#/market/{CALL}", width=390)

    def check(**panels):
        for panel, text in panels.items():
            expect(page.locator(f"#{panel.replace('_', '-')}")).to_contain_text(text)
        assert page.locator("b, img:not(h1 img)").count() == 0
        too_wide = "all => all.filter(each => each.scrollWidth > each.clientWidth).length"
        assert page.locator("html, section, dialog").evaluate_all(too_wide) == 0

    check(series_orders=name + MARKUP, venues="NOT FIRM")
    rows(page, "series-orders").click()
    check(explain=f"Member{name}ClOrdID{MARKUP}")
    page.keyboard.press("Escape")
    page.get_by_role("link", name="Trade", exact=True).click()
    page.get_by_label("Account of").select_option(name)
    press(page, "Orders")
    check(account_list=MARKUP, member=name, payoff_note="SPY at expiry")
    page.get_by_role("link", name="Sessions and faults").click()
    check(session_list=name, messages=MARKUP, decoded=name, member_orders=MARKUP)
    press(page, "Garble")
    check(rejects=f"{name} {MARKUP}", fault_list=name)
    page.get_by_role("link", name="Reports").click()
    check(report=name)
