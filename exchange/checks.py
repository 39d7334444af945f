"""What an order or quote must satisfy to be accepted."""

from typing import Final

from exchange.book import Book
from exchange.commands import DO_NOT_ROUTE, MARKET, MIDPOINT, NewOrder
from exchange.contingencies import check_contingency, stop_ahead
from exchange.orders import Member, Order
from exchange.prices import (
    CENT,
    MAX_PRICE,
    TICK_STEP,
    Ticks,
    beyond,
    format_price,
    reaches,
    tighter,
)
from exchange.reasons import Reason, RefusalError
from exchange.rules.pip import PIP
from exchange.rules.price_improving import check_improvement
from exchange.rules.strategies import contradiction, for_a_cross
from exchange.terms import Capacity, Improvement, Phase, TimeInForce

PENNIES: Final = Ticks(CENT, CENT)


def check_order(terms: NewOrder, member: Member, book: Book, old: Order | None = None) -> None:
    """`old` is the order that the terms would replace."""
    check_quantity(terms.quantity, member)
    episode, stop = book.episode, 0
    if terms.contingency is not None or terms.time_in_force is TimeInForce.GTD:
        check_contingency(terms, old)
        stop = stop_ahead(terms, old)
        if stop and (old is None or stop != old.waiting_stop()):
            check_price(stop, book.ticks, "stop price")
    if terms.auction:
        check_response(terms, book, terms.side, terms.symbol)
    check_up(book)
    if terms.short_sale and not book.listing.is_stock:
        raise RefusalError(Reason.UNSUPPORTED, "only a stock is sold short; use 1 buy or 2 sell")
    plain = terms.improvement is Improvement.NONE and not terms.directed_to
    if plain and book.listing.is_stock and terms.hidden == MIDPOINT:
        if terms.routing != DO_NOT_ROUTE or terms.sweep or terms.post_only or for_a_cross(terms):
            text = "a midpoint order cannot route, sweep, be post only or join a cross"
            raise RefusalError(Reason.UNSUPPORTED, text)
    elif terms.hidden or not plain:
        if terms.improvement is Improvement.MAKER:
            check_maker(member)
        check_improvement(terms, book)
    if terms.price != MARKET:
        pennies = terms.improvement is Improvement.PRICE
        if episode is not None and episode.name == PIP:
            pennies = pennies or terms.auction != "" or (old is not None and old.committed)
        check_price(terms.price, PENNIES if pennies else book.ticks)
        if member.settings.collar:
            _check_collar(terms, member.settings.collar, book, stop)
    check_capacity(terms, member)
    time_in_force = terms.time_in_force
    immediate = time_in_force is TimeInForce.IOC or time_in_force is TimeInForce.FOK
    if book.listing.phase is not Phase.OPEN or book.episode is not None:
        _check_phase(book, immediate and not terms.auction)
    if for_a_cross(terms):
        _check_cross(terms, book)
    if terms.sweep and terms.price == MARKET:
        raise RefusalError(Reason.UNSUPPORTED, "an intermarket sweep needs a limit price")
    if terms.post_only:
        _check_post_only(terms, book, immediate)
    if terms.routing != DO_NOT_ROUTE:
        _check_routing(terms, book)
    if episode is not None:
        episode.check(terms, old)


def check_capacity(terms: NewOrder, member: Member) -> None:
    if terms.capacity is Capacity.MARKET_MAKER:
        check_maker(member)


def check_maker(member: Member) -> None:
    if not member.settings.maker:
        text = f"{member.name} is not a market maker; the scenario's members say who is"
        raise RefusalError(Reason.NOT_AUTHORIZED, text)


def check_quantity(quantity: int, member: Member) -> None:
    largest = member.settings.largest_order
    if quantity < 1 or quantity > largest:
        reason = Reason.BAD_QUANTITY if quantity < 1 else Reason.TOO_LARGE
        raise RefusalError(reason, f"quantity {quantity} is not allowed; use 1 to {largest}")


def check_price(price: int, ticks: Ticks, name: str = "price") -> None:
    if price < 1 or price > MAX_PRICE:
        allowed = f"{format_price(ticks.small)} to {format_price(MAX_PRICE)}"
        text = f"{name} {format_price(price)} is not allowed; use {allowed}"
        raise RefusalError(Reason.BAD_PRICE, text)
    if not ticks.allow(price):
        band = "under" if price < TICK_STEP else "from"
        near = [format_price(p) for p in (ticks.below(price), ticks.above(price)) if p]
        text = (
            f"{name} {format_price(price)} is off the tick, which is"
            f" {format_price(ticks.at(price))} {band} {format_price(TICK_STEP)};"
            f" use {' or '.join(near)}"
        )
        raise RefusalError(Reason.BAD_PRICE, text)


