"""What a member's positions, or legs that it might trade, would make at expiry."""

import asyncio
from datetime import date
from decimal import Decimal
from typing import Annotated

from fastapi import APIRouter, HTTPException, Query
from pydantic import BaseModel, Field

from exchange.directory import Directory
from exchange.prices import DOLLAR, format_price
from firmquote.api.holdings import Holding, add_greeks, holdings_of
from firmquote.api.live import Live
from firmquote.api.payoff_curve import Curve, Option
from firmquote.api.reading import InTurns
from firmquote.api.spreads import WrittenLegs, read_legs
from firmquote.simulation.model.variance_clock import YEAR
from firmquote.simulation.simulation import Simulation
from firmquote.web.reach import look
from firmquote.web.valuation import cents

router = APIRouter(tags=["accounts"])

Cost = Annotated[
    Decimal, Query(ge=-(10**12), le=10**12, description="Dollars for the legs; a credit is below 0")
]


class Point(BaseModel):
    price: str = Field(description="The stock's")
    profit: str


class Payoff(BaseModel):
    """From the cost of what is open, so without fees, dividends or realised profit."""

    symbol: str
    price: str = Field(description="The stock's, now")
    expiries: list[date] = Field(description="It is for the first; later options keep time value")
    without_volatility: int = Field(description="Later options that have only intrinsic value")
    break_evens: list[str]
    most_profit: str | None = Field(description="Null if it has no limit")
    most_loss: str | None = Field(description="The same. Below zero if it cannot lose")
    points: list[Point] = Field(description="To join with lines; none if nothing is held")


def _proposed(directory: Directory, stock: str, legs: str) -> list[Holding]:
    found = [Holding(directory.listing(x.symbol), x.side * x.ratio) for x in read_legs(legs)]
    for each in found:
        if each.listing.instrument.underlying != stock:
            raise HTTPException(422, f"legs: {each.listing.instrument.symbol} is not on {stock}")
    return found


def _at_first_expiry(simulation: Simulation, stock: int, holdings: list[Holding]) -> list[Option]:
    values, now = simulation.values, simulation.market.now
    held = [(each.listing.series(), each) for each in holdings if not each.listing.is_stock]
    first = min((series for series, _ in held), key=values.last_moment, default=None)
    if first is None:
        return []
    return [
        Option(
            series,
            each.shares,
            (values.last_moment(series) - values.last_moment(first)) / YEAR,
            0.0 if each.greeks is None else each.greeks.implied_volatility,
            values.ex_dividend(first, now, stock) - values.ex_dividend(series, now, stock),
        )
        for series, each in held
    ]


def _view(symbol: str, curve: Curve) -> Payoff:
    best, worst = curve.extremes()
    points = curve.points() if curve.shares or curve.options else []
    return Payoff(
        symbol=symbol,
        price=format_price(curve.stock),
        expiries=sorted({each.series.expiry for each in curve.options}),
        without_volatility=sum(each.years > 0 and not each.volatility for each in curve.options),
        break_evens=[cents(each) for each in curve.break_evens],
        most_profit=None if best is None else cents(best),
        most_loss=None if worst is None else cents(-worst),
        points=[Point(price=format_price(at), profit=cents(profit)) for at, profit in points],
    )


@router.get("/payoff")
async def payoff(
    runtime: Live,
    reading: InTurns,
    symbol: Annotated[str, Query(description="A stock")],
    member: str = "",
    legs: WrittenLegs = "",
    cost: Cost = Decimal(0),
) -> Payoff:
    """Of a member's positions in one underlying, of these legs in full size, or of both."""
    simulation, directory = runtime.simulation, runtime.market.exchange.directory
    stock = directory.stock(symbol)
    look(runtime, [stock])
    holdings = holdings_of(runtime, member, symbol)
    holdings += _proposed(directory, symbol, legs) if legs else []
    price = stock.reference_price()
    await add_greeks(runtime, reading, holdings)
    curve = Curve(
        price,
        sum(each.shares for each in holdings if each.listing.is_stock),
        _at_first_expiry(simulation, price, holdings),
        sum(each.cost for each in holdings) + round(cost * DOLLAR),
        simulation.values.rate,
    )
    # The curve is a copy, so a thread may work it out.
    return await asyncio.to_thread(_view, symbol, curve)
