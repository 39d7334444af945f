"""Breaking or correcting a trade of the present day."""

from exchange.checks import PENNIES, check_price
from exchange.clearing.history import amend_fill
from exchange.commands import MARKET, MIDPOINT, ReplaceOrder
from exchange.events import FillBusted, FillCorrected, TradeBusted, TradeCorrected, Traded
from exchange.listing import Trade
from exchange.matcher import Matcher, move_position
from exchange.orders import Order
from exchange.prices import BUY, CENT, MAX_PRICE, SELL, Ticks, beyond, format_price, tighter
from exchange.reasons import Reason, RefusalError
from exchange.terms import Improvement, Sale
from exchange.venues import Venue


def standing_trade(matcher: Matcher, trade_id: int) -> Trade:
    """One that can still be busted."""
    trade = _unsettled_trade(matcher, trade_id)
    _check_not_cleared(trade, trade.sale.size)
    return trade


def _check_not_cleared(trade: Trade, less: int) -> None:
    """What clearing has acted on cannot be taken back, since other members have felt it."""
    sale = trade.sale
    for order in [trade.buyer, trade.seller] if less else []:
        name, position = order.member.name, order.member.positions.get(sale.instrument.symbol)
        if position is None or position.cleared_after < sale.trade_id:
            continue
        if order.book.listing.is_stock:
            why = "a dividend has been paid on its shares"
        elif position.net() * order.side < less:
            why = f"{name} has since {'exercised' if order.side == BUY else 'been assigned'}"
        else:
            continue
        text = f"only the price of trade {sale.trade_id} can be corrected: {why}"
        raise RefusalError(Reason.TOO_LATE, text)


def _unsettled_trade(matcher: Matcher, trade_id: int) -> Trade:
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


def correct(matcher: Matcher, trade_id: int, price: int, size: int, force: bool) -> None:
    """The size can only fall: more would be a trade that neither member asked for."""
    trade = _unsettled_trade(matcher, trade_id)
    old = trade.sale
    price, size = price or old.price, size or old.size
    if not 0 < size <= old.size:
        raise RefusalError(Reason.BAD_QUANTITY, f"the size can be corrected to 1 to {old.size}")
    if not 0 < price <= MAX_PRICE:
        raise RefusalError(Reason.BAD_PRICE, f"the price must be up to {format_price(MAX_PRICE)}")
    if price == old.price and size == old.size:
        raise RefusalError(Reason.UNSUPPORTED, "a correction needs another price or size")
    _check_not_cleared(trade, old.size - size)
    if price != old.price and not force:
        _check_tick(trade, price)
        _check_limit(trade, BUY, trade.buyer_limit, price)
        _check_limit(trade, SELL, trade.seller_limit, price)
    cancelled = _cancel_of(matcher, trade)
    new = trade.sale = Traded(trade_id, old.instrument, old.venue, price, size, old.sale)
    trade.corrections += 1
    for order, fee in ((trade.buyer, trade.buyer_fee), (trade.seller, trade.seller_fee)):
        _take_back(order, old, price, size, fee)
        matcher.events.append(FillCorrected(order, old, fee, trade.corrections, new))
    _pass_on(matcher, trade, price)
    matcher.events.append(TradeCorrected(cancelled, new))


def _check_tick(trade: Trade, price: int) -> None:
    """The new price must be one at which these two orders could have traded."""
    sale, parties = trade.sale, (trade.buyer.terms, trade.seller.terms)
    ticks = sale.instrument.ticks
    in_pip = sale.sale is Sale.AUCTION and sale.venue.pip is not None
    if sale.price % CENT or any(terms.hidden == MIDPOINT for terms in parties):
        ticks = Ticks(CENT // 2, CENT // 2)
    elif in_pip or any(terms.improvement is not Improvement.NONE for terms in parties):
        ticks = PENNIES
    check_price(price, ticks)


def _check_limit(trade: Trade, side: int, limit: int, price: int) -> None:
    """Only an erroneous print may be moved past a limit: back toward the sale before it."""
    old, reference = trade.sale.price, trade.reference
    if limit == MARKET or not beyond(side, price, tighter(-side, limit, old)):
        return
    if not reference or beyond(side, price, reference):
        party = "buyer" if side == BUY else "seller"
        text = f"price {format_price(price)} is past the {party}'s limit of {format_price(limit)}"
        raise RefusalError(Reason.BAD_PRICE, f"{text}; bust the trade, or correct it with force")


def _take_back(order: Order, sale: Traded, price: int, size: int, fee: int) -> None:
    """What is taken back does not trade again: an order that lives on shrinks by it."""
    less = sale.size - size
    change = price * size - sale.price * sale.size
    move_position(order, -less, change, -less * fee)
    amend_fill(order, sale.trade_id, price, size, size * fee)
    order.filled -= less
    order.notional += change
    if order.open + order.away:
        pending = order.pending
        if isinstance(pending, ReplaceOrder) and pending.terms.quantity == order.quantity:
            pending.terms.quantity -= less  # it asked for no other size, so none comes back
        order.quantity -= less
    elif less and order.ended is None:
        order.ended = Reason.BUSTED


def _beside(matcher: Matcher, trade: Trade, step: int, venue: Venue | None) -> Trade | None:
    matcher.trade_index.catch_up(matcher.trades)
    return matcher.trade_index.beside(trade, step, venue)


def _cancel_of(matcher: Matcher, trade: Trade) -> TradeBusted:
    sale = trade.sale
    tallied = (sale.instrument.symbol, sale.venue.name) in matcher.tallies
    first = not tallied and _beside(matcher, trade, -1, sale.venue) is None
    return TradeBusted(sale, first, _beside(matcher, trade, 1, sale.venue) is None)


def _pass_on(matcher: Matcher, trade: Trade, price: int) -> None:
    """Whatever took the trade's price as the last sale takes this one instead."""
    later = _beside(matcher, trade, 1, None)
    if later is None:
        trade.buyer.book.listing.last_price = price
    else:
        later.reference = price
