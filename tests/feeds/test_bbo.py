"""OPRA's ranking, read back through the client's indicators and appendages."""

import pytest

from feeds.feed import Feed, FeedSettings
from firmquote.client.feed.book import QuoteBook
from tests.feeds.market import SPY, best, both, decoded, quoted, sent


def last_of(*texts, threshold=10):
    """The last quote as sent. On the way, a snapshot must always give the live BBO."""
    feed, book = Feed(["SPY"], FeedSettings(size_threshold=threshold)), QuoteBook()
    book.replace([])
    for text in texts:
        feed.publish([quoted(text)], 0)
        (quote,) = sent(feed)
        book.apply(quote)
        late = QuoteBook()
        late.replace(decoded(feed.snapshot(feed.lines).next_part(), 0))
        assert late.bbo(SPY.symbol) == quote.bbo
    return quote


# What PHLX's second quote does to a side: ISE's quote there, PHLX's first, and its second.
BIDS = {
    "unchanged": ("1.00x10", "0.90x10", "0.95x10", "I 1.00x10"),
    "this quote": ("1.00x10", "0.90x10", "1.05x10", "X 1.05x10"),
    "appended": ("1.00x10", "1.05x10", "0.95x10", "I 1.00x10"),
    "none": ("0x1", "1.05x10", "0x1", "-"),
}
OFFERS = {
    "unchanged": ("2.00x20", "2.10x20", "2.05x20", "I 2.00x20"),
    "this quote": ("2.00x20", "2.10x20", "1.95x20", "X 1.95x20"),
    "appended": ("2.00x20", "1.95x20", "2.05x20", "I 2.00x20"),
    "none": ("0x0", "1.95x20", "0x0", "-"),
}
INDICATORS = {"unchanged": "ABCD", "this quote": "EFGH", "none": "IJKL", "appended": "MNOP"}


@pytest.mark.parametrize("offer", OFFERS)
@pytest.mark.parametrize("bid", BIDS)
def test_all_sixteen_indicators_and_their_appendages(bid, offer):
    *bids, best_bid = BIDS[bid]
    *offers, best_offer = OFFERS[offer]
    quote = last_of(*map(" ".join, zip("IXX", bids, offers, strict=True)))
    assert quote.indicator == INDICATORS[bid][list(OFFERS).index(offer)]
    assert best(quote.bid_appendage) == (best_bid if bid == "appended" else "-")
    assert best(quote.offer_appendage) == (best_offer if offer == "appended" else "-")
    assert both(quote.bbo) == f"{best_bid} / {best_offer}"


@pytest.mark.parametrize(
    ("condition", "letter", "with_others", "alone"),
    [
        ("REGULAR", " ", "F X 1.05x10 / X 1.95x10", "F"),
        ("CUSTOMER_BID", "B", "F X 1.05x10 / X 1.95x10", "F"),
        ("CUSTOMER_OFFER", "O", "F X 1.05x10 / X 1.95x10", "F"),
        ("CUSTOMER_BOTH", "C", "F X 1.05x10 / X 1.95x10", "F"),
        ("OFFER_NOT_FIRM", "X", "G X 1.05x10 / I 2.00x10", "H"),
        ("BID_NOT_FIRM", "Y", "N I 1.00x10 / X 1.95x10", "J"),
        ("NOT_FIRM", "F", "O I 1.00x10 / I 2.00x10", "L"),
        ("ROTATION", "R", "O I 1.00x10 / I 2.00x10", "L"),
        ("HALTED", "T", "O I 1.00x10 / I 2.00x10", "L"),
    ],
)
def test_a_side_that_is_not_firm_leaves_the_bbo(condition, letter, with_others, alone):
    phlx = ["X 1.05x10 1.95x10", f"X 1.05x10 1.95x10 {condition}"]
    quote = last_of("I 1.00x10 2.00x10", *phlx)
    assert (quote.condition, f"{quote.indicator} {both(quote.bbo)}") == (letter, with_others)
    assert last_of(*phlx).indicator == alone


RANKING = {
    "price beats size": (["I 1.00x500 2.00x500", "X 1.01x1 1.99x1"], "X 1.01x1 / X 1.99x1"),
    "a tie stays with the earlier": (["I 1x10 2x10", "X 1x10 2x10"], "I 1.00x10 / I 2.00x10"),
    "ten more displace, nine do not": (["I 1x10 2x10", "X 1x20 2x19"], "X 1.00x20 / I 2.00x10"),
    "the holder's own growth shows": (
        ["I 1x10 2x10", "X 1x15 2x15", "I 1x11 2x11"],
        "I 1.00x11 / I 2.00x11",
    ),
    "a holder that shrinks is ranked without the threshold": (
        ["I 1x10 2x10", "X 1x10 2x8", "I 1x9 2x9"],
        "X 1.00x10 / I 2.00x9",
    ),
    "a repeat takes the later time": (
        ["I 1x10 2x10", "X 1x10 2x9", "I 1x10 2x10"],
        "X 1.00x10 / I 2.00x10",
    ),
    "when the holder leaves, size and then time decide": (
        ["Z 1x5 2x5", "I 1x5 2x5", "C 1x5 2x6", "Z 1x5 2x5", "X 1.1x1 1.9x1", "X 0x0 0x0"],
        "I 1.00x5 / C 2.00x6",
    ),
    "it may be crossed": (["I 1x10 2x10", "X 2.5x10 3x10"], "X 2.50x10 / I 2.00x10"),
    "zero for zero is a bid when it has an offer": (["I 0x0 2x10"], "I 0.00x0 / I 2.00x10"),
    "the earliest zero bid wins": (["I 0x0 2x10", "X 0x0 1x10"], "I 0.00x0 / X 1.00x10"),
    "a zero bid with a size is none": (["I 0x1 2x10"], "- / I 2.00x10"),
    "a zero offer is none": (["I 1x10 0x0"], "I 1.00x10 / -"),
    "all zeros withdraw a venue": (["I 1x10 2x10", "I 0x0 0x0"], "- / -"),
    "a size stops at OPRA's largest": (["I 1x5000000 2x10"], "I 1.00x999999 / I 2.00x10"),
    "a short quote's appendage is full width": (
        ["I 700x70000 800x70000", "X 750x1 760x1", "X 1x1 0x0"],
        "I 700.00x70000 / I 800.00x70000",
    ),
}


@pytest.mark.parametrize("rule", RANKING)
def test_ranking(rule):
    quotes, expected = RANKING[rule]
    assert both(last_of(*quotes).bbo) == expected


@pytest.mark.parametrize("threshold", [1, 50])
def test_the_size_threshold_is_a_setting(threshold):
    challenge = f"X 1x{10 + threshold} 2x{9 + threshold}"
    quote = last_of("I 1x10 2x10", challenge, threshold=threshold)
    assert (quote.bbo.bid.participant, quote.bbo.offer.participant) == ("X", "I")
