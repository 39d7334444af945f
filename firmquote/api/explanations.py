"""Events in plain words, with the rule that decided each."""

from typing import Any, Final

from exchange import events as ev
from exchange.clearing.buying_power import dollars
from exchange.clearing.events import Cleared, Instructed
from exchange.clearing.wording import describe
from exchange.commands import DO_NOT_ROUTE, MARKET, MIDPOINT, NewOrder
from exchange.contingencies import NONE
from exchange.prices import BUY, format_price
from exchange.reasons import ENDED_BY, Reason
from exchange.spreads.events import SpreadExposed
from exchange.terms import Condition, Improvement, Liquidity, TimeInForce
from firmquote.api.views import expires, price_or_none, side_name
from firmquote.common.enum_names import word
from firmquote.common.new_york import to_datetime

Entry = dict[str, Any]

_REQUEST: Final = ENDED_BY[Reason.REQUESTED]
_ROLES: Final = {
    Liquidity.ADDED: "as the resting order",
    Liquidity.REMOVED: "as the incoming order",
    Liquidity.ROUTED: "by routing",
    Liquidity.AUCTION: "in an auction",
}
_NEITHER_FIRM: Final = (Condition.NOT_FIRM, Condition.ROTATION, Condition.HALTED)


def subject(event: ev.Event) -> tuple[str, str, str]:
    """The event's type, symbol and member, without the cost of words. No type means not shown."""
    if isinstance(event, ev.Quoted):
        return "quote", event.instrument.symbol, ""
    if isinstance(event, ev.OrderEvent):
        kind = "fill" if isinstance(event, ev.Filled | ev.FillBusted) else "order"
        shown = not isinstance(event, ev.StatusGiven)
        return kind if shown else "", event.terms.symbol, event.terms.member
    if isinstance(event, ev.Traded):
        return "trade", event.instrument.symbol, ""
    if isinstance(event, ev.QuotesAnswered):
        if event.faults:
            return "reject", event.faults[0].entry.symbol, event.request.member
        return "", "", ""
    return _rare_subject(event)


def _rare_subject(event: ev.Event) -> tuple[str, str, str]:
    if isinstance(event, ev.Rejected):
        return "reject", event.terms.symbol, event.terms.member
    if isinstance(event, ev.ChangeRejected):
        return "reject", "", event.member
    if isinstance(event, ev.OrdersCancelled | ev.QuotesCancelled) and event.reason is not None:
        return "reject", "", event.request.member
    if isinstance(event, ev.TradeBusted | ev.TradeCorrected):
        return "correction", event.trade.instrument.symbol, ""
    if isinstance(event, Cleared):
        return "clearing", event.instrument.symbol, event.member
    if isinstance(event, Instructed) and event.request.decline:
        return "clearing", event.request.symbol, event.request.member
    if isinstance(event, ev.AuctionAnnounced):
        named = event.instrument
        return "auction", named.root if isinstance(event, SpreadExposed) else named.symbol, ""
    if isinstance(event, ev.DeficitChanged):
        return "deficit", "", event.member
    if isinstance(event, ev.HaltChanged):
        return "halt", event.scope, ""
    if isinstance(event, ev.OfficialPrice):
        return "market", event.stock.symbol, ""
    if isinstance(event, ev.Listed | ev.MarketPhaseChanged | ev.DayStarted | ev.DayEnded):
        return "market", "", ""
    return "", "", ""


def entry(number: int, now: int, event: ev.Event) -> Entry:
    """Only for an event that has a type."""
    kind, symbol, member = subject(event)
    found: Entry = {"sequence": number, "time": to_datetime(now), "type": kind}
    if symbol:
        found["symbol"] = symbol
    if member:
        found["member"] = member
    if isinstance(event, ev.OrderEvent):
        return found | _order(event)
    if isinstance(event, ev.DeficitChanged):
        return found | _deficit(event)
    if isinstance(event, Cleared | Instructed):
        return found | _clearing(event)
    return found | (_reject(event) if kind == "reject" else _public(event))


def _clearing(event: Cleared | Instructed) -> Entry:
    if isinstance(event, Instructed):
        request = event.request
        text = f"{request.member} declines to exercise {event.quantity} {request.symbol} at expiry"
        return {"text": text, "rule": "decline", "size": event.quantity}
    return {
        "text": f"{event.member} {describe(event)}",
        "rule": event.kind,
        "price": format_price(event.price),
        "size": abs(event.quantity),
    }


