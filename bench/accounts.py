"""An order from an account with 500 positions, all in SPY, through the market with no sockets."""

import gc
import time
from random import Random
from statistics import median

from speed import Figures

from exchange.commands import Admit, CancelOrder, NewOrder, SetAccount
from exchange.prices import BUY, CENT, DOLLAR, SECOND, SELL
from firmquote.common.new_york import to_nanoseconds
from firmquote.scenario.loading import load_scenario
from firmquote.simulation.simulation import Simulation

POSITIONS = 500
ORDERS = 300
CLOCK = {"mode": "manual", "start": "2027-01-04T10:00:00"}


class Trial:
    def __init__(self, margin: str) -> None:
        scenario = load_scenario("paper", {"clock": CLOCK})
        assert scenario.clock.start is not None
        simulation = Simulation(scenario, to_nanoseconds(scenario.clock.start))
        simulation.begin()
        self.market, self.ids = simulation.market, 0
        self.exchange, self.crowd = simulation.exchange, simulation.crowd
        spy = [each.series() for each in self.exchange.directory.roots["SPY"]]
        self.put = next(it.symbol for it in spy if not it.call and it.strike == 500 * DOLLAR)
        self.market.submit(Admit("BOT", "BOT", margin=margin, cash=10**9 * DOLLAR))
        self.market.submit(Admit("OTHER", "OTHER"))
        if margin:
            chosen = Random(1).sample(spy, POSITIONS)
            held = {it.symbol: (1, -1, 2, -2)[at % 4] for at, it in enumerate(chosen)}
            self.market.submit(SetAccount("BOT", None, held | {"SPY": 10_000}))

    def leave(self, dollars: int) -> None:
        """So little buying power that each order has to be worked out in full."""
        account = self.exchange.accounts.by_name["BOT"]
        cash = account.cash() - account.excess() + dollars * DOLLAR
        self.market.submit(SetAccount("BOT", cash, {}))

    def send(self, member: str, side: int, price: int) -> float:
        self.ids += 1
        order = NewOrder(member, str(self.ids), self.put, side, 1, price, "PHLX")
        start = time.perf_counter()
        self.market.serve(order)
        took = (time.perf_counter() - start) * 1e6
        if self.exchange.directory.members[member].find(order.client_id) is None:
            raise SystemExit("an order was rejected")
        return took

    def resting(self) -> float:
        took = self.send("BOT", SELL, 900 * DOLLAR)
        self.market.serve(CancelOrder("BOT", f"c{self.ids}", str(self.ids)))
        return took

    def filled(self) -> float:
        self.crowd.stand_aside(self.exchange.directory.listing(self.put))
        price = self.exchange.directory.listing(self.put).best(BUY) or CENT
        self.send("OTHER", BUY, price)
        return self.send("BOT", SELL, price)

    def after_a_tick(self) -> float:
        self.market.advance(self.market.now + SECOND // 2)
        return self.resting()


def margin() -> Figures:
    figures: Figures = {}
    for model in ("", "cash", "worst-loss", "reg-t"):
        trial, name = Trial(model), model or "no account"
        gc.collect()
        for label, kind, count in (
            ("resting", trial.resting, ORDERS),
            ("first at new prices", trial.after_a_tick, ORDERS // 10),
            ("filled", trial.filled, ORDERS),
        ):
            figures[f"{name}, {label} µs"] = median(kind() for _ in range(count))
        if model:
            trial.leave(60_000)
            figures[f"{name}, near its limit µs"] = median(trial.resting() for _ in range(ORDERS))
    return figures
