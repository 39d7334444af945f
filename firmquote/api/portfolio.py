"""A member's account and positions as a trading screen shows them: profit and net greeks."""

from collections import defaultdict

from fastapi import APIRouter
from pydantic import BaseModel, Field

from exchange.instruments import SHARES_PER_CONTRACT, multiplier
from exchange.orders import Member
from exchange.prices import format_price
from firmquote.api.accounts import AccountState, account_of
from firmquote.api.holdings import Holding, add_greeks, holdings_of
from firmquote.api.live import Live
from firmquote.api.reading import InTurns
from firmquote.web.valuation import cents

router = APIRouter(tags=["accounts"])

_GREEKS = ("delta", "gamma", "theta", "vega")


class Exposure(BaseModel):
    market_value: str
    open_profit: str = Field(description="Market value less cost, before fees")
    delta: float | None = Field(description="In shares")
    gamma: float | None = Field(description="Shares of delta for a dollar")
    theta: float | None = Field(description="Dollars for a calendar day")
    vega: float | None = Field(description="Dollars for a point of volatility")


class ValuedPosition(Exposure):
    """Its greeks are null where the chain's are."""

    symbol: str
    net: int
    average_price: str
    mark: str


class Underlying(Exposure):
    symbol: str
    without_greeks: int = Field(description="Positions that the net greeks leave out")
    positions: list[ValuedPosition]


class Portfolio(BaseModel):
    member: str
    account: AccountState | None
    open_profit: str
    realised: str = Field(description="With expired series and dividends, before fees")
    fees: str
    profit: str = Field(description="Open and realised, less fees")
    underlyings: list[Underlying]


def _greek(holding: Holding, name: str) -> float | None:
    if holding.listing.is_stock:
        return holding.shares if name == "delta" else 0
    return None if holding.greeks is None else holding.shares * float(getattr(holding.greeks, name))


def _exposure(holdings: list[Holding]) -> Exposure:
    def net(name: str) -> float | None:
        known = [it for each in holdings if (it := _greek(each, name)) is not None]
        return round(sum(known), 6) if known else None

    return Exposure(
        market_value=cents(sum(each.value for each in holdings)),
        open_profit=cents(sum(each.value - each.cost for each in holdings)),
        **{name: net(name) for name in _GREEKS},
    )


def _underlying(symbol: str, holdings: list[Holding]) -> Underlying:
    positions = [
        ValuedPosition(
            symbol=each.listing.instrument.symbol,
            net=each.net,
            average_price=format_price(each.average_price),
            mark=format_price(each.mark),
            **dict(_exposure([each])),
        )
        for each in holdings
    ]
    unknown = sum(each.delta is None for each in positions)
    net = dict(_exposure(holdings))
    return Underlying(symbol=symbol, without_greeks=unknown, positions=positions, **net)


def _realised_and_fees(member: Member | None) -> tuple[int, int]:
    if member is None:
        return 0, 0
    realised, fees = member.expired.realised() * SHARES_PER_CONTRACT, member.expired.fees
    for symbol, position in member.positions.items():
        realised += position.realised() * multiplier(symbol)
        fees += position.fees
    return realised, fees


@router.get("/portfolio")
async def portfolio(runtime: Live, reading: InTurns, member: str) -> Portfolio:
    """Open positions by underlying, at the account's marks. A stranger's has none."""
    account, holdings = account_of(runtime, member), holdings_of(runtime, member)
    realised, fees = _realised_and_fees(runtime.market.exchange.directory.members.get(member))
    await add_greeks(runtime, reading, holdings)
    by_stock: dict[str, list[Holding]] = defaultdict(list)
    for each in holdings:
        by_stock[each.listing.instrument.underlying].append(each)
    open_profit = sum(each.value - each.cost for each in holdings)
    return Portfolio(
        member=member,
        account=account,
        open_profit=cents(open_profit),
        realised=cents(realised),
        fees=cents(fees),
        profit=cents(open_profit + realised - fees),
        underlyings=[_underlying(symbol, by_stock[symbol]) for symbol in sorted(by_stock)],
    )
