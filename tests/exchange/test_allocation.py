import pytest

from exchange.terms import Capacity
from tests.exchange.floor import Floor, fills


def shares(floor, size):
    told = fills(floor.buy("a", size, "1.00", "PHLX"), leaving_out="a")
    return {line.split()[0]: int(line.split()[2]) for line in told}


def quoted(sizes, specialist=""):
    floor = Floor(venues={"PHLX": {"pro_rata": {"specialist": specialist}}})
    for number, size in enumerate(sizes, 1):
        floor.quote(f"MM{number}", "PHLX", offer="1.00", offer_size=size)
    return floor


def test_customers_go_first_and_makers_share_by_size():
    floor = quoted([100, 50])
    floor.sell("c", 10, "1.00", "PHLX", "C")
    assert shares(floor, 100) == {"c": 10, "MM1": 60, "MM2": 30}


def test_odd_contracts_go_in_time_order():
    assert shares(quoted([10, 10, 10]), 5) == {"MM1": 2, "MM2": 2, "MM3": 1}


@pytest.mark.parametrize("capacity", [Capacity.BROKER_DEALER, Capacity.PROFESSIONAL])
def test_others_wait_for_the_makers(capacity):
    floor = quoted([10])
    floor.sell("b", 50, "1.00", "PHLX", "B", capacity=capacity)
    assert shares(floor, 14) == {"MM1": 10, "b": 4}


@pytest.mark.parametrize(
    ("sizes", "size", "entitled"),
    [
        ([100, 100], 5, 5),
        ([100, 100], 100, 60),
        ([100, 100, 100], 100, 40),
        ([100, 100, 100, 100], 100, 30),
        ([900, 100], 100, 90),
        ([20, 100], 100, 20),
    ],
    ids=["small order", "one rival", "two", "three", "pro rata is more", "capped at its size"],
)
def test_the_specialists_entitlement(sizes, size, entitled):
    found = shares(quoted(sizes, "MM1"), size)
    assert (found["MM1"], sum(found.values())) == (entitled, size)


def test_a_customer_goes_before_the_specialist():
    floor = quoted([100, 100], "MM1")
    floor.sell("c", 3, "1.00", "PHLX", "C")
    assert shares(floor, 5) == {"c": 3, "MM1": 2}
