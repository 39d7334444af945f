"""Runs inside a bot's own Python, 3.8 or later, where Firmquote is not installed.

So it imports only the standard library, itself by relative names, and time-machine if it is there.
"""

import os


def install() -> None:
    from . import alpaca, catch, children, clock, proxies, sleeps, variables
    from .plan import VARIABLE, Plan

    plan = Plan.read(os.environ[VARIABLE])
    catch.Catch(plan).install()
    proxies.install()
    variables.install(plan)
    children.install(plan)
    alpaca.install(plan)
    market = clock.MarketClock(plan)
    market.install()
    if plan.fast:
        sleeps.install(market)
