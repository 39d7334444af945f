"""Flows in which rules meet: outages, halts, non-firm venues and closes, in crowded episodes."""

from datetime import timedelta
from typing import ClassVar

from exchange.commands import (
    CancelQuotes,
    ChangeVenue,
    Contingency,
    EndDay,
    Halt,
    OpenMarket,
    StartDay,
)
from exchange.prices import BUY, CENT, SECOND, SELL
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


class AuctionUpsets(OptionUpsets):
    """Makers leave PHLX between auctions, so that each has several orders and late quotes."""

    venues = ("PHLX",) * 7 + ("ISE", "NOM")
    phlx_rules: ClassVar = {"market_exhaust": {"repeats": 1}}

    def command(self):
        book = self.floor.listing.book_at(self.floor.exchange.directory.venue("PHLX"))
        if book and book.quotes and not book.episode and self.random.random() < 0.8:
            return CancelQuotes(next(iter(book.quotes)), "Z", [], "PHLX")
        return super().command()


class OwnOrders(OptionUpsets):
    """One venue with deep levels, so that large orders meet their own firm's among others."""

    strategies: ClassVar = {}

    def __init__(self, seed, delay=0):
        self.venues = (("PHLX", "ISE", "PHLX", "NOM")[seed % 4],)
        super().__init__(seed, delay)

    def rung(self, side):
        return (120 - side * 5 * self.random.randint(1, 3)) * CENT

    def order(self, old=None):
        terms = super().order(old)
        if terms.quantity < 60:
            terms.price = self.rung(terms.side)
        else:
            terms.member = old.member if old else self.random.choice(["A", "MM1"])
            terms.price = self.rung(-terms.side)
        return terms

    def quote(self):
        quote = super().quote()
        quote.entries[0].bid, quote.entries[0].offer = self.rung(BUY), self.rung(SELL)
        return quote


class Contingent:
    """Half the orders are stops, reserves, timed, all or none, have a minimum, or are several."""

    def order(self, old=None):
        terms, chance = super().order(old), self.random.random
        if old and chance() < 0.5:
            terms.contingency = old.contingency
            return terms
        asked = Contingency()
        if chance() < 0.2:
            asked.stop = self.price()
        if chance() < 0.25:
            asked.shown = self.random.choice([1, 2, 5])
        if chance() < 0.25:
            asked.all_or_none = chance() < 0.5
            asked.minimum = self.random.randint(0, terms.quantity)
            terms.routing = "DNR"
        if chance() < 0.15:
            terms.time_in_force = TimeInForce.GTD
            if chance() < 0.7:
                asked.expire_time = self.floor.market.now + self.random.randint(1, 40) * SECOND // 8
            else:
                asked.expire_date = self.floor.exchange.day.day + timedelta(chance() < 0.5)
        terms.contingency = asked.or_none()
        return terms


class ContingentOptions(Contingent, OptionUpsets):
    pass


class ContingentAuctions(Contingent, AuctionUpsets):
    pass


class ContingentImprovement(Contingent, ImprovementUpsets):
    pass


class ContingentStocks(Contingent, StockUpsets):
    pass


class ContingentSweeps(Contingent, RandomFlow):
    pass


UPSETS = (OptionUpsets, AuctionUpsets, ImprovementUpsets, StockUpsets)
CONTINGENT = (ContingentOptions, ContingentAuctions, ContingentImprovement, ContingentStocks)
