"""Who gets how much at one price: by time, or customers first and then pro rata.

All shown size goes before any reserve.
"""

from exchange.book import Level
from exchange.orders import Order
from exchange.rules.reserve import hidden_parts
from exchange.terms import Capacity
from exchange.venues import ProRataRule, Venue

Shares = list[tuple[Order, int]]


def allocate_level(level: Level, quantity: int, venue: Venue) -> Shares:
    """Walks no further than it must, however long the queue is. A pro rata split needs it all."""
    by_time = venue.pro_rata is None
    shares: Shares = []
    left, customers = quantity, level.customers
    resting = level.first
    while resting is not None and left and (by_time or customers):
        if by_time or resting.terms.capacity is Capacity.CUSTOMER:
            size = min(left, resting.showing())
            if size:
                shares.append((resting, size))
            left -= size
            customers -= 1
        resting = resting.behind
    done = left == 0 or (by_time and level.reserve_size == 0)
    return shares if done else allocate(level.orders(), quantity, venue)


def allocate(orders: list[Order], quantity: int, venue: Venue) -> Shares:
    """Divides a quantity among orders at one price, which come oldest first."""
    shares: Shares = []
    rule = venue.pro_rata
    left = (
        _by_time(orders, quantity, shares)
        if rule is None
        else _customers_first(orders, quantity, rule, shares)
    )
    if left:
        parts = hidden_parts(orders)
        if rule is not None:
            parts.sort(key=lambda part: part[0].terms.capacity is not Capacity.CUSTOMER)
        for order, hidden in parts:
            if left:
                shares.append((order, min(left, hidden)))
                left -= min(left, hidden)
    return shares


def _customers_first(orders: list[Order], quantity: int, rule: ProRataRule, shares: Shares) -> int:
    customers: list[Order] = []
    front: list[Order] = []
    back: list[Order] = []
    for order in orders:
        capacity = order.terms.capacity
        if capacity is Capacity.CUSTOMER:
            customers.append(order)
        elif capacity is Capacity.MARKET_MAKER or not rule.makers_first:
            front.append(order)
        else:
            back.append(order)
    left = _by_time(customers, quantity, shares)
    specialist = [order for order in front if order.member.name == rule.specialist]
    if specialist and left:
        front = [order for order in front if order.member.name != rule.specialist]
        entitled = _entitlement(specialist, front, quantity, left, rule)
        _by_time(specialist, entitled, shares)
        left -= entitled
    return _pro_rata(back, _pro_rata(front, left, shares), shares)


def total_open(orders: list[Order]) -> int:
    total = 0
    for order in orders:
        total += order.open
    return total


def total_showing(orders: list[Order]) -> int:
    total = 0
    for order in orders:
        total += order.showing()
    return total


def _entitlement(
    specialist: list[Order], others: list[Order], quantity: int, left: int, rule: ProRataRule
) -> int:
    """Phlx Rule 1014(g)(vii): small orders whole, else the greater of pro rata and a percentage."""
    size, rest = total_showing(specialist), total_showing(others)
    if quantity <= rule.small_order or size == 0:
        return min(size, left)
    share = left * size // (size + rest)
    rivals = {o.member.name for o in others if o.terms.capacity is Capacity.MARKET_MAKER}
    if rivals:
        percent = rule.specialist_percents[min(len(rivals), len(rule.specialist_percents)) - 1]
        share = max(share, left * percent // 100)
    return min(size, max(share, left - rest))


def _by_time(orders: list[Order], quantity: int, shares: Shares) -> int:
    for order in orders:
        if quantity == 0:
            break
        size = min(quantity, order.showing())
        if size:
            shares.append((order, size))
        quantity -= size
    return quantity


def _pro_rata(orders: list[Order], quantity: int, shares: Shares) -> int:
    """Shares are rounded down, and the odd contracts go one each in time order."""
    orders = [order for order in orders if order.showing()]
    total = total_showing(orders)
    if total <= quantity:
        return _by_time(orders, quantity, shares)
    sizes = [quantity * order.showing() // total for order in orders]
    odd = quantity - sum(sizes)
    for place, order in enumerate(orders):
        size = sizes[place] + (1 if place < odd else 0)
        if size:
            shares.append((order, size))
    return 0
