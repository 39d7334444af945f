"""What the console's tests share."""

CALL = "SPY270115C00500000"
HIGH_CALL = "SPY270115C00510000"
PUT = "AAPL270115P00200000"


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def rows(page, panel):
    return page.locator(f"#{panel} tbody tr")


def cells(page, panel, row=0):
    return rows(page, panel).nth(row).locator("td")


def pick(page, side, symbol):
    page.locator(f"#chain [data-series={symbol}][data-pick={side}]").click()


def field(page, name):
    return page.locator(f"#ticket [name={name}]")


def send(page):
    """Returns the body that the ticket sent."""
    with page.expect_response(lambda answer: answer.request.method == "POST") as sent:
        press(page, "Send order")
    assert sent.value.ok, sent.value.text()
    return sent.value.request.post_data_json


def quote(server, venue, bid, offer, symbol=CALL):
    server.http("POST", "/quotes", {"symbol": symbol, "venue": venue, "bid": bid, "offer": offer})


def order(client_id, price, quantity=5, venue="NOM", symbol=CALL):
    terms = f"55={symbol}|54=1|38={quantity}|40=2|44={price}|100={venue}"
    return f"35=D|11={client_id}|{terms}|60=20270104-15:00:00"