def _order(event: ev.OrderEvent) -> Entry:
    terms = event.terms
    rule, text = step(event)
    found: Entry = {
        "text": f"{terms.member} {terms.client_id} (order {event.order_id}): {text}",
        "rule": rule,
        "venue": event.venue.name,
        "order_id": event.order_id,
        "client_id": terms.client_id,
        "side": side_name(terms.side),
        "status": word(event.status),
        "filled": event.filled,
        "leaves": event.leaves,
    }
    if isinstance(event, ev.Filled | ev.FillBusted):
        found |= _sale(event)
    return found


def step(event: ev.OrderEvent) -> tuple[str, str]:
    """The rule that decided this step in an order's life, and what happened."""
    terms, venue = event.terms, event.venue
    if isinstance(event, ev.Accepted):
        return "order entry", f"{venue.name} accepted {_terms(terms)}"
    if isinstance(event, ev.Filled):
        verb = "bought" if terms.side == BUY else "sold"
        if terms.leg is not None:
            sale = f"{event.size} {terms.symbol} at {format_price(event.price)} on {venue.name}"
            return "multi-leg", f"as a leg, {verb} {sale}"
        text = f"{verb} {event.size} {_named(terms)} at {format_price(event.price)} on {venue.name}"
        return _allocation(event), f"{text} {_ROLES[event.liquidity]}; {event.leaves} left"
    if isinstance(event, ev.Noted):
        return event.rule, event.text
    if isinstance(event, ev.Cancelled):
        ending = word(event.status) if event.reason is not Reason.REQUESTED else "ended"
        text = f"{ending} with {event.quantity - event.filled} unfilled: {event.reason.value}"
        return ENDED_BY.get(event.reason, "time in force"), text
    if isinstance(event, ev.Replaced):
        return _REQUEST, f"replaced {event.original_id}, and is now {_terms(terms)}"
    if isinstance(event, ev.Pending):
        return "routing", f"request {event.request_id} waits for what is at other venues"
    if isinstance(event, ev.Repriced):
        return _repricing(event)
    if isinstance(event, ev.Reentered):
        return "hold", f"the hold ended, and {event.leaves} entered again as a new order"
    assert isinstance(event, ev.FillBusted)
    text = f"its fill of {event.size} at {format_price(event.price)} (trade {event.trade_id}) was"
    if isinstance(event, ev.FillCorrected):
        new = f"{event.new_size} at {format_price(event.new_price)}"
        return "trade correction", f"{text} corrected to {new}"
    return "trade correction", f"{text} busted"


def _allocation(event: ev.Filled) -> str:
    if event.liquidity is Liquidity.ROUTED:
        return event.terms.routing
    if event.liquidity is Liquidity.AUCTION:
        return "auction"
    return "price-time" if event.venue.pro_rata is None else "customers first, then pro rata"


def _repricing(event: ev.Repriced) -> tuple[str, str]:
    terms = event.terms
    shown = f"shown at {format_price(event.shown)}" if event.shown else "not shown"
    text = f"ranked at {format_price(event.ranked)} and {shown}"
    if terms.hidden == MIDPOINT and terms.improvement is not Improvement.MAKER:
        return "midpoint", text
    if event.ranked == event.shown:
        return "posting", text
    if terms.improvement is Improvement.PRICE and event.ranked == terms.price:
        return "price improving order", text
    return "order protection", f"{text}, so as not to lock or cross another venue's quote"


def _named(terms: NewOrder) -> str:
    return terms.symbol if terms.spread is None else f"of ({terms.spread.in_words()})"


def _terms(terms: NewOrder) -> str:
    # A rejected order may have been refused before its side or price was read.
    side = side_name(terms.side) if terms.side else "trade"
    price = "the market" if terms.price == MARKET else price_or_none(terms.price)
    if terms.spread is not None and terms.price != MARKET:
        price = f"a net of {format_price(terms.price)}"
    asked = terms.contingency or NONE
    until = expires(asked)
    notes = [
        f"stop {format_price(asked.stop)}" if asked.stop else "",
        f"showing {asked.shown}" if asked.shown else "",
        f"at least {asked.minimum}" if asked.minimum else "",
        "all or none" if asked.all_or_none else "",
        word(terms.time_in_force).upper() if terms.time_in_force is not TimeInForce.DAY else "",
        f"until {until.isoformat()}" if until else "",
        terms.routing if terms.routing != DO_NOT_ROUTE else "",
        "post only" if terms.post_only else "",
        "intermarket sweep" if terms.sweep else "",
        f"answering {terms.auction}" if terms.auction else "",
        f"directed to {terms.directed_to}" if terms.directed_to else "",
    ]
    order = f"an order to {side} {terms.quantity} {_named(terms)}{f' at {price}' if price else ''}"
    return ", ".join([order, *filter(None, notes)])


