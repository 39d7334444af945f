"""What a scenario file may say."""

from typing import Any, Self

from pydantic import Field, PrivateAttr, model_validator

from firmquote.scenario.clock import Clock
from firmquote.scenario.erroneous import ErroneousTrades
from firmquote.scenario.fields import Name, Printable, Root, Section, known
from firmquote.scenario.http import Http
from firmquote.scenario.listings import Options, Stock
from firmquote.scenario.members import Member, Traders
from firmquote.scenario.ports import Feed, Fix, Server
from firmquote.scenario.reports import Reports
from firmquote.scenario.script import Cue
from firmquote.scenario.stock_venues import StockVenue
from firmquote.scenario.storage import Storage
from firmquote.scenario.venues import Venue

__all__ = ["Clock", "Feed", "Fix", "Options", "Scenario", "StockVenue", "Traders", "Venue"]


class Scenario(Section):
    seed: int = 1
    default_venue: str
    server: Server = Field(default_factory=Server)
    clock: Clock = Field(default_factory=Clock)
    venues: dict[Name, Venue]
    default_stock_venue: str | None = None
    stock_venues: dict[Name, StockVenue] = {}
    stocks: dict[Name, Stock]
    options: dict[Root, Options]
    members: dict[Printable, Member] = {}
    fix: Fix = Field(default_factory=Fix)
    feed: Feed = Field(default_factory=Feed)
    erroneous_trades: ErroneousTrades = Field(default_factory=ErroneousTrades)
    traders: Traders | None = None
    http: Http = Field(default_factory=Http)
    storage: Storage = Field(default_factory=Storage)
    reports: Reports = Field(default_factory=Reports)
    script: list[Cue] = []
    # What the user's own files and flags say, with the shipped scenario under them by name alone.
    _as_written: dict[str, Any] = PrivateAttr(default_factory=dict)

    @model_validator(mode="after")
    def _names_resolve(self) -> Self:
        known("default_venue", self.default_venue, list(self.venues))
        taken: dict[str, str] = {}
        for name, venue in self.venues.items():
            if taken.setdefault(venue.opra_id, name) != name:
                raise ValueError(f"venues.{name}.opra_id: {taken[venue.opra_id]} has that ID")
            others = [other for other in self.venues if other != name]
            for destination in (venue.routing.table if venue.routing else None) or []:
                known(f"venues.{name}.routing.table", destination, others)
        self._check_stock_venues()
        for root, options in self.options.items():
            known(f"options.{root}.stock", options.stock or root, list(self.stocks))
        return self

    def _check_stock_venues(self) -> None:
        names = list(self.stock_venues)
        if self.default_stock_venue is not None and names:
            known("default_stock_venue", self.default_stock_venue, names)
        for name, venue in self.stock_venues.items():
            if name in self.venues or name == "TABLE":
                raise ValueError(f"stock_venues.{name}: that name is taken")
            if "DNR" in venue.strategies:
                raise ValueError(f"stock_venues.{name}.strategies: DNR means no routing")
            others = [other for other in names if other != name]
            for key, strategy in venue.strategies.items():
                for destination in strategy.venues():
                    known(f"stock_venues.{name}.strategies.{key}", destination, others)
        for symbol, stock in self.stocks.items():
            if stock.primary is not None and names:
                known(f"stocks.{symbol}.primary", stock.primary, names)
