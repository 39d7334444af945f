"""A copy of a member's open positions, each with its mark and its greeks."""

from dataclasses import dataclass
from functools import cache

from exchange.instruments import multiplier
from exchange.listing import Listing
from firmquote.api.reading import Reading
from firmquote.runtime.runtime import Runtime
from firmquote.simulation.model.greeks import Greeks
from firmquote.web.chain_figures import ChainFigures
from firmquote.web.reach import look, looking
from firmquote.web.valuation import held_by, marks_of


@dataclass
class Holding:
    listing: Listing
    net: int
    cost: int = 0
    average_price: int = 0
    mark: int = 0
    greeks: Greeks | None = None  # for one share, as the chain has them

    @property
    def shares(self) -> int:
        return self.net * multiplier(self.listing.instrument.symbol)

    @property
    def value(self) -> int:
        return self.shares * self.mark


def holdings_of(runtime: Runtime, name: str, underlying: str = "") -> list[Holding]:
    """As of one moment, and without their greeks."""
    directory = runtime.market.exchange.directory
    member = directory.members.get(name)
    if member is None:
        return []
    held = [it for it in held_by(directory, member) if underlying in ("", it.instrument.underlying)]
    found = []
    for listing, mark in zip(held, marks_of(runtime, member, held), strict=True):
        symbol = listing.instrument.symbol
        position = member.positions[symbol]
        cost = position.cost * multiplier(symbol)
        found.append(Holding(listing, position.net(), cost, position.average_price(), mark))
    return found


async def add_greeks(runtime: Runtime, reading: Reading, holdings: list[Holding]) -> None:
    simulation = runtime.simulation

    @cache
    def figures(underlying: str) -> ChainFigures:
        stock = simulation.exchange.directory.stock(underlying)
        if runtime.simulation is simulation:  # else a reset came between
            look(runtime, [stock])
        return ChainFigures(simulation, stock)

    options = [each for each in holdings if not each.listing.is_stock]
    fresh = looking(runtime, [each.listing for each in options])
    for holding, listing in zip(options, fresh, strict=True):
        holding.greeks = figures(listing.instrument.underlying).greeks(listing)
        await reading.pause()
