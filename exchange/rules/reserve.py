"""Reserve orders. The book leaves hidden size out of all that it shows, and the matcher refills."""

from itertools import groupby

from exchange.orders import Order


def shown_then_hidden(orders: list[Order]) -> list[tuple[Order, int]]:
    """Of resting orders in priority, the parts in theirs: at each price, all shown size first."""
    parts: list[tuple[Order, int]] = []
    for _, equals in groupby(orders, key=lambda order: order.ranked):
        level = list(equals)
        parts += [(order, order.showing()) for order in level if order.showing()]
        parts += hidden_parts(level)
    return parts


def hidden_parts(orders: list[Order]) -> list[tuple[Order, int]]:
    return [(o, o.open - o.showing()) for o in orders if o.open > o.showing()]


def give_up_hidden(order: Order, size: int) -> None:
    """Before a replace takes so much off the order, so that the shown part is the last to go."""
    reserve, level = order.reserve, order.level
    if reserve is not None and level is not None:
        less = min(size, reserve.hidden)
        reserve.hidden -= less
        order.book.side(order.side).hide(order, level, -less)
