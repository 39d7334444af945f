from decimal import Decimal

import pytest

from firmquote.client import Bbo, Best, Gap
from firmquote.client.feed.book import QuoteBook
from firmquote.client.feed.opra_decoder import decode_block
from tests.client.feed import blocks as b

BIDS = {
    "ABCD": Best("X", Decimal("1.00"), 10),
    "EFGH": Best("Q", Decimal("1.25"), 10),
    "IJKL": None,
    "MNOP": Best("I", Decimal("1.26"), 5),
}
OFFERS = [Best("X", Decimal("2.00"), 20), Best("Q", Decimal("1.30"), 20), Best("C", 1, 6), None]


def quote(line=1, **options):
    return decode_block(b.block(1, b.quote(**options)), line)[0]


@pytest.mark.parametrize("row", BIDS)
@pytest.mark.parametrize("column", range(4))
def test_all_sixteen_indicators(row, column):
    book = QuoteBook()
    first = quote(bid=100, offer=200, venue="X")
    book.apply(first)
    then = b.appendage("I", 126, 5) * (row == "MNOP") + b.appendage("C", 100, 6) * (column == 2)
    second = quote(indicator=row[column], then=then)
    book.apply(second)
    assert book.bbo(b.SPY) == second.bbo == Bbo(BIDS[row], OFFERS[column])
    assert first.bbo == Bbo(BIDS["ABCD"], OFFERS[0])
    assert book.quotes(b.SPY) == {"X": first, "Q": second}


def test_without_a_snapshot_the_bbo_is_incomplete_until_both_sides_were_named():
    book = QuoteBook()
    assert book.bbo(b.SPY) == Bbo(None, None, complete=False)
    book.apply(quote(indicator="E"))
    assert book.bbo(b.SPY) == Bbo(BIDS["EFGH"], None, complete=False)
    book.apply(quote(indicator="D"))
    assert book.bbo(b.SPY) == Bbo(BIDS["EFGH"], None)


def test_a_snapshot_replaces_everything():
    book = QuoteBook()
    book.apply(quote())
    book.replace([quote(0, root="AAPL")])
    assert (book.bbo(b.SPY), book.quotes(b.SPY)) == (Bbo(None, None), {})
    assert book.bbo(b.AAPL) == Bbo(BIDS["EFGH"], OFFERS[1])


def test_a_gap_forgets_its_own_line():
    book = QuoteBook()
    book.apply(quote(1))
    book.apply(quote(2, root="AAPL"))
    book.apply(Gap(1, 5, 6, "gone"))
    assert book.bbo(b.SPY) == Bbo(None, None, complete=False)
    assert book.bbo(b.AAPL) == Bbo(BIDS["EFGH"], OFFERS[1])