def check_up(book: Book) -> None:
    if book.venue.down:
        raise RefusalError(Reason.NOT_OPEN, f"{book.venue.name} is down; it takes only cancels")


def _check_cross(terms: NewOrder, book: Book) -> None:
    primary = book.listing.primary()
    if primary is None:
        raise RefusalError(Reason.UNSUPPORTED, "only stocks take on-open and on-close orders")
    if book is not primary and terms.routing == DO_NOT_ROUTE:
        text = f"{terms.symbol} opens and closes on {primary.venue.name}; send it there or use ROOC"
        raise RefusalError(Reason.UNSUPPORTED, text)
    if terms.sweep or terms.post_only:
        raise RefusalError(Reason.UNSUPPORTED, "an order for a cross cannot sweep or be post only")
    if terms.time_in_force is TimeInForce.AT_OPEN and primary.is_trading():
        raise RefusalError(Reason.TOO_LATE, f"too late: {terms.symbol} has opened")


def check_not_closed(book: Book) -> None:
    if book.listing.phase is Phase.CLOSED:
        raise RefusalError(Reason.NOT_OPEN, "the market is closed; it takes orders from pre-open")


def _check_phase(book: Book, immediate: bool) -> None:
    check_not_closed(book)
    episode = book.episode
    if immediate and episode is not None and episode.condition is not None:
        text = f"{book.venue.name} is not trading ({episode.name}); only day and GTC orders wait"
        raise RefusalError(Reason.NOT_OPEN, text)


def _check_collar(terms: NewOrder, collar: int, book: Book, stop: int) -> None:
    best = stop or book.listing.best(-terms.side)
    edge = best + terms.side * collar
    if best and beyond(terms.side, terms.price, edge):
        text = (
            f"price {format_price(terms.price)} is more than {format_price(collar)} through the"
            f" {'stop price' if stop else 'NBBO'}; the price collar allows {format_price(edge)}"
        )
        raise RefusalError(Reason.OUTSIDE_COLLAR, text)


def _check_post_only(terms: NewOrder, book: Book, immediate: bool) -> None:
    if immediate or terms.price == MARKET:
        raise RefusalError(Reason.UNSUPPORTED, "post only needs a day or GTC limit order")
    side = terms.side
    bound = terms.price if terms.sweep else tighter(side, terms.price, book.away(side))
    best = book.side(-side).best
    if best is not None and reaches(side, bound, best.price):
        raise RefusalError(Reason.WOULD_TAKE)


def _check_routing(terms: NewOrder, book: Book) -> None:
    name, rule = book.venue.name, book.venue.routing
    offered = book.venue.routing_strategies()
    if rule is None or terms.routing not in offered:
        allowed = ", ".join([DO_NOT_ROUTE, *offered])
        text = f"{name} has no routing strategy {terms.routing}; use {allowed}"
    elif terms.post_only or terms.sweep or terms.auction:
        text = "post only orders, intermarket sweeps and auction responses do not route; use DNR"
    elif terms.time_in_force is TimeInForce.FOK:
        text = "a fill or kill order does not route; use DNR"
    elif terms.time_in_force is TimeInForce.IOC and rule.timer:
        text = f"an IOC order cannot wait for the route timer of {name}; use DNR or a day order"
    elif rule.customers_only and terms.capacity is not Capacity.CUSTOMER:
        text = f"{name} routes only customer orders; use DNR"
    else:
        strategy = rule.stepped.get(terms.routing)
        text = "" if strategy is None else contradiction(terms, strategy)
    if text:
        raise RefusalError(Reason.UNSUPPORTED, text)


def check_response(terms: NewOrder, book: Book, side: int, traded: str) -> None:
    """`side` is the order's on that book, and `traded` words what the book trades."""
    episode = book.episode
    if episode is None or episode.auction_id != terms.auction:
        text = f"auction {terms.auction} is not running in {traded} on {book.venue.name}"
        raise RefusalError(Reason.UNKNOWN_AUCTION, text)
    if side == episode.auction_side:
        text = f"a response must take the other side of auction {terms.auction}"
        raise RefusalError(Reason.UNSUPPORTED, text)
    if terms.price == MARKET or terms.time_in_force is TimeInForce.FOK:
        raise RefusalError(Reason.UNSUPPORTED, "a response is a limit order, and not fill or kill")
