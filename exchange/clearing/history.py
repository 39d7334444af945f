"""A member's activities show the fills that stand, so a bust or correction rewrites them."""

from exchange.clearing.activity import Activity
from exchange.orders import Order
from exchange.prices import BUY


def amend_fill(order: Order, trade_id: int, price: int, size: int, fee: int) -> None:
    """Call once the position has moved. Size zero strikes the fill out.

    The average cost is worked out again from there. If that history is forgotten or has a gap,
    the cost stays as the opposite trade left it.
    """
    activities, buys = order.member.activities, order.side == BUY
    at = len(activities) - 1
    while at >= 0 and not _is_fill(activities[at], trade_id, buys):
        at -= 1
    if at < 0:
        return
    fill = activities[at]
    fill.quantity, fill.price, fill.fee = size if buys else -size, price, fee
    held, cost = fill.held, fill.cost
    since = [each for each in activities[at:] if each.symbol == fill.symbol]
    position = order.member.positions[fill.symbol]
    if held + sum([each.quantity for each in since]) == position.net():
        for each in since:
            each.held, each.cost = held, cost
            held, cost = held + each.quantity, each.cost_after()
        position.cost = cost
    if size == 0:
        del activities[at]
        order.member.meter.note()


def _is_fill(activity: Activity, trade_id: int, buys: bool) -> bool:
    return activity.trade_id == trade_id and (activity.quantity > 0) == buys
