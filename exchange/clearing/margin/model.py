"""What every margin model answers."""

from mypy_extensions import mypyc_attr

from exchange.clearing.margin.portfolio import Portfolio
from exchange.clearing.marks import Marks


@mypyc_attr(acyclic=True)
class Margin:
    """`collateral` is what the shares count for beside cash. Options count for nothing.

    `barred` counts the contracts and shares that the model lets no order create.
    """

    def __init__(self, requirement: int, collateral: int, barred: int) -> None:
        self.requirement = requirement
        self.collateral = collateral
        self.barred = barred
        self.need = requirement - collateral  # of cash


class MarginModel:
    def __init__(self, bars: str, reads_premiums: bool, lends: bool = True) -> None:
        self.bars = bars  # in words
        self.reads_premiums = reads_premiums  # of shorts; every model reads the stock's price
        self.lends = lends  # against shares

    def margin(self, portfolio: Portfolio, marks: Marks) -> Margin:
        raise NotImplementedError
