import dataclasses
import decimal
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from firmquote.client import Best, Condition, ControlType, DecodeError, SaleType, Unknown
from firmquote.client.feed.framing import FrameReader
from firmquote.client.feed.opra_decoder import decode_block
from firmquote.client.feed.opra_messages import unknown_in
from tests.client.feed import blocks as b


def decode(*messages, **options):
    """Decodes a block whole, byte by byte and with trailing bytes, which must all agree."""
    frame = b.frame(2, 41, *messages, **options)
    whole = decode_block(frame[1:], 2)
    reader = FrameReader()
    assert [list(reader.read(bytes([byte]))) for byte in frame] == [[]] * (len(frame) - 1) + [
        [whole]
    ]
    assert list(FrameReader().read(frame + frame[:9])) == [whole]
    with pytest.raises(DecodeError, match="block size says"):
        decode_block(frame[1:] + b"\0\0", 2)
    return whole


def test_short_quote():
    (quote,) = decode(b.quote())
    assert (quote.line, quote.sequence, quote.time_ns) == (2, 41, b.TEN_AM * 10**9 + 5000)
    assert (quote.participant, quote.root, quote.symbol) == ("Q", "SPY", b.SPY)
    assert (quote.bid, quote.bid_size) == (Decimal("1.25"), 10)
    assert (quote.offer, quote.offer_size) == (Decimal("1.30"), 20)
    assert not quote.resent and not quote.snapshot
    with pytest.raises(dataclasses.FrozenInstanceError):
        quote.bid = Decimal(1)


def test_long_quote_with_both_appendages():
    both = b.appendage("I", 1255, 3, b"C") + b.appendage("Z", 200_000, 99_999, b"I")
    prefix = b.series("GOOGL", b"X\x1f\x1c", b"C", 62_125)
    with decimal.localcontext(prec=2):
        (quote,) = decode(b.long_quote(1245, 200_000_000, indicator="O", prefix=prefix, then=both))
    assert quote.symbol == "GOOGL281231P00062125"
    assert (quote.bid, quote.bid_size, quote.offer) == (Decimal("1.245"), 70_000, 200_000)
    assert quote.bid_appendage == Best("I", Decimal("1.255"), 3)
    assert quote.offer_appendage == Best("Z", Decimal(200_000), 99_999)


@pytest.mark.parametrize(
    ("letters", "firm"),
    [(" ABOC", (True, True)), ("X", (True, False)), ("Y", (False, True)), ("FRTI", (False, False))],
)
def test_which_sides_are_firm(letters, firm):
    for letter in letters:
        (quote,) = decode(b.quote(condition=letter))
        assert quote.condition is Condition(letter)
        assert (quote.bid_firm, quote.offer_firm) == firm


@pytest.mark.parametrize("kind", SaleType)
def test_last_sale(kind):
    (sale,) = decode(b.sale(kind.value))
    assert (sale.symbol, sale.type, sale.price, sale.volume) == (b.SPY, kind, Decimal("1.28"), 7)
    assert sale.is_cancel == (kind.value in "CEGA")


def test_messages_that_share_a_block_are_numbered_in_turn():
    messages = decode(
        b.open_interest(), b.summary(), b.index(), b.index("I"), b.mapping(), resent=True
    )
    assert b.outline(messages) == ["2:41V", "2:42V", "2:43V", "2:44V", "2:45V"]
    interest, day, value, sides, mapping = messages
    assert (interest.symbol, interest.open_interest) == (b.SPY, 4321)
    assert (day.volume, day.open_interest, day.underlying_price) == (
        50,
        60,
        Decimal("500.12345678"),
    )
    prices = (day.open, day.high, day.low, day.last, day.net_change, day.bid, day.offer)
    assert " ".join(map(str, prices)) == "1.00 1.50 0.90 1.20 -0.15 1.19 1.21"
    assert (value.root, value.value, value.bid) == ("SPX", Decimal("5000.25"), None)
    assert (sides.value, sides.bid, sides.offer) == (None, Decimal("5000.25"), Decimal("5000.75"))
    assert (mapping.symbol, mapping.assigned_line) == (b.SPY, 3)


@pytest.mark.parametrize("words", ["", "odd", "even"])
def test_administrative(words):
    assert [message.text for message in decode(b.text(words))] == [words]


@pytest.mark.parametrize("kind", ControlType)
def test_control(kind):
    assert [message.type for message in decode(b.control(kind.value))] == [kind]


