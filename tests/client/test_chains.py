"""Chains, symbols and the clock."""

from dataclasses import replace
from datetime import date, datetime
from decimal import Decimal

import pytest

from firmquote.client import Contract, Controller, osi_symbol, parse_osi
from tests.wire import HOST

JANUARY, FEBRUARY = date(2027, 1, 15), date(2027, 2, 19)
PUT = "XYZ270115P00047500"


@pytest.fixture
def exchange(server):
    return Controller(HOST, server.http_port, token="")


def test_symbols_are_made_and_read():
    assert osi_symbol("XYZ", "2027-01-15", "put", 47.5) == PUT
    assert parse_osi(PUT) == Contract("XYZ", JANUARY, "put", Decimal("47.5"))
    padded = osi_symbol(*parse_osi(PUT), padded=True)
    assert padded == "XYZ   270115P00047500" and parse_osi(padded) == parse_osi(PUT)
    assert str(parse_osi("SPY270115C00500000").strike) == "500"


@pytest.mark.parametrize("text", ["SPY", "SPY271315C00500000", "SPY270115C00000000", PUT + "\n"])
def test_what_is_no_symbol(text):
    with pytest.raises(ValueError, match="not an OSI symbol"):
        parse_osi(text)


@pytest.mark.parametrize(
    ("part", "value"),
    [
        *[("root", "spy"), ("type", "C"), ("expiry", "soon"), ("expiry", "2100-01-01")],
        *[("strike", strike) for strike in (0, "1.0005", 100_000)],
    ],
)
def test_what_makes_no_symbol(part, value):
    with pytest.raises(ValueError, match=part):
        osi_symbol(**parse_osi(PUT)._asdict() | {part: value})


def test_choosing_from_a_chain(exchange):
    exchange.quote(PUT, 1, "1.10", offer_size=3)
    chain = exchange.chain("XYZ")
    assert (chain.expiries, chain.stock_price, len(chain)) == ([JANUARY, FEBRUARY], 50, 84)
    [put] = chain.select("put", expiry="2027-01-15", strike=47.5)
    assert (put.symbol, put.bid, put.offer_size, put.mid) == (PUT, 1, 3, Decimal("1.05"))
    assert chain.nearest("put", expiry=JANUARY, strike=48) is put
    with pytest.raises(ValueError, match="several expiries"):
        chain.nearest("put")
    later = exchange.chain("XYZ", days=30)
    assert {each.expiry for each in later} == {FEBRUARY} and later.expiry_near(0) == JANUARY
    assert (later.nearest("call").strike, later.nearest("call").mid) == (50, None)
    with pytest.raises(LookupError, match="delta"):
        later.nearest("call", delta=0.3)
    deltas = zip(later.select("put"), (None, -0.1, -0.18, -0.3), strict=False)
    later = replace(later, series=[replace(each, delta=delta) for each, delta in deltas])
    assert later.nearest("put", delta=0.16) is later.nearest("put", delta=-0.16) is later.series[2]


def test_the_clock(exchange):
    exchange.advance(1.5)
    assert exchange.now() == datetime.fromisoformat("2027-01-04T10:00:01.5-05:00")
    assert exchange.change_clock(paused=True, speed=5) == exchange.clock()
    assert exchange.clock()["speed"] == 5
    for arguments in ({}, {"seconds": 1, "to": "2027-01-05T10:00:00"}):
        with pytest.raises(TypeError, match="either"):
            exchange.skip(**arguments)
