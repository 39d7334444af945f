"""What a chain works out for each series: implied volatility, greeks and the day's volume."""

from collections import Counter
from datetime import date, time
from functools import cached_property
from typing import Any

from pydantic import BaseModel, Field

from exchange.listing import Listing
from exchange.prices import DOLLAR
from firmquote.common import new_york
from firmquote.simulation.model.greeks import Greeks, implied
from firmquote.simulation.model.variance_clock import YEAR
from firmquote.simulation.simulation import Simulation

_GREEKS = ("implied_volatility", "delta", "gamma", "theta", "vega", "rho")


class Figures(BaseModel):
    implied_volatility: float | None = Field(description="Of the NBBO's midpoint; 0.25 is 25%")
    delta: float | None = Field(description="For one share, as are the other greeks")
    gamma: float | None
    theta: float | None = Field(description="For one calendar day")
    vega: float | None = Field(description="For one point of volatility")
    rho: float | None = Field(description="For one point of interest")
    volume: int = Field(description="Contracts traded today")


class ChainFigures:
    """Of the market as it stands, for the series of one stock."""

    def __init__(self, simulation: Simulation, stock: Listing) -> None:
        self._simulation = simulation
        self._values, self._now = simulation.values, simulation.market.now
        self._stock = stock.reference_price()
        day = simulation.exchange.day.day
        # The day's trades stand until the next day starts, so the crowd's volume does too.
        self._counted_at = 0
        if simulation.scenario.traders is not None and day != date.min:
            self._counted_at = min(self._now, new_york.at(day, time.max))

    @cached_property
    def _traded(self) -> Counter[str]:
        matcher = self._simulation.exchange.matcher
        traded: Counter[str] = Counter()
        for (symbol, _), tally in matcher.tallies.items():
            traded[symbol] += tally.volume
        for trade in matcher.trades.values():
            if not trade.busted:
                traded[trade.sale.instrument.symbol] += trade.sale.size
        return traded

    def greeks(self, listing: Listing) -> Greeks | None:
        series, values = listing.series(), self._values
        if not values.knows_price(series.underlying, self._now):
            return None
        years = (values.last_moment(series) - self._now) / YEAR
        price, strike = listing.midpoint() / DOLLAR, series.strike / DOLLAR
        stock = values.ex_dividend(series, self._now, self._stock) / DOLLAR
        return implied(series.call, price, stock, strike, years, values.rate)

    def of(self, listing: Listing) -> dict[str, Any]:
        series, greeks = listing.series(), self.greeks(listing)
        volume = self._traded[series.symbol]
        if self._counted_at:
            volume += self._values.volume_so_far(series, self._counted_at)
        found = {name: greeks and round(getattr(greeks, name), 8) for name in _GREEKS}
        return found | {"volume": volume}