GOOD = b.block(1, b.quote())


@pytest.mark.parametrize(
    ("block", "complaint"),
    [
        (b"\x05" + GOOD[1:], "version is 5, not 6"),
        (b"\x06\x03\xea" + GOOD[3:], "size 1002"),
        (b"\x06\x00\x33" + GOOD[3:], "size 51"),
        (GOOD[:-1] + b"\xff", "checksum"),
        (b.block(1), "no message"),
        (b.block(1, b.quote(), count=2), "ends inside message 2 of 2"),
        (b.block(1, b.quote(), b.quote(), count=1), "stray bytes"),
        (b.block(1, b.quote(indicator="M")), "ends inside message 1"),
        (b.block(1, b.text("cut short")[:-4]), "ends inside message 1"),
        (b.block(1, b.quote(), b.control("K")), "shares its block"),
    ],
)
def test_bad_blocks_name_their_fault(block, complaint):
    frame = b"\x01" + block
    for chunks in ([frame], [bytes([byte]) for byte in frame], [frame + b"\x01\x06"]):
        reader = FrameReader()
        with pytest.raises(DecodeError, match=complaint):
            for chunk in chunks:
                list(reader.read(chunk))


@pytest.mark.parametrize(
    ("message", "complaint"),
    [
        (b.header("Q\x1b  "), r"category '\x1b'"),
        (b.header("Qz  ") + b"a body of some length", "category 'z'"),
        (b.header("Qz  ") + b.quote(), "category 'z'"),
        (b.index("?"), "unknown type"),
        (b.sale("w") + b"longer", "sale type 'w'"),
        (b.sale("w")[:-5], "sale type 'w'"),
        (b.quote(indicator="Q"), "indicator 'Q'"),
        (b.quote(indicator="Q", then=b.appendage("I", 1, 1)), "indicator 'Q'"),
        (b.quote(indicator="M", then=b.appendage("I", 1, 1, b"?")), "denominator"),
        (b.long_quote(1, 2, b"J"), "denominator"),
        (b.long_quote(1, 2, prefix=b.series(expiry=b"Y\x01\x1b")), "month 'Y'"),
        (b.long_quote(1, 2, prefix=b.series(expiry=b"B\x1e\x1b")), "no day 30"),
        (b.long_quote(1, 2, prefix=b.series(denominator=b"D", strike=1)), "OSI"),
    ],
)
def test_what_cannot_be_read_is_named_and_costs_no_other_message(message, complaint):
    before, unknown, *after = decode(b.quote(1), message, b.quote(2), b.long_quote(3, 4, b"B"))
    assert (type(unknown), unknown.sequence) == (Unknown, 42)
    assert complaint in unknown.reason
    assert [(q.sequence, q.bid * 100) for q in (before, *after)] == [(41, 1), (43, 2), (44, 3)]
    assert [type(alone) for alone in decode(message)] == [Unknown]


def test_new_types_and_participants_keep_their_letters():
    quote, sale = decode(b.quote(venue="9", condition="?"), b.sale("w"))
    assert (quote.participant, quote.condition, quote.condition.name) == ("9", "?", "UNKNOWN")
    assert not (quote.bid_firm or quote.offer_firm)
    assert (sale.type, sale.type.known, sale.volume) == ("w", False, 7)
    assert unknown_in(decode(b.control("Z"))[0]) == "unknown control type 'Z'"


def test_what_lies_between_two_unknown_lengths_is_counted():
    new = b.header("Qz  ") + b"body"
    first, *hidden, last = decode(new, b.quote(), new, b.sale())
    assert [m.may_be_quote for m in (first, *hidden)] == [False, True, True]
    assert (last.sequence, last.volume) == (44, 7)


def test_every_truncation_is_refused():
    for length in range(len(GOOD)):
        with pytest.raises(DecodeError):
            decode_block(GOOD[:length], 1)


@given(st.sampled_from([b.quote(), b.sale(), b.summary(), b.mapping(), b.text("hi")]), st.data())
def test_damage_under_a_good_checksum_decodes_or_is_a_decode_error(message, data):
    damaged = bytearray(message)
    damaged[data.draw(st.integers(0, len(message) - 1))] = data.draw(st.integers(0, 255))
    try:
        assert len(decode_block(b.block(1, bytes(damaged)), 1)) == 1
    except DecodeError as error:
        assert str(error).isprintable()
