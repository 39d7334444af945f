"""The legs of a multi-leg order."""

from collections.abc import Iterable
from typing import Literal, NamedTuple


class Leg(NamedTuple):
    """`ratio` is the contracts in one unit, or for a stock the shares."""

    symbol: str
    side: Literal["buy", "sell"]
    ratio: int = 1


Legs = Iterable[Leg | tuple[str, str] | tuple[str, str, int]]


def as_legs(legs: Legs) -> list[Leg]:
    found: list[Leg] = []
    for leg in legs:
        if (
            not isinstance(leg, tuple | list)
            or len(leg) not in (2, 3)
            or leg[1] not in ("buy", "sell")
        ):
            raise ValueError(f"a leg cannot be {leg!r}; write (symbol, 'buy' or 'sell', ratio)")
        side: Literal["buy", "sell"] = "buy" if leg[1] == "buy" else "sell"
        found.append(Leg(leg[0], side, leg[2] if len(leg) == 3 else 1))
    return found
