"""Breaking or correcting a trade of the present day."""

from exchange.events import FillBusted, FillCorrected, TradeBusted, TradeCorrected, Traded
from exchange.listing import Trade
from exchange.matcher import Matcher, move_position
from exchange.orders import Order
from exchange.prices import MAX_PRICE, format_price
from exchange.reasons import Reason, RefusalError


def standing_trade(matcher: Matcher, trade_id: int) -> Trade:
    trade = matcher.trades.get(trade_id)
    if trade is None:
        raise RefusalError(Reason.UNKNOWN_TRADE, f"no trade {trade_id} today")
    if trade.busted:
        raise RefusalError(Reason.TOO_LATE, f"trade {trade_id} is already busted")
    if trade.sale.instrument.symbol not in trade.buyer.member.positions:
        raise RefusalError(Reason.TOO_LATE, f"the series of trade {trade_id} has been settled")
    return trade


def bust(matcher: Matcher, trade_id: int) -> None:
    trade = standing_trade(matcher, trade_id)
    sale = trade.sale
    cancelled = _cancel_of(matcher, trade)
    trade.busted = True
    for order, fee in ((trade.buyer, trade.buyer_fee), (trade.seller, trade.seller_fee)):
        _take_back(order, sale, 0, 0, fee)
        matcher.events.append(FillBusted(order, sale, fee * sale.size, trade.corrections))
    _pass_on(matcher, trade, trade.reference)
    matcher.events.append(cancelled)


def correct(matcher: Matcher, trade_id: int, price: int, size: int) -> None:
    """The size can only fall: more would be a trade that neither member asked for."""
    trade = standing_trade(matcher, trade_id)
    old = trade.sale
    price, size = price or old.price, size or old.size
    if not 0 < size <= old.size:
        raise RefusalError(Reason.BAD_QUANTITY, f"the size can be corrected to 1 to {old.size}")
    if not 0 < price <= MAX_PRICE:
        raise RefusalError(Reason.BAD_PRICE, f"the price must be up to {format_price(MAX_PRICE)}")
    if price == old.price and size == old.size:
        raise RefusalError(Reason.UNSUPPORTED, "a correction needs another price or size")
    cancelled = _cancel_of(matcher, trade)
    new = trade.sale = Traded(trade_id, old.instrument, old.venue, price, size, old.sale)
    trade.corrections += 1
    for order, fee in ((trade.buyer, trade.buyer_fee), (trade.seller, trade.seller_fee)):
        _take_back(order, old, price, size, fee)
        matcher.events.append(FillCorrected(order, old, fee, trade.corrections, new))
    _pass_on(matcher, trade, price)
    matcher.events.append(TradeCorrected(cancelled, new))


def _take_back(order: Order, sale: Traded, price: int, size: int, fee: int) -> None:
    """What is taken back does not trade again: an order that lives on shrinks by it."""
    less = sale.size - size
    change = price * size - sale.price * sale.size
    move_position(order, -less, change, -less * fee)
    order.filled -= less
    order.notional += change
    if order.open + order.away:
        order.quantity -= less
    elif less and order.ended is None:
        order.ended = Reason.BUSTED


def _standing(matcher: Matcher, trade: Trade) -> list[Trade]:
    instrument = trade.sale.instrument
    trades = matcher.trades.values()
    return [other for other in trades if other.sale.instrument is instrument and not other.busted]


def _cancel_of(matcher: Matcher, trade: Trade) -> TradeBusted:
    here = [other for other in _standing(matcher, trade) if other.sale.venue is trade.sale.venue]
    earlier = (trade.sale.instrument.symbol, trade.sale.venue.name) in matcher.tallies
    return TradeBusted(trade.sale, here[0] is trade and not earlier, here[-1] is trade)


def _pass_on(matcher: Matcher, trade: Trade, price: int) -> None:
    """Whatever took the trade's price as the last sale takes this one instead."""
    for other in _standing(matcher, trade):
        if other.sale.trade_id > trade.sale.trade_id:
            other.reference = price
            return
    trade.buyer.book.listing.last_price = price
