"""What BATS accepts as a price improving order, Rule 21.1(d)(6), or a market maker's, (d)(13)."""

from exchange.book import Book
from exchange.commands import DO_NOT_ROUTE, MARKET, MIDPOINT, NewOrder
from exchange.prices import BUY, CENT, MAX_PRICE, beyond, format_price
from exchange.reasons import Reason, RefusalError
from exchange.terms import Improvement, TimeInForce


def check_improvement(terms: NewOrder, book: Book) -> None:
    rule, name = book.venue.price_improvement, book.venue.name
    if terms.improvement is Improvement.NONE and not terms.directed_to:
        text = "18=M is for stocks; in an option, send a price improving order with 9602=MID"
    elif rule is None:
        text = f"{name} takes no price improving or directed orders; name a venue that does"
    elif terms.directed_to and (terms.post_only or terms.hidden):
        text = "a directed order cannot be post only or have a hidden price"
    elif terms.hidden == MIDPOINT and not rule.midpoint:
        text = f"midpoint prices are off on {name}; its price_improvement.midpoint turns them on"
    elif terms.improvement is Improvement.MAKER:
        text = _makers_fault(terms)
    elif terms.improvement is Improvement.PRICE:
        text = _fault(terms, book)
    else:
        text = ""
    if text:
        raise RefusalError(Reason.UNSUPPORTED, text)


def _fault(terms: NewOrder, book: Book) -> str:
    if terms.side == BUY and 0 < terms.price < book.ticks.small:
        return f"every order is shown, so a bid must be at least {format_price(book.ticks.small)}"
    if terms.hidden != MIDPOINT:
        if terms.hidden:
            return "a price improving order has its true price in 44; 9602 can only be MID"
        return "a price improving order needs a limit price" if terms.price == MARKET else ""
    if terms.routing != DO_NOT_ROUTE or terms.sweep or terms.post_only:
        return "a midpoint order cannot route, sweep or be post only"
    if not book.listing.midpoint():
        return "a midpoint order needs an NBBO with a bid below the offer"
    return ""


def _makers_fault(terms: NewOrder) -> str:
    rests = terms.time_in_force in (TimeInForce.DAY, TimeInForce.GTC, TimeInForce.GTD)
    if terms.price == MARKET or not rests or terms.routing != DO_NOT_ROUTE:
        return "a market maker price improving order is a day or GTC limit order, and is not routed"
    if terms.hidden == MIDPOINT:
        return ""
    hidden = terms.hidden
    if not 0 < hidden <= MAX_PRICE or hidden % CENT or not beyond(terms.side, hidden, terms.price):
        better = "above" if terms.side == BUY else "below"
        shown = format_price(terms.price)
        return f"the hidden price (9602) must be in whole cents and {better} the shown {shown}"
    return ""
