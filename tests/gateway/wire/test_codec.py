import pytest
import simplefix
from hypothesis import given, settings
from hypothesis import strategies as st

from gateway.wire.checksum import checksum
from gateway.wire.codec import Parser
from gateway.wire.dictionary import DATA_AFTER
from gateway.wire.writing import frame
from tests.gateway.peer import framed

NEXT = framed("35=0|34=9")
NEXT_FIELDS = [(35, "0"), (34, "9")]
seeded = settings(derandomize=True, database=None, deadline=None, max_examples=150)


def parse(pieces, largest=1 << 16):
    parser, found = Parser(largest), []
    for piece in pieces:
        parser.feed(piece)
        while (message := parser.next()) is not None:
            found.append(message.garbled or list(zip(message.tags, message.values, strict=True)))
    return found


def check(data, expected):
    """Whole, byte by byte, cut at every place, and with bytes trailing."""
    assert parse([data]) == expected
    assert parse(data[at : at + 1] for at in range(len(data))) == expected
    for at in range(len(data)):
        assert parse([data[:at], data[at:]]) == expected
    assert parse([data + NEXT[:-1]]) == expected
    assert parse([data + NEXT]) == [*expected, NEXT_FIELDS]


def test_a_literal_message():
    data = b"8=FIX.4.2\x019=5\x0135=0\x0110=161\x01"
    check(data, [[(35, "0")]])
    assert frame("FIX.4.2", "35=0\x01") == data


@pytest.mark.parametrize(
    ("data", "fields"),
    [
        (framed("35=0|34=2", length="0000010"), [(34, "2")]),
        (framed("35=0|58=a=b"), [(58, "a=b")]),
        (framed("35=0|58=caf\xe9\xff\x00"), [(58, "caf\xe9\xff\x00")]),
        (framed("35=0|58=8=FIX.4.4"), [(58, "8=FIX.4.4")]),
        (framed("35=0|58="), [(58, "")]),
        (framed("35=0|95=3|96=a|b|58=c"), [(95, "3"), (96, "a\x01b"), (58, "c")]),
        (
            framed("35=0|354=15|355=|10=000||10=111"),
            [(354, "15"), (355, "\x0110=000\x01\x0110=111")],
        ),
        (b"\r\n" + framed("35=0") + b"\r\n", []),
    ],
)
def test_what_engines_send(data, fields):
    check(data, [[(35, "0"), *fields]])


@pytest.mark.parametrize(
    ("data", "why"),
    [
        (framed("35=0")[:-4] + b"000\x01", "CheckSum (10) is wrong"),
        (framed("35=0|34=2", length=4), "BodyLength (9) is wrong"),
        (framed("35=0", length="five"), "BodyLength (9) must be the second field"),
        (b"8=FIX.4.4\x0135=0\x019=5\x0110=000\x01", "BodyLength (9) must be the second field"),
        (framed("35=0", length=70000), "BodyLength (9) is 70000, but the limit is 65536 bytes"),
        (framed("34=2|35=0"), "MsgType (35) must be the third field"),
        (framed("35=0|x=1"), "a tag is not a number"),
        (framed("35=0||34=2"), "a tag is not a number"),
        (framed("35=0|95=9|96=a|b"), "the length given for data field 96 is wrong"),
        (framed("35=0|95=x|96=a"), "the length given for data field 96 is wrong"),
    ],
)
def test_a_garbled_message_costs_only_itself(data, why):
    check(data, [why])


@pytest.mark.parametrize("length", [20, 60000])
def test_too_long_a_length_costs_at_most_the_next_message(length):
    check(framed("35=0|34=2", length=length) + NEXT, ["BodyLength (9) is wrong"])


def test_bars_in_place_of_soh_are_named():
    data = framed("35=A|34=1|49=BOT|56=FIRMQUOTE|98=0|108=30").replace(b"\x01", b"|")
    check(data, ["fields must end with SOH (byte 1), not with | or ^"])


@pytest.mark.parametrize("size", [0, 255, 256, 257, 70000])
def test_checksum_of_the_largest_bytes(size):
    assert checksum(b"\xff" * size) == 255 * size % 256


def _is_plain(tag):
    reference = simplefix.FixParser()
    special = {8, 9, 10, 35, *DATA_AFTER, *DATA_AFTER.values()}
    return tag not in special | {*reference.raw_len_tags, *reference.raw_data_tags}


text_fields = st.tuples(
    st.integers(1, 99999).filter(_is_plain),
    st.binary(min_size=1, max_size=300).map(lambda value: value.replace(b"\x01", b"=")),
).map(lambda field: [field])
awkward = st.lists(st.sampled_from([b"\x01", b"10=", b"8=FIX", b"000", b"\xff"]), min_size=1)
data_fields = st.tuples(st.sampled_from(sorted(DATA_AFTER)), awkward.map(b"".join)).map(
    lambda each: [(each[0], b"%d" % len(each[1])), (DATA_AFTER[each[0]], each[1])]
)
bodies = st.lists(text_fields | data_fields, max_size=12).map(
    lambda parts: [(35, b"D"), *(field for part in parts for field in part)]
)
versions = st.sampled_from(["FIX.4.2", "FIX.4.4"])


def by_simplefix(version, fields):
    message = simplefix.FixMessage()
    for tag, value in [(8, version), *fields]:
        message.append_pair(tag, value)
    return message.encode()


def as_text(fields):
    return [(tag, value.decode("latin-1")) for tag, value in fields]


@seeded
@given(versions, st.lists(bodies, min_size=1, max_size=3), st.integers(1, 400))
def test_reads_what_simplefix_writes_however_it_is_cut(version, messages, size):
    data = b"".join(by_simplefix(version, fields) for fields in messages)
    pieces = [data[at : at + size] for at in range(0, len(data), size)]
    assert parse(pieces) == [as_text(fields) for fields in messages]


@seeded
@given(versions, bodies)
def test_writes_the_bytes_that_simplefix_writes_and_reads(version, fields):
    data = frame(version, "".join(f"{tag}={value}\x01" for tag, value in as_text(fields)))
    assert data == by_simplefix(version, fields)
    reference = simplefix.FixParser()
    reference.append_buffer(data)
    assert [(int(tag), value) for tag, value in reference.get_message().pairs[2:-1]] == fields
