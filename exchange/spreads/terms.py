"""What a multi-leg order's terms have beyond those of any order."""

from typing import Final

from mypy_extensions import mypyc_attr

from exchange.instruments import root_of


@mypyc_attr(acyclic=True)
class Leg:
    """`ratio` is the contracts or shares in one unit. `memo` belongs to the sender."""

    def __init__(self, symbol: str, side: int, ratio: int, memo: str = "") -> None:
        self.symbol = symbol
        self.side = side
        self.ratio = ratio
        self.memo = memo


@mypyc_attr(acyclic=True)
class Spread:
    """The legs as they were written. An order to sell them takes the other side of each."""

    def __init__(self, legs: list[Leg], expose: bool = False, forgiving: bool = False) -> None:
        self.legs = legs
        self.expose = expose  # asks for an auction
        self.forgiving = (
            forgiving  # the venue's band does not bind it, and a reversed sign is noted
        )

    def root(self) -> str:
        """What stands for the order where one symbol is wanted."""
        for leg in self.legs:
            if root := root_of(leg.symbol):
                return root
        return self.legs[0].symbol if self.legs else ""

    def has_legs_of(self, other: "Spread") -> bool:
        return sorted(map(_in_words, self.legs)) == sorted(map(_in_words, other.legs))

    def in_words(self) -> str:
        return ", ".join(map(_in_words, self.legs))


def _in_words(leg: Leg) -> str:
    return f"{leg.side * leg.ratio:+d} {leg.symbol}"


NO_LEGS: Final = Spread([])  # stands in until the legs are known
