"""Random flows over all venues, timers, halts, routing, auctions and crosses."""

from itertools import product

import pytest

from exchange import events as said
from exchange.prices import CENT
from tests.exchange.floor import words
from tests.exchange.random_flow import ImprovementFlow, RandomFlow, StockFlow
from tests.exchange.soundness import FLOWS, STEPS, check_flow


@pytest.mark.parametrize("delay", [0, 0.3])
@pytest.mark.parametrize("unruly", [False, True])
@pytest.mark.parametrize(
    ("kind", "seed"), [*product([RandomFlow], range(12)), *product(FLOWS[1:], range(4))]
)
def test_the_market_stays_sound(kind, seed, unruly, delay):
    check_flow(kind(seed, unruly, delay), delay)


def run(flow):
    return [event for _ in range(STEPS) for event in flow.step()]


@pytest.mark.parametrize(
    ("kind", "seed"), [*product([RandomFlow], range(3)), *product(FLOWS[1:], [1])]
)
def test_the_same_commands_give_the_same_events(kind, seed):
    first, again = ([*map(words, run(kind(seed, unruly=True, delay=0.3)))] for _ in range(2))
    assert first == again
    assert sum(" fills " in line for line in first) > 50


@pytest.mark.parametrize("seed", range(3))
def test_makers_hidden_prices_change_nothing_until_an_order_is_directed(seed):
    first, other = (
        run(ImprovementFlow(seed, False, directs=False, extra_improvement=extra))
        for extra in (0, CENT)
    )
    hidden = [
        [event.terms.hidden for event in events if isinstance(event, said.Accepted)]
        for events in (first, other)
    ]
    assert hidden[0] != hidden[1]
    assert [*map(words, first)] == [*map(words, other)]


@pytest.mark.parametrize(
    ("kind", "wanted"),
    [
        (
            RandomFlow,
            "Quote Exhaust, Market Exhaust, hold, halt, opening, NO_QUOTES, HOLD_ENDED,"
            " SELF_TRADE, AUCTION_ENDED, SIDE_NOT_FIRM",
        ),
        (
            ImprovementFlow,
            "PIP, NOT_EXPOSED, it meets the maker's hidden price, it reaches no hidden price,"
            " an unrelated order ends it early, FillBusted, FillCorrected",
        ),
        (
            StockFlow,
            "closed, pre-open, halt, NO_MIDPOINT, CANNOT_COVER, NOT_POSTED, CROSS_ENDED,"
            " DAY_ENDED, Pending, FillBusted, FillCorrected",
        ),
    ],
)
def test_the_flows_meet_every_rule(kind, wanted):
    missing = set(wanted.split(", "))
    for seed in range(20):
        flow = kind(seed, unruly=False, delay=0.3)
        for _ in range(STEPS if missing else 0):
            for event in flow.step():
                reason = event.reason.name if isinstance(event, said.Cancelled) else ""
                missing -= {type(event).__name__, reason, getattr(event, "text", "")}
            missing -= {book.episode.name for book in flow.floor.listing.books if book.episode}
    assert not missing
