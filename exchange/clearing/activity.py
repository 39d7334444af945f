"""One line of a member's history, and the average cost that such lines add up to."""

from typing import Final

from mypy_extensions import mypyc_attr

# Data folders store these words.
FILL: Final = "fill"
EXERCISE: Final = "exercise"
ASSIGNMENT: Final = "assignment"
EXPIRY: Final = "expiry"  # contracts that ended with nothing paid or delivered
SETTLEMENT: Final = "settlement"  # shares at the strike, or contracts paid out in cash
DIVIDEND: Final = "dividend"


@mypyc_attr(acyclic=True)
class Activity:
    """`quantity` is the change in the position. `held` and `cost` are the position's before it."""

    def __init__(
        self, number: int, time: int, kind: str, symbol: str, quantity: int, price: int
    ) -> None:
        self.id = number
        self.time = time
        self.kind = kind
        self.symbol = symbol
        self.quantity = quantity
        self.price = price
        self.held = 0
        self.cost = 0
        self.order_id = self.trade_id = self.fee = 0  # of a fill
        self.series = ""  # for which shares were delivered

    def cash(self) -> int:
        """Received, before fees and any multiplier."""
        return self.price * (self.held if self.kind == DIVIDEND else -self.quantity)

    def cost_after(self) -> int:
        return cost_after(self.cost, self.held, self.quantity, self.cash())

    def realised(self) -> int:
        return self.cash() + self.cost_after() - self.cost


def cost_after(cost: int, held: int, change: int, cash: int) -> int:
    """What is open of a position cost, once it has changed. A short's cost is negative."""
    if change == 0:
        return cost
    if held == 0 or (held > 0) == (change > 0):
        return cost - cash
    left = held + change
    if left == 0:
        return 0
    if (left > 0) != (held > 0):  # through zero, so all that is left is new
        cost, held = -cash, change
    # Without negative factors, which compiled code would multiply the slow way.
    part = abs(cost) * abs(left) // abs(held)
    return part if cost > 0 else -part
