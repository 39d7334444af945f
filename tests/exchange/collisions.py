"""Flows in which rules meet: outages, halts, non-firm venues and closes, in crowded episodes."""

from typing import ClassVar

from exchange.commands import ChangeVenue, EndDay, Halt, OpenMarket, StartDay
from exchange.terms import TimeInForce
from tests.exchange.random_flow import ImprovementFlow, RandomFlow, StockFlow


class Upsets:
    """No sweeps, so nothing excuses a trade through a firm quote."""

    def __init__(self, seed, delay=0):
        super().__init__(seed, False, delay)
        self.delay, self.mending = delay, []

    def command(self):
        random = self.random
        if self.mending and random.random() < 0.25:
            return self.mending.pop(0)
        draw, venue = random.random(), random.choice(self.venues)
        if draw < 0.03:
            self.mending.append(ChangeVenue(venue, down=False))
            return ChangeVenue(venue, down=True)
        if draw < 0.05:
            self.mending += [Halt(self.symbol) if self.halted else ChangeVenue(venue)] * 2
            self.mending.append(ChangeVenue(venue, firm=True))
            return ChangeVenue(venue, firm=False)
        if draw < 0.06:
            self.halted = True
            return Halt(self.symbol)
        if draw < 0.063 and not self.mending and not self.floor.listing.is_stock:
            day = self.floor.exchange.day.day
            self.mending += [StartDay(day), OpenMarket()]
            return EndDay(False, day)
        return super().command()


class OptionUpsets(Upsets, RandomFlow):
    lowest_cents = (100,)
    times_in_force = (*RandomFlow.times_in_force, *[TimeInForce.GTC] * 3)
    phlx_rules: ClassVar = {"quote_exhaust": {"acceptable_range": 0.10}}


class ImprovementUpsets(Upsets, ImprovementFlow):
    lowest_cents = (100,)


class StockUpsets(Upsets, StockFlow):
    lowest_cents = (4995,)


UPSETS = (OptionUpsets, ImprovementUpsets, StockUpsets)
