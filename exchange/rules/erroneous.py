"""Whether a trade is clearly erroneous: by a percentage in a stock, by an amount in an option."""

from dataclasses import dataclass

from exchange.listing import Trade
from exchange.prices import DOLLAR, SECOND
from exchange.reasons import Reason, RefusalError
from exchange.venues import PriceTable


@dataclass
class Finding:
    erroneous: bool
    distance: int
    threshold: int


@dataclass
class ReviewRule:
    stock_percent: PriceTable  # in the units of a price, so that 2.5 percent is exact
    option_amount: PriceTable
    window: int

    def review(self, trade: Trade, reference: int, now: int) -> Finding:
        if now - trade.time > self.window:
            text = (
                f"a review is due within {self.window // SECOND} seconds; a bust is still possible"
            )
            raise RefusalError(Reason.TOO_LATE, text)
        if reference == 0:
            text = "no sale came before this trade; give the reference price"
            raise RefusalError(Reason.UNSUPPORTED, text)
        if trade.buyer.book.listing.is_stock:
            threshold = -(-reference * self.stock_percent.at(reference) // (100 * DOLLAR))
        else:
            threshold = self.option_amount.at(reference)
        distance = abs(trade.sale.price - reference)
        return Finding(distance >= threshold, distance, threshold)
