import pytest

from tests.api.calls import CALL, PUT, column, get, order, pick, quote
from tests.wire import Server, only

STATES = {
    "quote-exhaust": ("PHLX", "quote-exhaust", "10:00:01"),
    "market-exhaust": ("PHLX", "market-exhaust", "10:00:03"),
    "opening-imbalance": ("PHLX", "opening", "10:00:03"),
    "pip": ("BOX", "pip", "10:00:01"),
}
NAMES = [*STATES, "non-firm-venue", "locked-market", "crossed-market", "halt"]
OF_POSITIONS = ["short-leg-assigned", "pinned-strike"]  # tested with clearing


def cause(server, name, **body):
    return server.http("POST", f"/situations/{name}", body or None)


def venue_quote(outcome):
    return next(each for each in outcome["nbbo"]["quotes"] if each["venue"] == outcome["venue"])


def check(name, outcome):
    nbbo = outcome["nbbo"]
    if name in STATES:
        assert pick(venue_quote(outcome), "venue", "state") == STATES[name][:2]
        assert venue_quote(outcome)["ends"] == outcome["ends"] is not None
    elif name == "halt":
        assert set(column(nbbo["quotes"], "state")) == {"halt"}
    elif name == "non-firm-venue":
        shown = venue_quote(outcome)
        assert not shown["offer_firm"] and float(shown["offer"]) < float(nbbo["offer"])
    else:
        gap = float(nbbo["bid"]) - float(nbbo["offer"])
        assert gap == 0 if name == "locked-market" else gap > 0


@pytest.fixture(scope="module", params=["blank", "default"])
def market(request):
    server = Server(request.param, clock={"start": "2027-01-04T10:00:00"})
    yield server
    server.stop()


@pytest.mark.parametrize("side", ["buy", "sell"])
def test_each_situation_can_be_caused_again_and_again(market, side):
    market.http("POST", "/reset")
    assert column(get(market, "/situations"), "name") == NAMES + OF_POSITIONS
    for name in NAMES:
        for symbol in (None, None, "AAPL", "XYZ270219P00040000"):
            check(name, cause(market, name, side=side, symbol=symbol))
        market.advance(25 if name == "opening-imbalance" else 3)


@pytest.mark.parametrize("name", STATES)
def test_the_answer_says_when_it_ends(server, name):
    outcome = cause(server, name)
    assert pick(outcome, "symbol", "ends") == (CALL, f"2027-01-04T{STATES[name][2]}-05:00")
    [timer] = get(server, "/timers")
    assert pick(timer, "venue", "name", "side") == (*STATES[name][:2], "buy")
    assert pick(timer, "ends", "auction_id") == pick(outcome, "ends", "auction_id")
    server.advance(30)
    assert get(server, "/timers") == []
    assert cause(server, name)["done"] == outcome["done"] or name == "opening-imbalance"


@pytest.mark.parametrize("resting", [None, ("1.00", "1.20")])
def test_quote_exhaust_sets_the_trap_for_bots(server, resting):
    if resting:
        quote(server, "ISE", *resting)
    feed, bot = server.subscribe(), server.log_on("BOT")
    outcome = cause(server, "quote-exhaust")
    shown, nbbo = venue_quote(outcome), outcome["nbbo"]
    assert pick(shown, "bid_firm", "offer_firm") == (True, False)
    assert float(shown["offer"]) < float(nbbo["offer"]) and "PHLX" not in nbbo["offer_venues"]
    assert not feed.ask()[-1].offer_firm
    reports = bot.ask(f"35=D|11=a|55={CALL}|54=1|38=1|40=2|44={shown['offer']}|59=3|100=PHLX")
    assert only(reports, 39, 14) == ["39=0|14=0", "39=4|14=0"]


def test_a_bot_can_answer_the_pip(server):
    maker = server.log_on("MM1")
    outcome = cause(server, "pip", symbol=PUT)
    [notice] = maker.ask()
    assert notice[23] == outcome["auction_id"]
    better = f"{float(notice[44]) - 0.01:.2f}"
    answer = order(server, "sell", 50, better, symbol=PUT, member="MM1", auction=notice[23])
    server.advance(1)
    assert get(server, f"/orders/{answer['id']}")["filled"] == 50


def test_a_situation_that_cannot_happen_says_why(start):
    server = start(venues={"BOX": {"pip": False}})

    def refusal(name, **body):
        status, answer = server.request("POST", f"/situations/{name}", body)
        return status, answer["detail"]

    assert refusal("pip") == (409, "no venue in this scenario has pip")
    assert refusal("quote-exhaust", venue="NOM") == (
        409,
        "NOM cannot stage quote-exhaust; use PHLX",
    )
    assert refusal("crash")[0] == refusal("halt", symbol="NOPE")[0] == 404
    quote(server, "PHLX", member="MM1")
    assert "MM1 quotes" in refusal("market-exhaust", symbol=CALL)[1]
    assert get(server, f"/nbbo/{CALL}")["bid"] == "1.00"
    cause(server, "opening-imbalance", symbol=PUT)
    assert "runs until 10:00:03.000" in refusal("locked-market", symbol=PUT)[1]
    cause(server, "halt", symbol="SPY")
    assert "is halted" in refusal("quote-exhaust")[1]
