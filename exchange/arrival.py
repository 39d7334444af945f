"""An order on its way through the stages of its venue."""

from exchange.matcher import Matcher
from exchange.orders import Order


class Arrival:
    """What one stage leaves for the next. One object serves for every order in turn."""

    order: Order

    def __init__(self, matcher: Matcher) -> None:
        self.matcher = matcher
        self.first = False  # the order meets this book for the first time under its terms
        self.away = 0
        self.bound = 0  # how far it may trade here: its limit, or the away price
        self.assured = False  # a fill or kill order is known to fill
        self.last = 0  # the price of its last fill on this way through
        self.exhausted = False  # it stopped there, having used up a level with a quote
