"""A broker's rule: the worst net intrinsic value of each expiry, and the largest of those.

Premiums play no part. A put that no long covers is secured by cash, whatever its expiry.
"""

from exchange.clearing.margin.model import Margin, MarginModel
from exchange.clearing.margin.pairing import Lot, Pairing, worst_loss
from exchange.clearing.margin.portfolio import Portfolio
from exchange.clearing.marks import Marks
from exchange.instruments import SHARES_PER_CONTRACT
from exchange.prices import times


class WorstLoss(MarginModel):
    def __init__(self) -> None:
        super().__init__("a short call that neither shares nor a long call cover", False)

    def margin(self, portfolio: Portfolio, marks: Marks) -> Margin:
        secured = largest = calls = 0
        for expiry in Pairing(portfolio).expiries:
            puts: list[Lot] = []
            strikes = 0
            for lot in expiry.uncovered:
                if lot.line.call:
                    calls += lot.count
                else:
                    puts.append(lot)
                    strikes += lot.line.strike * lot.count
            loss = worst_loss(expiry.pairs, puts)
            secured += min(strikes, loss)
            largest = max(largest, loss - strikes)
        price = marks.stock(portfolio.underlying)
        value = times(portfolio.shares, price)
        # A call that has lost its cover needs the cash to buy the shares.
        options = (secured + largest + calls * price) * SHARES_PER_CONTRACT
        return Margin(options + abs(value) // 2, value, calls)
