"""A root's series at one moment, and ways to choose among them."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from typing import Any, Final

from firmquote.client.prices import Price, midpoint, price_text
from firmquote.client.symbols import OptionType, as_day, check_type

_FIGURES: Final = ("implied_volatility", "delta", "gamma", "theta", "vega", "rho", "volume")
_SIDES: Final = ("bid", "bid_size", "offer", "offer_size")


@dataclass(frozen=True, slots=True)
class Series:
    """With its NBBO. Theta is for a day, vega and rho for one point, and all for one share."""

    symbol: str
    expiry: date
    type: OptionType
    strike: Decimal
    bid: Decimal | None
    bid_size: int
    offer: Decimal | None
    offer_size: int
    last: Decimal | None
    volume: int
    open_interest: int
    implied_volatility: float | None
    delta: float | None
    gamma: float | None
    theta: float | None
    vega: float | None
    rho: float | None

    @property
    def mid(self) -> Decimal | None:
        return midpoint(self.bid, self.offer)


@dataclass(frozen=True, slots=True)
class Chain:
    """`expiries` are all the root's, even where `series` are those of one."""

    root: str
    time: datetime
    stock_price: Decimal
    expiries: list[date]
    series: list[Series] = field(repr=False)

    def __iter__(self) -> Iterator[Series]:
        return iter(self.series)

    def __len__(self) -> int:
        return len(self.series)

    def expiry_near(self, days: int) -> date:
        """The expiry nearest to so many calendar days from now. A tie goes to the later."""
        if not self.expiries:
            raise LookupError(f"{self.root} has no series")
        today = self.time.date()
        return min(reversed(self.expiries), key=lambda day: abs((day - today).days - days))

    def select(
        self,
        type: OptionType | None = None,
        *,
        expiry: date | str | None = None,
        strike: Price | None = None,
    ) -> list[Series]:
        """Those that match all that is given, by expiry and then strike."""
        if type is not None:
            check_type(type)
        day = None if expiry is None else as_day(expiry)
        at = None if strike is None else Decimal(price_text(strike))
        return [
            each
            for each in self.series
            if type in (None, each.type)
            and day in (None, each.expiry)
            and at in (None, each.strike)
        ]

    def nearest(
        self,
        type: OptionType,
        *,
        expiry: date | str | None = None,
        strike: Price | None = None,
        delta: float | None = None,
    ) -> Series:
        """In one expiry, by strike, by delta of either sign, or else at the money."""
        if strike is not None and delta is not None:
            raise ValueError("give a strike or a delta, not both")
        if delta is not None and not abs(delta) <= 1:
            raise ValueError(f"delta cannot be {delta}; it is for one share, such as 0.16")
        found = self.select(type, expiry=expiry)
        if not found:
            raise LookupError(f"this {self.root} chain has no {type} for {expiry or 'any expiry'}")
        if found[0].expiry != found[-1].expiry:
            raise ValueError("the chain has several expiries; give one, such as expiry_near(30)")
        if delta is None:
            target = self.stock_price if strike is None else Decimal(price_text(strike))
            return min(found, key=lambda each: abs(each.strike - target))
        size = abs(float(delta))
        gaps = {each: abs(abs(each.delta) - size) for each in found if each.delta is not None}
        if not gaps:
            raise LookupError(f"no {self.root} {type} for {found[0].expiry} is quoted with a delta")
        return min(gaps, key=gaps.__getitem__)


def read_chain(root: str, time: datetime, answer: dict[str, Any]) -> Chain:
    """From GET /chains/{root}, with its prices made Decimal."""
    expiries = [date.fromisoformat(day) for day in answer["expiries"]]
    return Chain(root, time, answer["stock"]["price"], expiries, [*map(_series, answer["series"])])


def _series(row: dict[str, Any]) -> Series:
    values: dict[str, Any] = {key: row.get(key) for key in _FIGURES}
    values |= {key: row[key] for key in ("symbol", "type", "strike", "last", "open_interest")}
    values |= {key: row["nbbo"][key] for key in _SIDES}
    values |= {"expiry": date.fromisoformat(row["expiry"]), "volume": values["volume"] or 0}
    return Series(**values)
