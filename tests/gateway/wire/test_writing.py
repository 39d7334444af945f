from hypothesis import given, settings
from hypothesis import strategies as st
from librt.strings import BytesWriter

from exchange.prices import format_price
from gateway.wire.codec import checksum, frame, number_of, split_frames
from gateway.wire.writing import put_number, put_price

seeded = settings(derandomize=True, max_examples=200, deadline=None, database=None)


@seeded
@given(st.integers(-(10**19), 10**19) | st.integers(0, 10**5).map(lambda cents: cents * 100))
def test_numbers_and_prices_are_spelled_as_in_text(value):
    out = BytesWriter()
    put_number(out, value)
    put_price(out, value)
    assert out.getvalue().decode() == f"{value}{format_price(value)}"


@seeded
@given(st.binary(max_size=600), st.integers(0, 9))
def test_the_checksum_is_the_sum_of_the_bytes(data, start):
    assert checksum(data, start, len(data)) == sum(data[start:]) % 256


def test_our_frames_come_apart_whatever_their_text_holds():
    frames = [frame("FIX.4.4", f"35=8\x0134={n}\x0158=8=FIX.4.4 {'x' * n}\x01") for n in (1, 990)]
    assert split_frames(b"".join(frames)) == frames
    assert [number_of(each) for each in frames] == [1, 990]
