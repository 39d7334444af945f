"""A bust of any leg takes back the whole execution (Nasdaq Options Regulatory Alert 2017-14)."""

from exchange.events import FillBusted, OrderEvent, Traded
from exchange.listing import Trade
from exchange.matcher import Matcher
from exchange.reasons import Reason, RefusalError
from exchange.rules.busts import bust, standing_trade
from exchange.spreads.book import LegOrder, SpreadOrder, signed
from exchange.spreads.events import SpreadBusted
from exchange.spreads.execution import leg_terms, parts_among


def _legs_in(trade: Trade | None) -> list[LegOrder]:
    parties = [] if trade is None else [trade.buyer, trade.seller]
    return [order for order in parties if isinstance(order, LegOrder)]


def check_correctable(matcher: Matcher, trade_id: int) -> None:
    if _legs_in(matcher.trades.get(trade_id)):
        text = f"trade {trade_id} is a leg of a multi-leg trade, which can only be busted whole"
        raise RefusalError(Reason.UNSUPPORTED, text)


def bust_with_legs(matcher: Matcher, trade_id: int) -> None:
    legs = _legs_in(standing_trade(matcher, trade_id))
    if not legs:
        bust(matcher, trade_id)
        return
    trades = _execution(matcher, trade_id, legs[0])
    start = len(matcher.events)
    for trade in trades:
        for part in _legs_in(trade):  # a replace may since have given the order another ID
            part.terms = leg_terms(part.whole, part.book, part.side, part.terms.quantity)
        bust(matcher, trade.sale.trade_id)
    told: list[OrderEvent] = [e for e in matcher.events[start:] if isinstance(e, FillBusted)]
    for leg in legs:
        event = _take_back(leg.whole, leg.units, trades)
        event.parts = parts_among(told, event)
        _restate(leg.whole, event)
        matcher.events.insert(start, event)


def _execution(matcher: Matcher, trade_id: int, leg: LegOrder) -> list[Trade]:
    """Its trades have consecutive IDs. Refuses unless every one of them can be busted."""
    while _is_of(matcher.trades.get(trade_id - 1), leg):
        trade_id -= 1
    trades: list[Trade] = []
    while _is_of(matcher.trades.get(trade_id + len(trades)), leg):
        trades.append(standing_trade(matcher, trade_id + len(trades)))
    size = leg.units * sum([each.ratio for each in leg.whole.spread_book.legs])
    if sum([trade.sale.size for trade in trades]) != size:
        raise RefusalError(Reason.TOO_LATE, "too late: another leg of that trade is forgotten")
    return trades


def _is_of(trade: Trade | None, leg: LegOrder) -> bool:
    return any(each.turn == leg.turn for each in _legs_in(trade))


def _take_back(order: SpreadOrder, units: int, trades: list[Trade]) -> SpreadBusted:
    book, net = order.spread_book, 0
    for at, leg in enumerate(book.legs):
        price = next(t.sale.price for t in trades if t.sale.instrument.symbol == leg.symbol)
        order.leg_notionals[at] -= price * units * leg.ratio
        net += signed(order.flip, signed(leg.side, leg.weight * price))
    order.filled -= units
    order.notional -= net * units
    if order.open:
        order.quantity -= units  # what is taken back does not trade again
    elif order.ended is None:
        order.ended = Reason.BUSTED
    first = trades[0].sale
    sale = Traded(first.trade_id, book.combination, book.venue, net, units, first.sale)
    return SpreadBusted(order, sale)


def _restate(order: SpreadOrder, whole: SpreadBusted) -> None:
    """A leg's own order knows nothing of later fills, so its totals come from the spread."""
    for at, leg in enumerate(order.spread_book.legs):
        for part in whole.parts:
            if part.terms.symbol == leg.symbol:
                part.status, part.notional = whole.status, order.leg_notionals[at]
                part.quantity, part.filled = order.quantity * leg.ratio, order.filled * leg.ratio
                part.leaves = order.open * leg.ratio
