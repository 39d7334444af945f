"""Over random order flow, the BBO that the wire describes is the market's."""

from random import Random

import pytest

from exchange.dissemination import SENTINEL_OFFER
from exchange.prices import BUY, SELL
from exchange.terms import Condition
from feeds.feed import Feed, FeedSettings
from firmquote.client import Best, Quote
from firmquote.client.feed.book import QuoteBook
from firmquote.client.feed.opra_messages import is_restart
from tests.exchange.random_flow import RandomFlow
from tests.feeds.market import SPY, decoded, px, quoted, sent

STEPS = 300


def ranked(quotes, side):
    """The sides that count, best first. The quotes come oldest first, and the sort is stable."""
    if side == BUY:
        sides = [
            Best(q.participant, q.bid, q.bid_size)
            for q in quotes
            if q.condition not in "YFRT" and (q.bid or (q.offer and not q.bid_size))
        ]
    else:
        sides = [
            Best(q.participant, q.offer, q.offer_size)
            for q in quotes
            if q.condition not in "XFRT" and q.offer
        ]
    return sorted(sides, key=lambda best: (-side * best.price, -best.size))


def check_side(rebuilt, sides, threshold):
    if threshold == 1 or not sides:
        assert rebuilt == (sides[0] if sides else None)
    else:
        assert rebuilt in sides and rebuilt.price == sides[0].price
        assert rebuilt.size > sides[0].size - threshold


class Follower:
    """Follows a feed of one series, and checks every quote and a snapshot after each step."""

    def __init__(self, feed, symbol):
        self.feed, self.symbol = feed, symbol
        self.book, self.latest, self.seen = QuoteBook(), {}, []
        self.book.replace([])

    def catch_up(self):
        threshold = self.feed.settings.size_threshold
        for quote in sent(self.feed):
            if is_restart(quote):
                self.book.replace([])
                self.latest.clear()
            elif isinstance(quote, Quote):
                self.book.apply(quote)
                self.seen.append(quote)
                self.latest.pop(quote.participant, None)
                self.latest[quote.participant] = quote
                check_side(quote.bbo.bid, ranked(self.latest.values(), BUY), threshold)
                check_side(quote.bbo.offer, ranked(self.latest.values(), SELL), threshold)
        late = QuoteBook()
        late.replace(decoded(self.feed.snapshot(self.feed.lines).next_part(), 0))
        assert late.bbo(self.symbol) == self.book.bbo(self.symbol)
        return self.book.bbo(self.symbol)


def check_against_nbbo(bbo, listing):
    bid, offer = (px(side.price) if side else 0 for side in (bbo.bid, bbo.offer))
    assert bid == listing.best(BUY)
    # To OPRA a sentinel is an offer like any other; the engine knows that it is not.
    assert (0 if offer == SENTINEL_OFFER else offer) == listing.best(SELL)


@pytest.mark.parametrize("threshold", [1, 10])
def test_over_any_quotes(threshold):
    random = Random(threshold)
    feed = Feed(["SPY"], FeedSettings(lines=1, size_threshold=threshold))
    follower = Follower(feed, SPY.symbol)
    for _ in range(3000):
        bid, offer = random.choices(["0x0", "0x1", "1x5", "1x10", "1x15", "1.01x5", "1.01x20"], k=2)
        condition = random.choice([Condition.REGULAR] * 9 + list(Condition)).name
        feed.publish([quoted(f"{random.choice('XIC')} {bid} {offer} {condition}")], 0)
        follower.catch_up()
    assert {quote.indicator for quote in follower.seen} == set("ABCDEFGHIJKLMNOP")


@pytest.mark.parametrize("threshold", [1, 10])
def test_over_random_order_flow(threshold):
    conditions = set()
    for seed in range(16):
        flow = RandomFlow(
            seed, True, seed % 2 * 0.3, feed={"lines": 1, "size_threshold": threshold}
        )
        follower = Follower(flow.floor.simulation.feed, flow.floor.symbol)
        for _ in range(STEPS):
            flow.step()
            check_against_nbbo(follower.catch_up(), flow.floor.listing)
        conditions |= {quote.condition for quote in follower.seen}
    assert conditions == set(" BOCXYFRT")


@pytest.mark.parametrize("calendar", ["always-open", "new-york"])
@pytest.mark.parametrize("seed", range(3))
def test_across_closes_nights_and_openings(seed, calendar):
    flow = RandomFlow(seed, True, seed % 2 * 0.3, clock={"calendar": calendar}, feed={"lines": 1})
    follower = Follower(flow.floor.simulation.feed, flow.floor.symbol)
    for step in range(1, STEPS):
        if step % 15:
            flow.step()
        else:
            flow.floor.wait(2 * 3600)
        check_against_nbbo(follower.catch_up(), flow.floor.listing)
