"""Breaking a trade of the present day."""

from exchange.events import FillBusted, TradeBusted
from exchange.matcher import Matcher, move_position
from exchange.reasons import Reason, RefusalError


def bust(matcher: Matcher, trade_id: int) -> None:
    """The busted quantity does not trade again: an order that lives on shrinks by it."""
    trade = matcher.trades.get(trade_id)
    if trade is None:
        raise RefusalError(Reason.UNKNOWN_TRADE, f"no trade {trade_id} today")
    if trade.busted:
        raise RefusalError(Reason.TOO_LATE, f"trade {trade_id} is already busted")
    sale = trade.sale
    standing = [
        other.sale
        for other in matcher.trades.values()
        if other.sale.series is sale.series and not other.busted
    ]
    trade.busted = True
    earlier = [other.price for other in standing if other is not sale]
    trade.buyer.book.listing.last_price = earlier[-1] if earlier else 0
    for order in (trade.buyer, trade.seller):
        move_position(order, -sale.size)
        order.filled -= sale.size
        order.notional -= sale.price * sale.size
        if order.open + order.away:
            order.quantity -= sale.size
        elif order.ended is None:
            order.ended = Reason.BUSTED
        matcher.events.append(FillBusted(order, trade_id, sale.venue, sale.price, sale.size))
    here = [other for other in standing if other.venue is sale.venue]
    matcher.events.append(TradeBusted(sale, here[0] is sale, here[-1] is sale))
