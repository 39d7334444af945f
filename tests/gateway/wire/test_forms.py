"""The compiled build's way of reading is held to the interpreted one, and both to arithmetic."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from librt.strings import BytesWriter

from exchange.prices import format_price
from gateway.wire.checksum import checksum
from gateway.wire.codec import number_of, split_frames
from gateway.wire.splitting import scan
from gateway.wire.values import is_decimal, scaled, whole_number
from gateway.wire.wordwise import scan_by_words
from gateway.wire.writing import Framer, frame, put_number, put_price
from tests.gateway.peer import NOW, SPY, Acceptor, framed, only, order

seeded = settings(derandomize=True, max_examples=200, deadline=None, database=None)


def enclosed(body, version=b"FIX.4.4", length=None):
    head = b"8=%s\x019=%s\x01%s" % (version, length or b"%d" % len(body), body)
    return head + b"10=%03d\x01" % (sum(head) % 256)


tags = st.sampled_from([b"11", b"34", b"44", b"55", b"055", b"9" * 9]) | st.sampled_from(
    [b"58", b"", b"-1", b"x", b"9" * 10]
)
values = (
    st.sampled_from([b"1", b"1.25", b"SPY270115C00500000", b"SPY270115P00500000", b"a=b", b""])
    | st.binary(max_size=12)
    | st.integers(100, 1100).map(b"x".__mul__)
)
fields = st.tuples(tags, values).map(lambda pair: b"%s=%s\x01" % pair)
bodies = st.tuples(
    st.sampled_from([b"35=D\x01"] * 6 + [b"", b"35=\x01"]),
    st.lists(fields, max_size=4).map(b"".join),
    st.integers(0, 300).map(b"1=a\x01".__mul__),
).map(b"".join)
messages = st.builds(enclosed, bodies, st.sampled_from([b"FIX.4.2", b"FIX.4.4", b"FIX.4.3"]))


@seeded
@given(st.lists(messages, min_size=1, max_size=3), st.randoms(use_true_random=False))
def test_both_forms_read_alike_whole_cut_or_damaged(sent, random):
    data = b"".join(sent)
    at = random.randrange(len(data))
    damaged = data[:at] + bytes([random.choice(b"\x00\x01=09\xff")]) + data[at + 1 :]
    for each in (data, data[:at], damaged, enclosed(damaged[20 : len(sent[0]) - 7])):
        for start in (0, len(sent[0]), at, len(each), len(each) + 1):
            assert scan_by_words(each, start) == scan(each, start)


@pytest.mark.parametrize("length", [b"0", b"000000005", b"0000000005", b"4", b"999999999", b"-5"])
def test_both_forms_read_an_odd_length_alike(length):
    data = enclosed(b"35=0\x01", length=length)
    for size in range(len(data) + 1):
        assert scan_by_words(data[:size], 0) == scan(data[:size], 0)


def test_shared_strings_never_stand_in_for_others():
    for number in range(3000):  # alike at both ends, which is all that the hash sees
        value = f"AAAAAAAA{number % 1100}\xe9ZZZZZZZZ" + "Z" * (number % 7)
        data = enclosed(f"35=D\x0155={value}\x0138={number}\x01".encode("latin-1"))
        assert scan_by_words(data, 0)[2] == ["D", value, str(number)]


def test_a_sound_message_is_taken_apart():
    data = enclosed(b"35=D\x0158=a=b\x0144=1.5\x01")
    assert scan(b"xx" + data, 2) == (data.decode(), b"35 58 44 ", ["D", "a=b", "1.5"])


@seeded
@given(st.binary(max_size=600))
def test_the_checksum_is_the_sum_of_the_bytes(data):
    assert checksum(data) == sum(data) % 256


@seeded
@given(st.integers(-(10**19), 10**19) | st.integers(0, 10**5).map(lambda cents: cents * 100))
def test_numbers_and_prices_are_spelled_as_in_text(value):
    out = BytesWriter()
    put_number(out, value)
    put_price(out, value)
    assert out.getvalue().decode() == f"{value}{format_price(value)}"


def test_a_message_in_pieces_is_framed_as_a_whole_one_at_any_length():
    framer = Framer("FIX.4.2")
    for length in (0, 99, 100, 240, 241, 999, 1000, 5000, 100):
        framer.begin().write(b"\xff" * length)
        assert framer.finish() == enclosed(b"\xff" * length, b"FIX.4.2")


@seeded
@given(st.text("0123456789", max_size=25) | st.text("019.-+ \u0663", max_size=24))
def test_numbers_are_read_exactly_or_not_at_all(text):
    digits = re.fullmatch("[0-9]+", text) and int(text) < 10**19
    assert whole_number(text) == (int(text) if digits else -1)
    assert is_decimal(text) == bool(re.fullmatch(r"-?([0-9]+\.?[0-9]*|\.[0-9]+)", text))
    if re.fullmatch("[0-9]+", text):
        assert scaled(text, 10_000) == (int(text) * 10_000 if int(text) <= 10**14 else -1)


def test_our_frames_come_apart_whatever_their_text_holds():
    frames = [frame("FIX.4.4", f"35=8\x0134={n}\x0158=8=FIX.4.4 {'%s' * n}\x01") for n in (1, 990)]
    assert split_frames(b"".join(frames)) == frames
    assert [number_of(each) for each in frames] == [1, 990]


@pytest.mark.parametrize("stray", ["34=1", "34=9", "49=Z", "56=Z", "52=20000101-00:00:00"])
def test_a_header_tag_repeated_in_the_body_is_rejected_and_the_session_goes_on(stray):
    bot = Acceptor().log_on()
    head = f"35=D|34=2|49=BOT|56=FIRMQUOTE|52={NOW}"
    answers = bot.send_bytes(framed(f"{head}|11=a|55={SPY}|54=1|38=1|40=1|{stray}"))
    assert only(answers, 35, 45, 371, 373) == [f"35=3|45=2|371={stray[:2]}|373=14"]
    assert only(bot.send(order(3)), 150) == ["150=0"]
