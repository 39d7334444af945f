"""A cash account: all is paid for, a short put needs its strike and a short call the shares."""

from exchange.clearing.margin.model import Margin, MarginModel
from exchange.clearing.margin.portfolio import Portfolio
from exchange.clearing.marks import Marks
from exchange.instruments import SHARES_PER_CONTRACT


class Cash(MarginModel):
    def __init__(self) -> None:
        super().__init__("short stock, or a short call without its 100 shares", False, lends=False)

    def margin(self, portfolio: Portfolio, marks: Marks) -> Margin:
        strikes = calls = 0
        for line in portfolio.lines:
            if line.size < 0 and line.call:
                calls -= line.size
            elif line.size < 0:
                strikes += line.strike * -line.size
        # An assignment can leave shares owing, and they need the cash to buy them.
        owed = max(calls * SHARES_PER_CONTRACT - portfolio.shares, 0)
        cost = owed * marks.stock(portfolio.underlying) if owed else 0
        return Margin(strikes * SHARES_PER_CONTRACT + cost, 0, owed)
