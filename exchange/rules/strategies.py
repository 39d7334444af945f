"""Routing strategies written as steps, such as EDGA's of Rule 11.9(b)(3) (SR-EDGA-2011-01).

On arrival an order's strategy becomes an itinerary, so a later change of table leaves it alone.
"""

from typing import Final

from exchange.arrival import Arrival
from exchange.book import Book
from exchange.commands import NewOrder
from exchange.matcher import Matcher
from exchange.orders import Itinerary, Order, Route
from exchange.prices import beyond, reaches, tighter
from exchange.reasons import Reason
from exchange.rules.closing import await_close
from exchange.rules.continuous import take
from exchange.rules.routing import carry, destinations, send, visit
from exchange.terms import TimeInForce
from exchange.venues import Action, Step, Strategy

TABLE: Final = "TABLE"


def for_a_cross(terms: NewOrder) -> bool:
    return terms.time_in_force is TimeInForce.AT_OPEN or terms.time_in_force is TimeInForce.AT_CLOSE


def contradiction(terms: NewOrder, strategy: Strategy) -> str:
    """Why the time in force cannot go with the strategy, if it cannot."""
    actions = [step.action for step in strategy.steps]
    time_in_force = terms.time_in_force
    if time_in_force in (TimeInForce.GTC, TimeInForce.GTD) and Action.CANCEL in actions:
        why = f"{terms.routing} cancels what it cannot fill"
        return f"{why}, so it cannot be {time_in_force.name}; use IOC or day"
    if time_in_force is TimeInForce.IOC and (Action.POST in actions or Action.CROSS in actions):
        return f"{terms.routing} leaves an order waiting, so it cannot be IOC; use day or GTC"
    if for_a_cross(terms) and Action.CROSS not in actions:
        return f"{terms.routing} does not go to the opening or closing cross; use day"
    return ""


def follow_strategy(arrival: Arrival) -> bool:
    order = arrival.order
    route, rule = order.route, order.home.venue.routing
    if route is None or rule is None:
        return False
    if route.itinerary is None:
        route.itinerary = _plan(order, rule.stepped[order.terms.routing])
    return _travel(arrival.matcher, order, route, route.itinerary)


def _plan(order: Order, strategy: Strategy) -> Itinerary:
    steps: list[Step] = []
    for step in strategy.steps:
        names = [n for word in step.venues for n in (strategy.table if word == TABLE else [word])]
        if step.action is Action.IN_TURN:
            steps += [Step(step.action, [name]) for name in names]
            if TABLE in step.venues:
                steps.append(Step(Action.AGAIN, []))
        elif step.action is Action.AT_ONCE:
            # A dark venue shows no size to split by, so it gets the whole order first.
            dark = [book.venue.name for book in order.book.listing.books if book.venue.dark]
            steps += [Step(Action.IN_TURN, [name]) for name in names if name in dark]
            steps.append(Step(step.action, names))
        else:
            steps.append(Step(step.action, names))
    return Itinerary(steps, 0, order.filled)


def _travel(matcher: Matcher, order: Order, route: Route, way: Itinerary) -> bool:
    """Takes steps until one has to wait. False once the order is an ordinary one where it is."""
    order.book = order.home
    while way.leg < len(way.steps):
        if order.open == 0 or order.pieces or order.doomed is not None:
            return True
        step = way.steps[way.leg]
        episode = order.book.episode
        if step.action is not Action.CROSS and episode is not None and episode.admit(order):
            return True
        if _sets_out(matcher, order, route, step):
            return True
        way.leg += 1
        matcher.refresh()
        if step.action is Action.POST or step.action is Action.SEND:
            _move(matcher, order, step.venues[0])
            break
        if step.action is Action.CROSS:
            if _join_cross(matcher, order):
                return True
        else:
            _take_step(matcher, order, step, way)
    if order.open == 0 or order.pieces or order.doomed is not None:
        return True
    order.end_route()
    matcher.refresh()
    return False


def _sets_out(matcher: Matcher, order: Order, route: Route, step: Step) -> bool:
    """A step that moves the order itself first takes the delay. False once that has passed."""
    rule, primary = order.home.venue.routing, order.home.listing.primary()
    if route.cleared or rule is None or not rule.delay:
        route.cleared = False
        return False
    book: Book | None = None
    if step.action is Action.POST or step.action is Action.SEND:
        book = _accessible(order, step.venues[0])
    elif step.action is Action.CROSS and primary is not None:
        book = _accessible(order, primary.venue.name)
    if book is None or book is order.home:
        return False
    route.cleared = True
    carry(matcher, order, book)
    return True


