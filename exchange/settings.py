"""What an operator can change while the market runs."""

from exchange.commands import ChangeTicks, ChangeVenue, SetDirectedList, SetRoutingTable
from exchange.directory import Directory
from exchange.orders import Order
from exchange.reasons import Reason, RefusalError
from exchange.rules.outage import come_back, go_down
from exchange.rules.price_protection import is_held_at_edge
from exchange.rules.strategies import TABLE
from exchange.terms import Improvement


def change_venue(directory: Directory, command: ChangeVenue) -> None:
    venue = directory.venue(command.name)
    was_down = venue.down
    if command.firm is not None:
        venue.firm = command.firm
    if command.down is not None:
        venue.down = command.down
    if command.exhausted_side is not None:
        venue.exhausted_side = command.exhausted_side
    for listing in directory.everything():
        book = listing.book_at(venue)
        if book is not None:
            directory.matcher.touch(book)
            if venue.down and not was_down:
                go_down(directory.matcher, book)
            elif was_down and not venue.down:
                come_back(directory.matcher, book)


def set_directed_list(directory: Directory, command: SetDirectedList) -> None:
    rule = directory.venue(command.venue).price_improvement
    if rule is None:
        raise RefusalError(Reason.UNSUPPORTED, f"{command.venue} takes no directed orders")
    rule.lists[command.maker] = command.members


def set_routing_table(directory: Directory, command: SetRoutingTable) -> None:
    home = directory.venue(command.venue)
    rule = home.routing
    offered = home.routing_strategies()
    if rule is None or command.strategy not in offered:
        names = ", ".join(offered) or "none"
        text = f"{home.name} has no routing strategy {command.strategy}; it has {names}"
        raise RefusalError(Reason.UNKNOWN_VENUE, text)
    stepped = rule.stepped.get(command.strategy)
    if stepped is not None and not any(TABLE in step.venues for step in stepped.steps):
        text = f"{command.strategy} has no table: its steps name the venues that it goes to"
        raise RefusalError(Reason.UNSUPPORTED, text)
    for name in command.table:
        venue = directory.venue(name)
        if venue is home or venue.trades_stocks != home.trades_stocks:
            raise RefusalError(Reason.UNSUPPORTED, f"{home.name} cannot route to {name}")
    table = list(dict.fromkeys(command.table))
    if stepped is not None:
        stepped.table = table
    else:
        rule.table = table


def change_ticks(directory: Directory, command: ChangeTicks) -> None:
    """Cancels what is off the new tick, and shows anew what the old tick had placed."""
    listings = directory.roots.get(command.root)
    if not listings:
        return
    matcher, ticks = directory.matcher, listings[0].instrument.ticks
    for listing in listings:
        listing.conclude_auctions()
    live = [order for member in directory.members.values() for order in member.live()]
    ticks.small, ticks.large = command.small, command.large
    lifted: list[Order] = []
    for order in sorted([each for each in live if each.book.ticks is ticks], key=lambda o: o.id):
        if order.pegged:
            fits = ticks.allow(order.shown)
        elif order.terms.improvement is Improvement.PRICE:
            fits = order.terms.price >= ticks.small
        else:
            fits = ticks.allow(max(order.terms.price, 0))
        misplaced = order.shown != order.ranked or not ticks.allow(order.shown)
        if not fits or (is_held_at_edge(order) and not ticks.allow(order.limit)):
            matcher.cancel(order, Reason.OFF_TICK)
        elif order.level is not None and misplaced and not order.pegged:
            order.limit = order.limit if is_held_at_edge(order) else order.own_limit()
            matcher.lift(order)
            lifted.append(order)
    matcher.hand_back(lifted)