def _reject(event: ev.Event) -> Entry:
    if isinstance(event, ev.Rejected):
        terms = event.terms
        text = f"{terms.member} {terms.client_id}: rejected {_terms(terms)}: {event.text}"
        return {"text": text, "client_id": terms.client_id, "reason": word(event.reason)}
    if isinstance(event, ev.ChangeRejected):
        what = f"{'replace' if event.replace else 'cancel'} of {event.original_id}"
        return {
            "text": f"{event.member} {event.client_id}: rejected a {what}: {event.text}",
            "client_id": event.client_id,
            "reason": word(event.reason),
        } | ({"order_id": event.order_id} if event.order_id else {})
    if isinstance(event, ev.QuotesAnswered):
        fault, others = event.faults[0], len(event.faults) - 1
        what = f"a quote in {fault.entry.symbol}" + (f", and {others} more" if others else "")
        text = f"{event.request.member}: rejected {what}: {fault.text}"
        return {"text": text, "reason": word(fault.reason)}
    assert isinstance(event, ev.OrdersCancelled | ev.QuotesCancelled) and event.reason is not None
    text = f"{event.request.member}: rejected a mass cancel: {event.text}"
    return {"text": text, "reason": word(event.reason)}


def _deficit(event: ev.DeficitChanged) -> Entry:
    state = f"has a deficit of {dollars(event.deficit)}, and may only close positions"
    text = f"{event.member} {state if event.deficit else 'is out of its deficit'}"
    return {"text": text, "deficit": format_price(event.deficit)}


def _sale(event: ev.Traded | ev.Filled | ev.FillBusted) -> Entry:
    return {
        "venue": event.venue.name,
        "trade_id": event.trade_id,
        "price": format_price(event.price),
        "size": event.size,
    }


def _public(event: ev.Event) -> Entry:
    if isinstance(event, ev.Quoted):
        return quote(event)
    if isinstance(event, ev.AuctionAnnounced):
        return _auction(event)
    if isinstance(event, ev.Traded | ev.TradeBusted | ev.TradeCorrected):
        trade = event if isinstance(event, ev.Traded) else event.trade
        fate = "" if event is trade else " corrected"
        fate = " busted" if isinstance(event, ev.TradeBusted) else fate
        sale = f"{trade.size} {trade.instrument.symbol} at {format_price(trade.price)}"
        text = f"trade {trade.trade_id}{fate}: {sale} on {trade.venue.name}"
        return {"text": text} | _sale(trade)
    if isinstance(event, ev.HaltChanged):
        text = f"{event.scope} {'is halted' if event.halted else 'resumes'}"
        return {"text": text, "halted": event.halted}
    return {"text": _calendar(event)}


def _calendar(event: ev.Event) -> str:
    if isinstance(event, ev.OfficialPrice):
        verb = "closed" if event.closing else "opened"
        return f"{event.stock.symbol} {verb} at {format_price(event.price)}"
    if isinstance(event, ev.Listed):
        return f"{len(event.series)} series were listed"
    if isinstance(event, ev.MarketPhaseChanged):
        return f"the market is now {word(event.phase)}"
    return f"the day {event.day} began" if isinstance(event, ev.DayStarted) else "the day ended"


def quote(event: ev.Quoted) -> Entry:
    condition, name = event.condition, event.venue.name
    bid, offer = price_or_none(event.bid), price_or_none(event.offer)
    sides = [
        f"{price} {verb} for {size}" if price else f"no {noun}"
        for price, size, verb, noun in (
            (bid, event.bid_size, "bid", "bid"),
            (offer, event.offer_size, "offered", "offer"),
        )
    ]
    note = "" if condition is Condition.REGULAR else f" ({word(condition).replace('-', ' ')})"
    firm = condition not in _NEITHER_FIRM
    return {
        "text": f"{name} quotes {event.instrument.symbol}: {', '.join(sides)}{note}",
        "venue": name,
        "bid": bid,
        "bid_size": event.bid_size,
        "bid_firm": firm and condition is not Condition.BID_NOT_FIRM,
        "offer": offer,
        "offer_size": event.offer_size,
        "offer_firm": firm and condition is not Condition.OFFER_NOT_FIRM,
        "condition": word(condition),
    }


def _auction(event: ev.AuctionAnnounced) -> Entry:
    price, side = price_or_none(event.price), side_name(event.side)
    named = event.instrument.symbol
    if isinstance(event, SpreadExposed):
        price = None if event.price == MARKET else format_price(event.price)
        named = f"of ({event.spread.in_words()})"
    wish = f"{side} {event.size} {named}{f' at {price}' if price else ''}"
    return {
        "text": f"{event.kind} {event.auction_id} on {event.venue.name}: to {wish}",
        "rule": event.kind,
        "venue": event.venue.name,
        "auction_id": event.auction_id,
        "side": side,
        "price": price,
        "size": event.size,
        "ends": to_datetime(event.ends),
    }