def _take_step(matcher: Matcher, order: Order, step: Step, way: Itinerary) -> None:
    action, side, home = step.action, order.side, order.book
    if action is Action.CHECK:
        take(matcher, order, tighter(side, order.limit, home.away(side)))
    elif action is Action.IN_TURN or action is Action.MIDPOINT:
        price = order.limit if action is Action.IN_TURN else home.listing.midpoint()
        book = _accessible(order, step.venues[0])
        if book is not None and (action is Action.IN_TURN or _within(order, price)):
            visit(matcher, order, book, price)
    elif action is Action.AT_ONCE:
        _send_wave(matcher, order, step.venues, way)
    elif action is Action.SWEEP:
        _sweep(matcher, order, step.venues)
    elif action is Action.COVER:
        if sum(book.side(-side).size for book in _protected(order)) > order.open:
            matcher.cancel(order, Reason.CANNOT_COVER)
    elif action is Action.AGAIN:
        # A fill may have uncovered a venue that had to pass the order up as a trade-through.
        if order.filled > way.filled_at_start and _protected(order):
            way.filled_at_start = order.filled
            while way.leg and _repeatable(way.steps[way.leg - 1]):
                way.leg -= 1
    else:
        matcher.cancel(order, Reason.NOT_POSTED)


def _repeatable(step: Step) -> bool:
    return step.action is not Action.CROSS and step.action is not Action.COVER


def _within(order: Order, price: int) -> bool:
    return price > 0 and reaches(order.side, order.limit, price)


def _accessible(order: Order, name: str) -> Book | None:
    for book in order.book.listing.books:
        if book.venue.name == name and book.venue.is_firm():
            return book
    return None


def _protected(order: Order) -> list[Book]:
    """Every book, home included, with a protected quote within the limit; best first."""
    others = [book.venue.name for book in order.book.listing.books if book is not order.book]
    return destinations(order.book, [order.book.venue.name, *others], order.side, order.limit)


def _send_wave(matcher: Matcher, order: Order, table: list[str], way: Itinerary) -> None:
    """One price at a time, for as long as the best price is at home or in the table."""
    side, home = order.side, order.book
    bound = tighter(side, order.limit, home.away(side))
    take(matcher, order, bound)
    books = destinations(home, table, side, bound)
    if books and order.open and order.doomed is None:
        send(matcher, order, [(book, book.side(-side).size) for book in books])
        way.leg -= 1


def _sweep(matcher: Matcher, order: Order, table: list[str]) -> None:
    """All the protected quotes at once, each for its shown size."""
    side, home = order.side, order.book
    left, bound, home_price = order.open, order.limit, 0
    targets: list[tuple[Book, int]] = []
    for book in _protected(order):
        top = book.side(-side)
        if left == 0 or beyond(side, top.price, bound):
            break
        size = min(left, top.size)
        if book is home:
            home_price = top.price
        elif book.venue.name in table:
            targets.append((book, size))
        else:
            bound = top.price  # it stays standing, so nothing may trade through it
            continue
        left -= size
    send(matcher, order, targets)
    if home_price:
        take(matcher, order, home_price)


def _move(matcher: Matcher, order: Order, name: str) -> None:
    book = _accessible(order, name)
    if book is None:
        matcher.note(order, order.terms.routing, f"{name} is not accessible, so it stays at home")
    else:
        matcher.note(order, order.terms.routing, f"{order.open} sent on to {name}")
        order.book = book


def _join_cross(matcher: Matcher, order: Order) -> bool:
    """The primary market's opening cross if that is still to come, or else its closing cross."""
    primary = order.book.listing.primary()
    if primary is None or not primary.venue.is_firm():
        if for_a_cross(order.terms):  # it may not trade now instead
            matcher.cancel(order, Reason.CROSS_ENDED)
        return False
    if order.terms.time_in_force is TimeInForce.AT_OPEN and primary.is_trading():
        matcher.cancel(order, Reason.CROSS_ENDED)  # the stock opened while it was on its way
        return False
    _move(matcher, order, primary.venue.name)
    episode = primary.episode
    if episode is not None and order.terms.time_in_force is not TimeInForce.AT_CLOSE:
        return episode.admit(order)
    await_close(matcher, order)
    return True
