"""Stop and stop limit orders: unseen until the firm NBBO or an eligible sale reaches the stop."""

from typing import Final

from exchange.arrival import Arrival
from exchange.listing import Listing
from exchange.matcher import Matcher
from exchange.orders import Order
from exchange.prices import BUY, SELL, any_price, format_price
from exchange.terms import Phase

RULE: Final = "stop"


def wait_for_election(arrival: Arrival) -> bool:
    order = arrival.order
    trigger = order.trigger
    if trigger is None or not trigger.stop:
        return False
    quote, way = ("bid", "above") if order.side == BUY else ("offer", "below")
    text = f"it waits unseen for a firm {quote} or a sale at {format_price(trigger.stop)} or {way}"
    arrival.matcher.note(order, RULE, text)
    arrival.matcher.park(order)
    return True


def note_sale(matcher: Matcher, listing: Listing, price: int) -> None:
    if listing.unseen is not None:
        listing.unseen.note_sale(price)
        matcher.stirred[listing] = None


def elect(matcher: Matcher, listings: list[Listing]) -> bool:
    """Releases the stops that the market has reached, in entry order. True if there were any."""
    elected: list[tuple[Order, str]] = []
    for listing in listings:
        elected += _reached(listing)
    for order, cause in sorted(elected, key=lambda each: each[0].turn):
        trigger = order.trigger
        assert trigger is not None
        matcher.withdraw(order)
        trigger.stop = 0
        if not trigger.least:
            order.release()
        matcher.stamp(order)
        matcher.note(order, RULE, f"elected by {cause}")
        matcher.waiting.append(order)
    return len(elected) > 0


def _reached(listing: Listing) -> list[tuple[Order, str]]:
    unseen = listing.unseen
    found: list[tuple[Order, str]] = []
    if unseen is None:
        return found
    for side in (BUY, SELL):
        if listing.phase is Phase.OPEN and unseen.nearest_stop(side):
            quote = listing.best(side)
            sale = unseen.sale_beyond(side, quote or any_price(-side))
            price = sale or quote
            for order in unseen.stops_reached(side, price) if price else []:
                what = "a sale at" if sale else "a bid of" if side == BUY else "an offer of"
                found.append((order, f"{what} {format_price(price)}"))
    unseen.forget_sales()
    return found
