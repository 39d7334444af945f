"""Orders that are good till a market time, or till the close of a date."""

from datetime import date

from exchange.commands import NewOrder
from exchange.matcher import Matcher
from exchange.orders import Order
from exchange.reasons import Reason, RefusalError
from exchange.terms import TimeInForce
from exchange.timers import Timer


class Expiry(Timer):
    def __init__(self, matcher: Matcher, order: Order) -> None:
        super().__init__()
        self.matcher = matcher
        self.order = order
        order.expiry = self

    def fire(self) -> None:
        self.order.expiry = None
        self.matcher.cancel(self.order, Reason.TIME_EXPIRED)


def check_not_past(terms: NewOrder, now: int, today: date) -> None:
    asked = terms.contingency
    if asked is not None and 0 < asked.expire_time <= now:
        text = "the expiry time has passed; it is in market time, which GET /clock gives"
        raise RefusalError(Reason.TOO_LATE, text)
    if asked is not None and asked.expire_date is not None and asked.expire_date < today:
        text = f"the expiry date {asked.expire_date} has passed; the market's day is {today}"
        raise RefusalError(Reason.TOO_LATE, text)


def ending_at_close(terms: NewOrder, next_day: date) -> Reason | None:
    """None for an order that lives on."""
    if terms.time_in_force is TimeInForce.GTC:
        return None
    asked = terms.contingency
    if asked is None or terms.time_in_force is not TimeInForce.GTD:
        return Reason.DAY_ENDED
    over = asked.expire_date is not None and asked.expire_date < next_day
    return Reason.TIME_EXPIRED if over else None
