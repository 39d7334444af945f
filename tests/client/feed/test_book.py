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


def put(line):
    return decode_block(b.block(1, b.long_quote(1, 2, prefix=b.series(expiry=b"M\x0f\x1b"))), line)[
        0
    ]


@pytest.mark.parametrize(("lost", "complete"), [(1, (False, True)), (2, (True, False))])
def test_a_gap_forgets_only_those_of_a_spread_roots_series_that_are_on_it(lost, complete):
    book = QuoteBook()
    book.replace([])
    book.apply(quote(1))
    book.apply(put(2))
    book.apply(Gap(lost, 5, 6, "gone"))
    assert (book.bbo(b.SPY).complete, book.bbo(put(2).symbol).complete) == complete


def test_a_series_from_the_snapshot_may_be_on_any_line_until_it_is_mapped():
    book = QuoteBook()
    book.replace([quote(0), put(0)])
    assert book.apply(Gap(220, 5, 6, "gone")) and book.bbo(put(0).symbol).complete
    book.apply(decode_block(b.block(1, b.mapping()), 3)[0])
    book.apply(Gap(2, 5, 6, "gone"))
    assert (book.bbo(b.SPY).complete, book.bbo(put(0).symbol).complete) == (True, False)


def test_a_snapshot_says_nothing_of_other_roots():
    book = QuoteBook(["SPY"])
    book.replace([])
    assert (book.bbo(b.SPY).complete, book.bbo(b.AAPL).complete) == (True, False)


def test_an_unreadable_quote_unsettles_its_own_series():
    book = QuoteBook()
    book.replace([quote(0), put(0)])
    assert not book.apply(quote(indicator="Q"))
    assert (book.bbo(b.SPY), book.bbo(put(0).symbol).complete) == (Bbo(None, None, False), True)


def test_the_overnight_session_has_its_own_bbo():
    book = QuoteBook()
    quotes = [quote(1), quote(201, bid=99, indicator="E"), quote(1, indicator="A")]
    for each in quotes:
        book.apply(each)
    assert (quotes[1].bbo.offer, quotes[1].bbo.complete) == (None, False)
    assert quotes[2].bbo == quotes[0].bbo
