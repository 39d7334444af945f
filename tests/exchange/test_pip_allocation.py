"""What holds of a PIP's allocation, whoever answers."""

from random import Random

import pytest

from exchange.commands import Admit, NewOrder
from exchange.orders import Member, Order
from exchange.prices import BUY, CENT, DOLLAR, SELL, any_price, reaches
from exchange.rules.pip_allocation import Primary, Rival, allocate_pip
from exchange.terms import Capacity
from tests.exchange.floor import XYZ, Floor


@pytest.mark.parametrize("side", [BUY, SELL])
def test_it_adds_up_by_price_and_a_surrender_never_helps_the_initiator(side):
    floor, random = Floor(XYZ), Random(side)
    book = floor.exchange.directory.book_for(floor.listing, "BOX")

    def order(size, cents, capacity):
        terms = NewOrder("A", "a", XYZ, side, size, DOLLAR + side * cents * CENT, capacity=capacity)
        return Order(0, terms, Member(Admit("A", "A")), book)

    for _ in range(1500):
        quantity = random.choice([1, 2, 7, 33, 100])
        initiator = order(quantity, 0, random.choice([Capacity.FIRM, Capacity.MARKET_MAKER]))
        responses = [
            order(random.randint(1, 60), random.randint(0, 3), random.choice(list(Capacity)))
            for _ in range(random.randint(0, 5))
        ]
        rivals = [Rival(each, each.limit, at + 1) for at, each in enumerate(responses)]
        auto_match = random.choice([None, any_price(side), DOLLAR + side * CENT])
        surrender = random.randint(0, quantity)
        plain, fills = (
            allocate_pip(quantity, Primary(initiator, 40, given, auto_match), rivals)
            for given in (0, surrender)
        )

        assert sum(size for _, _, size in fills) == quantity
        assert all(size > 0 and reaches(side, price, DOLLAR) for _, price, size in fills)
        worst = min(price * side for _, price, _ in fills)
        for each in responses:
            assert share(fills, each) <= each.open
            assert share(fills, each) == each.open or each.limit * side <= worst
        assert share(fills, initiator) <= share(plain, initiator)
        assert fills == plain or surrender * 100 > quantity * 60


def share(fills, order):
    return sum(size for filled, _, size in fills if filled is order)
