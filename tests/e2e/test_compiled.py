"""A module that moves out of the compiled folders would only make the server slow."""

import sys
from pathlib import Path

import pytest

import exchange.engine
from firmquote.journal.steps import StepLog
from tests.gateway.peer import SPY, Acceptor, order

PACKAGES = ("exchange", "feeds", "firmquote", "gateway")


@pytest.mark.skipif(
    Path(exchange.engine.__file__).suffix == ".py", reason="needs the compiled build"
)
def test_nothing_interpreted_runs_for_an_order_a_fill_a_cancel_or_a_quote():
    acceptor = Acceptor()
    acceptor.simulation.market.log = StepLog()
    bot, maker = acceptor.log_on(), acceptor.log_on("MM1")
    entry = f"299=q|55={SPY}|132=0.90|133=1.00|134=5|135=5"
    interpreted = set()

    def note(frame, event, _):
        module = frame.f_globals["__name__"]
        if event == "call" and module.split(".")[0] in PACKAGES:
            interpreted.add(f"{module}.{frame.f_code.co_name}")

    sys.setprofile(note)
    try:
        maker.send(f"35=i|34=2|117=Q|296=1|302=1|304=1|295=1|{entry}")
        told = bot.send(order(2)) + bot.send(f"35=F|34=3|11=b|41=a|55={SPY}|54=1")
    finally:
        sys.setprofile(None)
    assert len(told) == 3 and "|39=4|" in told[-1]
    assert interpreted == set()
