"""The matching engine alone, called from Python, beside liquibook's C++ book."""

import gc
import time
from typing import Any

from flow import Flow, Request
from speed import MESSAGES, SPY, Figures

from exchange.commands import Admit, CancelOrder, Command, NewOrder
from firmquote.common.new_york import to_nanoseconds
from firmquote.scenario.loading import load_scenario
from firmquote.simulation.simulation import Simulation


def _requests() -> list[Request]:
    flow = Flow([SPY], 1000)
    return flow.fill_book() + flow.take(MESSAGES)


def _command(it: Request) -> Command:
    if it.cancel:
        return CancelOrder("LOAD", f"cancel-{it.number}", f"order-{it.number}")
    return NewOrder("LOAD", f"order-{it.number}", SPY, 1 if it.buy else -1, it.size, it.cents * 100)


def engine() -> Figures:
    scenario = load_scenario("blank")
    assert scenario.clock.start is not None
    simulation = Simulation(scenario, to_nanoseconds(scenario.clock.start))
    simulation.begin()
    apply, now = simulation.exchange.apply, simulation.start
    apply(Admit("LOAD", "LOAD"), now)
    commands = [_command(request) for request in _requests()]
    gc.freeze()
    start = time.perf_counter()
    for command in commands:
        apply(command, now)
    return {"engine alone commands/s": len(commands) / (time.perf_counter() - start)}


def liquibook() -> Figures:
    """With no listener, so it reports nothing back, where ours returns its events."""
    import liquibook as peer

    book, requests = peer.DepthOrderBook(), _requests()
    orders: dict[int, Any] = {
        it.number: peer.SimpleOrder(it.buy, it.cents, it.size) for it in requests if not it.cancel
    }
    calls = [(book.cancel if it.cancel else book.add, orders[it.number]) for it in requests]
    gc.freeze()
    start = time.perf_counter()
    for call, order in calls:
        call(order)
    return {"liquibook commands/s": len(calls) / (time.perf_counter() - start)}
