"""Builds OPRA blocks for tests, field by field."""

import struct

from firmquote.client import Administrative, Control, Gap

SPY = "SPY270115C00500000"
AAPL = "AAPL270115C00500000"
TEN_AM = 1_799_074_800  # 2027-01-04 10:00 in New York
EXPIRY = b"A\x0f\x1b"


def header(letters):
    return letters.encode("latin-1") + bytes(8)


def series(root="SPY", expiry=EXPIRY, denominator=b"I", strike=500):
    return (
        root.encode("latin-1").ljust(5) + b"\0" + expiry + denominator + struct.pack(">i", strike)
    )


def appendage(venue, price, size, denominator=b"B"):
    return venue.encode() + denominator + struct.pack(">iI", price, size)


def quote(bid=125, offer=130, *, venue="Q", condition=" ", indicator="F", root="SPY", then=b""):
    """A short quote for 10 by 20 contracts, followed by the appendages in `then`."""
    body = root.encode().ljust(4) + EXPIRY + struct.pack(">5H", 5000, bid, 10, offer, 20)
    return header(f"{venue}q{condition}{indicator}") + body + then


def long_quote(bid, offer, denominator=b"C", *, indicator="F", prefix=None, then=b""):
    sides = denominator + struct.pack(">iIiI", bid, 70_000, offer, 1)
    return header(f"Xk {indicator}") + (prefix or series()) + sides + then


def sale(kind="I"):
    return header(f"Ba{kind} ") + series() + struct.pack(">Ici8x", 7, b"B", 128)


def open_interest():
    return header("Od  ") + series() + struct.pack(">I", 4321)


def summary():
    fields = (50, 60, b"B", 100, 150, 90, 120, -15, b"H", 500_12345678, 119, 121)
    return header("Cf  ") + series() + struct.pack(">IIc5icq2i", *fields)


def index(kind=" "):
    return header(f"CY{kind} ") + b"SPX  \0B" + struct.pack(">ii", 500025, 500075 * (kind == "I"))


def mapping():
    return header("ORA ") + b"SPY  " + EXPIRY + b"I" + struct.pack(">iH128x", 500, 3)


def text(words):
    return header("OC  ") + struct.pack(">H", len(words)) + words.encode("latin-1")


def control(kind):
    return header(f"OH{kind} ")


def block(sequence, *messages, resent=False, seconds=TEN_AM, count=None):
    body = b"".join(messages)
    body += bytes(1 - len(body) % 2)
    count = len(messages) if count is None else count
    mark = b"V" if resent else b" "
    head = struct.pack(">BHccxIBII", 6, 21 + len(body), b"O", mark, sequence, count, seconds, 5000)
    return head + struct.pack(">H", sum(head + body) & 0xFFFF) + body


def frame(line, sequence, *messages, **options):
    return bytes([line]) + block(sequence, *messages, **options)


def snapshot(*quotes, marks):
    """The answer to SUBSCRIBE; `marks` maps each line to the last number that it used."""
    frames = [frame(0, 0, message) for message in (*quotes, text("SNAPSHOT END"))]
    return b"".join(frames + [frame(line, last, control("N")) for line, last in marks.items()])


def error(words):
    return frame(0, 0, text(f"ERROR {words}"))


def outline(items):
    """Items in a word each, so that a test can compare a whole list."""
    return [_word(item) for item in items]


def _word(item):
    if isinstance(item, Gap):
        return f"gap {item.line}:{item.first}-{item.last}"
    if isinstance(item, Administrative):
        return item.text
    if item.snapshot:
        return "snapshot"
    kind = item.type.value if isinstance(item, Control) else ""
    return f"{kind}{item.line}:{item.sequence}{'V' * item.resent}"
