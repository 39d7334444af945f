"""Priority across a replace, and the end of a series."""

import pytest

from tests.exchange.rules.pit import Pit


@pytest.mark.parametrize("tags", ["", "18=f"])
def test_a_resting_sweep_keeps_its_place_with_less_size(pit, tags):
    pit.offer("MM1", "ISE", 1.10, 10)
    pit.buy("a", 10, 1.10, "18=f", "NOM")
    pit.buy("later", 10, 1.10, "18=f", "NOM")
    assert pit.ask(f"35=G|11=b|41=a|{pit.terms(True, 6, 1.10)}|{tags}", "BOT") == ["b replaced"]
    assert pit.shows("NOM") == "1.10x16 0.00x0"
    pit.sell("s", 6, 1.10, venue="NOM")
    assert pit.reports() == ["b 6 @ 1.10 NOM"]


@pytest.mark.parametrize("day", [16, 17, 18], ids=["Saturday", "Sunday", "holiday"])
def test_a_series_that_expires_while_the_market_is_shut_ends_at_the_close_before(start, day):
    server = start(
        clock={"calendar": "new-york", "start": "2027-01-15T15:59:00"},
        options={"XYZ": {"expiries": [f"2027-01-{day}"]}},
    )
    pit = Pit(server, symbol=f"XYZ2701{day}C00050000")
    assert pit.buy("a", 1, 1.00, "59=1", "NOM") == ["a new"]
    assert pit.wait(60) == ["a expired"] and pit.last[58] == "the series has expired"
    server.advance(4 * 86_400 - 3600)
    assert server.http("GET", "/clock")["phase"] == "open"
    assert pit.symbol not in [each["symbol"] for each in server.http("GET", "/instruments")]
    assert pit.buy("b", 1, 1.00, venue="NOM") == ["b rejected"] and pit.last[103] == "1"
