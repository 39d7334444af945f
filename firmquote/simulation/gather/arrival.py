"""One directed order's arrival, and what it traded then."""

from typing import Any, Final

from firmquote.simulation.gather.ledger import Counts, Route

MILLION: Final = 1_000_000
UNFLAGGED: Final = -1


class Fill:
    def __init__(self, trade_id: int, price: int, size: int, contra: int, mmpi: bool) -> None:
        self.trade_id = trade_id
        self.price = price
        self.size = size  # zero once busted
        self.contra = contra  # the other order's ID
        self.mmpi = mmpi


class Arrival:
    def __init__(self, number: int, day: str, time: int, route: Route) -> None:
        self.number = number
        self.day = day
        self.time = time
        self.route = route
        self.client_id = ""
        self.symbol = ""
        self.side = 0
        self.size = 0
        self.best = 0  # the NBBO price that it faced
        self.makers_orders: list[int] = []  # those shown at that price
        self.same_firm = False
        self.lead = UNFLAGGED  # how long before it the maker moved to the NBBO
        self.fills: list[Fill] = []

    def counts(self) -> Counts:
        """What it adds to its route's counts, as its fills now stand."""
        traded = mmpi = improved = improvement = with_maker = 0
        others: set[int] = set()
        for fill in self.fills:
            traded += fill.size
            if fill.mmpi:
                mmpi += fill.size
            elif fill.size:
                others.add(fill.contra)
            if fill.contra in self.makers_orders:
                with_maker += fill.size
            gain = (self.best - fill.price) * self.side
            if self.best and gain > 0:
                improved += fill.size
                improvement += gain * fill.size
        flagged = self.lead != UNFLAGGED
        return {
            "arrivals": 1,
            "at_nbbo": int(len(self.makers_orders) > 0),
            "contracts": self.size,
            "traded": traded,
            "other_orders": len(others),
            "mmpi_contracts": mmpi,
            "mmpi_millionths": mmpi * MILLION // self.size,
            "improved_orders": int(improved > 0),
            "improved_contracts": improved,
            "improvement": improvement,
            "flagged": int(flagged),
            "flagged_same_firm": int(flagged and self.same_firm),
            "flagged_contracts": with_maker if flagged else 0,
        }

    def state(self) -> dict[str, Any]:
        return {
            "number": self.number,
            "day": self.day,
            "time": self.time,
            "route": list(self.route),
            "order": [self.client_id, self.symbol, self.side, self.size],
            "best": self.best,
            "makers_orders": list(self.makers_orders),
            "same_firm": self.same_firm,
            "lead": self.lead,
            "fills": [[f.trade_id, f.price, f.size, f.contra, f.mmpi] for f in self.fills],
        }


def restore_arrival(state: dict[str, Any]) -> Arrival:
    venue, root, maker, sender, capacity = state["route"]
    route = (venue, root, maker, sender, capacity)
    arrival = Arrival(state["number"], state["day"], state["time"], route)
    arrival.client_id, arrival.symbol, arrival.side, arrival.size = state["order"]
    arrival.best = state["best"]
    arrival.makers_orders = list(state["makers_orders"])
    arrival.same_firm = state["same_firm"]
    arrival.lead = state["lead"]
    arrival.fills = [Fill(f[0], f[1], f[2], f[3], f[4]) for f in state["fills"]]
    return arrival
