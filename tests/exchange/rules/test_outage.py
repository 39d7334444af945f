"""Nothing trades on a venue that is down."""

import pytest

from exchange.commands import ChangeVenue
from exchange.events import Traded
from tests.exchange.soundness import FLOWS, STEPS, check_flow
from tests.journal.test_snapshots import check_restarts


def test_a_primary_market_that_is_down_opens_when_it_is_back(open_stock):
    stock = open_stock(clock={"calendar": "new-york", "start": "2027-01-04T09:29:00"})
    stock.buy("a", 100, None, "59=2", "NYSE")
    stock.sell("s", 100, 50.20, venue="NYSE")
    stock.take_down("NYSE")
    assert (stock.wait(120), stock.official("open")) == ([], None)
    assert stock.take_down("NYSE", False) == ["a 100 @ 50.20 NYSE"]
    assert stock.official("open") == "50.20"


def test_an_opening_with_an_imbalance_starts_again(pit):
    pit.halt()
    for maker in ("MM1", "MM2"):
        pit.quote(maker, "PHLX", 1.00, 10, 1.20, 10)
    pit.buy("a", 50, None)
    pit.resume()
    pit.take_down("PHLX")
    assert pit.wait(60) == [] and pit.take_down("PHLX", False) == []
    assert pit.wait(12)[:2] == ["a 10 @ 1.40 PHLX"] * 2


def test_an_exhaust_timer_trades_nothing(pit):
    pit.offer("MM1", "PHLX", 1.00, 10)
    pit.offer("MM2", "PHLX", 1.10, 10)
    pit.buy("a", 15, 1.10)
    pit.take_down("PHLX")
    assert (pit.wait(30), pit.shows()) == ([], "0.00x0 0.00x0 F")
    assert pit.take_down("PHLX", False) == ["a 5 @ 1.10 PHLX"]


def test_a_resting_order_neither_routes_nor_loses_its_place(pit):
    pit.buy("a", 10, 1.10, "9400=SRCH", "NOM")
    pit.buy("b", 10, 1.00, venue="NOM")
    pit.buy("c", 10, 1.00, venue="NOM")
    pit.buy("d", 10, 1.00, venue="NOM")
    pit.take_down("NOM")
    pit.offer("MM1", "ISE", 1.10, 10)
    assert pit.cancel("x", "d") == ["x cancelled"]
    assert pit.take_down("NOM", False) == ["a 10 @ 1.10 ISE"]
    pit.sell("s", 15, 1.00, venue="NOM")
    assert pit.reports() == ["b 10 @ 1.00 NOM", "c 5 @ 1.00 NOM"]


def test_a_halt_outlasts_the_outage(pit):
    pit.buy("a", 10, 1.10, venue="NOM")
    pit.halt()
    pit.sell("s", 10, 1.10, venue="NOM")
    assert pit.take_down("NOM") == pit.take_down("NOM", False) == []
    assert pit.resume() == ["a 10 @ 1.10 NOM"]


def with_outages(kind):
    class Flow(kind):
        steps = 0

        def command(self):
            down = [v.name for v in self.floor.exchange.directory.venues.values() if v.down]
            if self.steps > STEPS - 20:  # all are back by the end, when nothing may be waiting
                return ChangeVenue((down or self.venues)[0], down=False)
            if self.steps % 12:
                return super().command()
            return ChangeVenue(self.random.choice(down or self.venues), down=not down)

        def step(self):
            self.steps += 1
            events = super().step()
            if not isinstance(self.latest, ChangeVenue):  # a PIP allocates as its venue goes down
                assert not any(isinstance(each, Traded) and each.venue.down for each in events)
            return events

    return Flow


@pytest.mark.parametrize("kind", FLOWS)
@pytest.mark.parametrize("seed", range(2))
def test_random_outages_lose_nothing_and_survive_a_restart(kind, seed):
    flow = with_outages(kind)(seed, unruly=True, delay=0.3)
    check_restarts(flow.floor.simulation, lambda: [flow.step() for _ in range(29)], 5)
    check_flow(with_outages(kind)(seed, unruly=True, delay=0.3), 0.3)
