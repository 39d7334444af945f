"""The token, reconnecting, and leaving the server alone."""

from tests.console.desk import CALL, order, press, quote, rows

TOKEN = 's3cret/"&'
SET_HIDDEN = """hidden => {
    Object.defineProperty(document, "hidden", { value: hidden, configurable: true });
    document.dispatchEvent(new Event("visibilitychange"));
}"""


def test_it_asks_for_the_token_and_keeps_it_out_of_every_address(start, visit, expect):
    server = start(http={"token": TOKEN})
    page = visit(server, "#/market", tolerate="status of 401")
    page.get_by_label("Token", exact=True).fill("guess")
    press(page, "Connect")
    expect(page.locator("#sign-in")).to_contain_text("That token is wrong")
    page.get_by_label("Token", exact=True).fill(TOKEN)
    press(page, "Connect")
    expect(page.locator("#sign-in")).to_be_hidden()
    page.reload()
    expect(page.locator("#link")).to_have_text("Live")
    body = {"symbol": CALL, "bid": "1.25"}
    server.request("POST", "/quotes", body, {"Authorization": f"Bearer {TOKEN}"})
    expect(page.locator("#headline .bid")).to_have_text("1.25")
    addresses = " ".join([page.url, *page.addresses])
    assert "s3cret" not in addresses and b"s3cret".hex() not in addresses


def test_it_starts_over_after_a_reset_and_a_restart(start, visit, expect):
    server = start()
    quote(server, "NOM", "1.00", "1.20")
    server.log_on("BOT").ask(order("a", "1.20"))
    page = visit(server, "#/market", tolerate="net::ERR_|WebSocket connection|status of 503")
    bid = page.locator("#headline .bid")
    expect(rows(page, "trades")).to_have_count(1)
    server.http("POST", "/reset")
    quote(server, "NOM", "2.00", "2.20")
    expect(bid).to_have_text("2.00")
    expect(page.locator("#trades")).to_contain_text("No trades")

    server.stop()
    expect(page.locator("#link")).to_contain_text("Reconnecting")
    quote(start(server={"http_port": server.http_port}), "ISE", "3.00", "3.20")
    expect(page.locator("#link")).to_have_text("Live")
    expect(bid).to_have_text("3.00")
    expect(page.locator("#chart .price.bid")).to_have_text("3.00")
    press(page, "Reset")
    expect(page.locator("#depth")).to_contain_text("The books are empty")


def test_it_asks_only_for_what_is_on_show_and_nothing_while_hidden(server, visit, expect):
    sockets = []

    def watch(page):
        page.clock.install()
        page.on("websocket", lambda socket: sockets.append(socket))

    def asked_within_a_minute():
        for _ in range(2):  # the first lets whatever was under way finish
            page.addresses.clear()
            page.clock.fast_forward(60_000)
            page.evaluate("fetch('healthz').then(answer => answer.text())")
        return {address.split("/")[3].partition("?")[0] for address in page.addresses}

    page = visit(server, "#/market", before=watch)
    expect(page.locator("#depth")).to_contain_text("empty")
    page.get_by_role("link", name="Reports").click()
    expect(page.locator("#report")).to_contain_text("Nothing yet")
    assert asked_within_a_minute() <= {"clock", "healthz"}
    assert all("conflate=" in socket.url for socket in sockets)

    [lifeline] = [socket for socket in sockets if not socket.is_closed()]
    with lifeline.expect_event("close"):
        page.evaluate(SET_HIDDEN, True)
    assert asked_within_a_minute() == {"healthz"}
    server.advance(5)
    page.evaluate(SET_HIDDEN, False)
    expect(page.locator("#time strong")).to_have_text("10:00:05.0")
