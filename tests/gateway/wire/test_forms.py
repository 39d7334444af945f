"""The C form of the wire layer is held to the Python one, and that to plain arithmetic."""

import re
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exchange.prices import format_price
from gateway.wire import reference
from gateway.wire.codec import frame, number_of, split_frames
from gateway.wire.values import is_decimal, price_text, scaled, whole_number

seeded = settings(derandomize=True, max_examples=400, deadline=None, database=None)


@pytest.fixture(scope="module")
def native():
    return pytest.importorskip("gateway.wire.native", reason="needs the compiled build")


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
def test_both_forms_read_alike_whole_cut_or_damaged(native, sent, random):
    data = b"".join(sent)
    at = random.randrange(len(data))
    damaged = data[:at] + bytes([random.choice(b"\x00\x01=09\xff")]) + data[at + 1 :]
    for each in (data, data[:at], damaged, enclosed(damaged[20 : len(sent[0]) - 7])):
        for start in (0, len(sent[0]), at, len(each), len(each) + 1):
            assert native.scan(each, start) == reference.scan(each, start)


@pytest.mark.parametrize("length", [b"0", b"000000005", b"0000000005", b"4", b"999999999", b"-5"])
def test_both_forms_read_an_odd_length_alike(native, length):
    data = enclosed(b"35=0\x01", length=length)
    for size in range(len(data) + 1):
        assert native.scan(data[:size], 0) == reference.scan(data[:size], 0)


def test_shared_strings_never_stand_in_for_others(native):
    for number in range(20_000):  # alike at both ends, which is all that the hash sees
        value = f"AAAAAAAA{number % 7000}\xe9ZZZZZZZZ"
        data = enclosed(f"35=D\x0155={value}\x0138={number}\x01".encode("latin-1"))
        assert native.scan(data, 0)[2] == ["D", value, str(number)]


parts = (
    st.text(max_size=40)
    | st.integers(-(2**63), 2**63 - 1)
    | st.integers(0, 1000)
    | st.integers(950, 1100).map("x".__mul__)
)


@seeded
@given(st.sampled_from(["FIX.4.2", "FIX.4.4", "F\u20ac"]), st.lists(parts, max_size=8))
def test_both_forms_write_alike(native, version, given_parts):
    assert native.frame(version, *given_parts) == reference.frame(version, *given_parts)


def test_the_c_form_keeps_no_reference_to_what_it_was_given(native):
    text, data = "x" * 2000, enclosed(b"35=D\x0111=a\x01x=1\x01")
    before = sys.getrefcount(text), sys.getrefcount(data)
    assert native.frame("FIX.4.4", text) and native.scan(data, 0) is None
    with pytest.raises(TypeError):
        native.frame("FIX.4.4", text, 1.5)
    assert (sys.getrefcount(text), sys.getrefcount(data)) == before


def test_a_sound_message_is_taken_apart():
    data = enclosed(b"35=D\x0158=a=b\x0144=1.5\x01")
    assert reference.scan(b"xx" + data, 2) == (data.decode(), "35 58 44", ["D", "a=b", "1.5"])


@seeded
@given(st.binary(max_size=600))
def test_the_checksum_is_the_sum_of_the_bytes(data):
    assert reference.checksum(data) == sum(data) % 256


@seeded
@given(st.integers(-(10**19), 10**19) | st.integers(0, 10**5).map(lambda cents: cents * 100))
def test_a_price_is_spelled_alike_each_time(price):
    assert price_text(price) == price_text(price) == format_price(price)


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
