import json

import pytest

from firmquote.client import Gap, SaleType
from firmquote.client.feed.book import QuoteBook
from firmquote.client.feed.opra_decoder import decode_block
from firmquote.client.feed.text import as_json, as_text
from tests.client.feed import blocks as b


def item(message, **options):
    (decoded,) = decode_block(b.block(8, message, **options), 1)
    QuoteBook().apply(decoded)
    return decoded


@pytest.mark.parametrize(
    ("message", "kind", "words"),
    [
        (
            b.quote(venue="X", condition="X", indicator="G", then=b.appendage("I", 135, 40)),
            "quote",
            f"PHLX {b.SPY} quote 1.25 x 10 / 1.30 x 20 offer not firm"
            " BBO 1.25 x 10 PHLX / 1.35 x 40 ISE",
        ),
        (
            b.long_quote(1245, 200_000_000, indicator="L"),
            "quote",
            f"PHLX {b.SPY} quote 1.245 x 70000 / 200000.00 x 1 regular BBO - / -",
        ),
        (
            b.long_quote(0, 1, b"G", indicator="A"),
            "quote",
            f"PHLX {b.SPY} quote 0.00 x 70000 / 0.0000001 x 1 regular BBO ? / ?",
        ),
        (b.sale("C"), "last_sale", f"BOX {b.SPY} trade 1.28 x 7 cancels the latest trade"),
        (b.open_interest(), "open_interest", f"OPRA {b.SPY} open interest 4321"),
        (
            b.summary(),
            "summary",
            f"CBOE {b.SPY} summary open 1.00 high 1.50 low 0.90 last 1.20 net change -0.15"
            " bid 1.19 offer 1.21 volume 50 open interest 60 underlying 500.12345678",
        ),
        (b.index("I"), "index_value", "CBOE SPX index 5000.25 / 5000.75"),
        (b.mapping(), "series_mapping", f"OPRA {b.SPY} carried on line 3"),
        (b.control("J"), "control", "OPRA end of day, line 1 at 8"),
        (b.text("[red]\x1b[2J\x9b\n"), "administrative", r"OPRA text [red]\x1b[2J\x9b\n"),
    ],
)
def test_every_kind(message, kind, words):
    assert " ".join(as_text(item(message)).split()) == f"10:00:00.000005 {words}"
    record = as_json(item(message))
    assert json.loads(record)["kind"] == kind
    assert record.isascii() and record.isprintable()


def test_every_sale_type_has_its_own_words():
    assert len({as_text(item(b.sale(kind.value))) for kind in SaleType}) == len(SaleType)


def test_columns_line_up():
    messages = b.quote(), b.quote(root="AAPL", condition="X"), b.long_quote(1245, 200_000_000)
    assert len({as_text(item(message)).index("BBO") for message in messages}) == 1


def test_time_follows_daylight_saving():
    assert as_text(item(b.sale(), seconds=b.TEN_AM + 180 * 86_400)).startswith("11:00:00")


def test_gap():
    gap = Gap(2, 5, 9, "gone\x1b")
    assert as_text(gap) == r"GAP on line 2: lost messages 5 to 9: gone\x1b"
    record = {"kind": "gap", "line": 2, "first": 5, "last": 9, "reason": "gone\x1b"}
    assert json.loads(as_json(gap)) == record
