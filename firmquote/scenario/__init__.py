"""What a scenario file may say."""

from collections.abc import Iterable, Iterator
from typing import Any, Self

from pydantic import Field, PrivateAttr, ValidationInfo, field_validator, model_validator

from firmquote.scenario.clearing import Clearing
from firmquote.scenario.clock import Clock
from firmquote.scenario.erroneous import ErroneousTrades
from firmquote.scenario.fields import (
    Clash,
    ClashesError,
    Name,
    Printable,
    Root,
    Section,
    no_stock,
    not_one_of,
)
from firmquote.scenario.history import History
from firmquote.scenario.http import Http
from firmquote.scenario.listings import Listings, Options, Stock
from firmquote.scenario.members import Account, Member, Traders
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
    listings: Listings = Field(default_factory=Listings)
    options: dict[Root, Options] = Field(default={}, validate_default=True)
    clearing: Clearing = Field(default_factory=Clearing)
    members: dict[Printable, Member] = {}
    default_account: Account | None = None
    fix: Fix = Field(default_factory=Fix)
    feed: Feed = Field(default_factory=Feed)
    erroneous_trades: ErroneousTrades = Field(default_factory=ErroneousTrades)
    traders: Traders | None = None
    history: History = Field(default_factory=History)
    http: Http = Field(default_factory=Http)
    storage: Storage = Field(default_factory=Storage)
    reports: Reports = Field(default_factory=Reports)
    script: list[Cue] = []
    # What the user's own files and flags say, with the shipped scenario under them by name alone.
    _as_written: dict[str, Any] = PrivateAttr(default_factory=dict)
    _recording: Any = PrivateAttr(default=None)  # see recorded_market.py

    @field_validator("options")
    @classmethod
    def _every_root_has_a_class(
        cls, options: dict[str, Options], scenario: ValidationInfo
    ) -> dict[str, Options]:
        roots = scenario.data["listings"].roots() if "listings" in scenario.data else []
        return options | {root: Options(months=0) for root in roots if root not in options}

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        clashes = [*self._venue_clashes(), *self._stock_clashes(), *self._listing_clashes()]
        if clashes:
            raise ClashesError(clashes)
        return self

    def broker_port(self) -> int | None:
        """Whoever asks for a free HTTP port runs several servers, so a shipped port gives way."""
        port, written = self.server.broker_port, self._as_written.get("server", {})
        return 0 if port and self.server.http_port == 0 and "broker_port" not in written else port

    def series_by_rule(self) -> int:
        """At most this many are listed on the first day, besides those at $1 strikes."""
        return len(self.listings.series) + sum(o.series_by_rule() for o in self.options.values())

    def european_roots(self) -> set[str]:
        return {root for root, options in self.options.items() if options.style == "european"}

    def _venue_clashes(self) -> Iterator[Clash]:
        yield from _unknown(("default_venue",), [self.default_venue], list(self.venues))
        if self.traders is not None:
            yield from _unknown(("traders", "near_only"), self.traders.near_only, list(self.venues))
        taken: dict[str, str] = {}
        for name, venue in self.venues.items():
            if (first := taken.setdefault(venue.opra_id, name)) != name:
                yield ("venues", name, "opra_id"), f"{first} has that ID; choose another letter"
            table = venue.routing.table if venue.routing else None
            others = [other for other in self.venues if other != name]
            yield from _unknown(("venues", name, "routing", "table"), table or [], others)

    def _stock_clashes(self) -> Iterator[Clash]:
        names = list(self.stock_venues)
        if not names:
            return
        yield from _unknown(("default_stock_venue",), [self.default_stock_venue], names)
        for name, venue in self.stock_venues.items():
            if name in self.venues or name == "TABLE":
                yield ("stock_venues", name), "that name is taken; choose another"
            others = [other for other in names if other != name]
            for key, strategy in venue.strategies.items():
                place = ("stock_venues", name, "strategies", key)
                if key == "DNR":
                    yield place, "DNR means no routing; choose another name"
                yield from _unknown(place, strategy.venues(), others)
        for symbol, stock in self.stocks.items():
            yield from _unknown(("stocks", symbol, "primary"), [stock.primary], names)

    def _listing_clashes(self) -> Iterator[Clash]:
        for root, options in self.options.items():
            if (stock := options.stock or root) not in self.stocks:
                yield ("options", root, "stock"), no_stock(stock, self.stocks)
        yield from _unknown(("feed", "spread"), self.feed.spread, list(self.options))
        count = self.series_by_rule()
        if count > self.listings.most_series:
            text = f"the scenario lists about {count} series; list fewer, or raise this limit"
            yield ("listings", "most_series"), text


def _unknown(key: tuple[str, ...], used: Iterable[str | None], names: list[str]) -> Iterator[Clash]:
    for name in dict.fromkeys(used):
        if name is not None and name not in names:
            yield key, not_one_of(name, names)
