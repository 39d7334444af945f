"""The encoder against literal bytes, real captures and the client's decoder."""

from datetime import date
from decimal import Decimal

import pytest

from exchange.events import Summary
from exchange.prices import CENT, SECOND
from exchange.venues import Venue
from feeds import opra
from firmquote.client.feed.pcap import read_datagrams
from tests.feeds.market import SPY, decoded, px, series

KEY = opra.SeriesKey(SPY)
LONG_KEY = "5350592020 00 410f1b 42 0000c350"  # SPY, January call, the 15th, 2027, 500.00


def quote(key=KEY, bid="1.25", bid_size=10, offer="1.30", offer_size=20):
    return opra.quote(key, *b"XYF", px(bid), bid_size, px(offer), offer_size, 7, 9)


def read(message):
    (only,) = decoded([opra.block([message], 1, 0)])
    return only


@pytest.mark.parametrize(
    ("message", "expected"),
    [
        (quote(), "58715946 00000007 00000009 53505920 410f1b 1388 007d 000a 0082 0014"),
        (
            quote(offer_size=70_000),
            f"586b5946 00000007 00000009 {LONG_KEY} 42 0000007d 0000000a 00000082 00011170",
        ),
        (opra.appendage(ord("I"), px("1.35"), 40), "49 42 00000087 00000028"),
        (opra.appendage(ord("I"), px("1.355"), 40), "49 43 0000054b 00000028"),
        (
            opra.last_sale(KEY, ord("B"), "S", px("1.28"), 5, 7),
            f"42615320 00000007 00000000 {LONG_KEY} 00000005 42 00000080 00000000 00000000",
        ),
        (
            opra.open_interest(KEY, ord("Q"), 4321, 7),
            f"51642020 00000007 00000000 {LONG_KEY} 000010e1",
        ),
        (
            opra.summary(
                KEY,
                Summary(
                    SPY, Venue("CBOE", "C"), 5, 6, *map(px, [1, 2, 0.5, 1.5, -0.25, 9.125, 1, 2])
                ),
                7,
            ),
            f"43662020 00000007 00000000 {LONG_KEY} 00000005 00000006 42 00000064 000000c8"
            " 00000032 00000096 ffffffe7 43 00000000000023a5 00000064 000000c8",
        ),
        (opra.control("E", ord("X")), "58484520 00000000 00000000"),
        (opra.administrative("Hi\n\xe9"), "4f432020 00000000 00000000 0004 48693f3f"),
    ],
    ids=["q", "k", "appendage", "finer appendage", "a", "d", "f", "H", "C"],
)
def test_messages_as_literal_bytes(message, expected):
    assert message.hex() == expected.replace(" ", "")


def test_a_block_is_padded_to_an_even_size_and_summed():
    block = opra.block([opra.control("N")], 258, 3 * SECOND + 4)
    body = "4f484e20 00000000 00000000 00"
    assert block == bytes.fromhex(f"06 0022 4f 20 00 00000102 01 00000003 00000004 01a7 {body}")
    assert opra.as_resent(block) == bytes.fromhex(
        f"06 0022 4f 56 00 00000102 01 00000003 00000004 01dd {body}"
    )
    assert len(opra.block([quote()], 1, 0)) == 21 + 29


def test_the_checksum_wraps():
    messages = [opra.quote(KEY, *b"X F", *[px("655.35"), 65535] * 2, *[2**32 - 1] * 2)] * 33
    block = opra.block(messages, 1, 0)
    assert sum(block) > 2 * 65536
    assert len(decoded([block, opra.as_resent(block)])) == 66


@pytest.mark.parametrize(
    ("changes", "category"),
    [
        ({"bid": "655.34", "offer": "655.35", "bid_size": 65535, "offer_size": 65535}, "q"),
        ({"offer": "655.36"}, "k"),
        ({"bid": "1.255"}, "k"),
        ({"offer": "1.3001"}, "k"),
        ({"bid_size": 65536}, "k"),
        ({"offer": "200000", "offer_size": 1}, "k"),
    ],
)
def test_the_short_form_is_used_while_the_numbers_fit(changes, category):
    message = quote(**changes)
    assert chr(message[1]) == category
    found = read(message)
    assert {name: getattr(found, name) for name in changes} == {
        name: Decimal(value) for name, value in changes.items()
    }


@pytest.mark.parametrize(
    ("listed", "category"),
    [
        (series("AAPL", "12.5"), "q"),
        (series("F", "6553.5", date(2099, 12, 31), call=False), "q"),
        (series("BRKB1"), "k"),
        (series(strike="6553.6"), "k"),
        (series(strike="165.25"), "k"),
        (series(strike="0.125"), "k"),
        (series(strike="99999"), "k"),
    ],
    ids=lambda value: getattr(value, "symbol", value),
)
def test_a_series_reads_back_as_its_osi_symbol(listed, category):
    key = opra.SeriesKey(listed)
    assert chr(quote(key)[1]) == category
    assert (
        read(quote(key)).symbol == read(opra.open_interest(key, 81, 1, 0)).symbol == listed.symbol
    )


def test_text_is_cut_at_opras_limit():
    assert read(opra.administrative("x" * 300)).text == "x" * 200


def captured(outside_files, name):
    with (outside_files / "opra-captures" / f"{name}.pcap").open("rb") as file:
        (datagram,) = read_datagrams(file)
    return datagram.payload


@pytest.mark.parametrize(
    ("name", "letters", "expiry", "strike", "sides", "unit", "best_bid"),
    [
        (
            "ShortEquityAndIndexQuoteMessage",
            *(b"T M", date(2023, 12, 29), "133", (px("14.10"), 43, px("14.65"), 2), CENT),
            opra.appendage(ord("N"), px("14.10"), 50),
        ),
        (
            "LongEquityAndIndexQuoteMessage",
            *(b"D M", date(2024, 1, 19), "165.25", (px("0.61"), 239, px("0.63"), 495), CENT),
            opra.appendage(ord("P"), px("0.61"), 243),
        ),
        (
            "LongEquityAndIndexQuoteMessage.k",
            *(b"I A", date(2024, 1, 19), "161.75", (px("0.96"), 47, px("1.00"), 263), 1),
            b"",
        ),
    ],
    ids=["short", "long", "long in hundredths of a cent"],
)
def test_real_quote_blocks_byte_for_byte(
    outside_files, name, letters, expiry, strike, sides, unit, best_bid
):
    real = captured(outside_files, name)
    (found,) = decoded([real])
    transaction, reference = int.from_bytes(real[25:29]), int.from_bytes(real[29:33])
    key = opra.SeriesKey(series("AMZN", strike, expiry))
    message = opra.quote(key, *letters, *sides, transaction, reference, unit) + best_bid
    assert opra.block([message], found.sequence, found.time_ns) == real


def test_the_real_line_integrity_block_byte_for_byte(outside_files):
    real = captured(outside_files, "ControlMessage")
    (found,) = decoded([real])
    assert opra.block([opra.control(opra.LINE_INTEGRITY)], found.sequence, found.time_ns) == real
