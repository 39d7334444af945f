"""Why a request was refused or an order ended."""

from enum import Enum
from typing import Final


class Reason(Enum):
    """Each value is what the member reads, unless the refusal words it more exactly.

    Data folders store the names, so none may change.
    """

    UNKNOWN_SERIES = "unknown series"
    UNKNOWN_VENUE = "unknown venue"
    UNKNOWN_ORDER = "unknown order"
    UNKNOWN_AUCTION = "unknown auction"
    UNKNOWN_TRADE = "unknown trade"
    DUPLICATE_ID = "duplicate client order ID"
    BAD_PRICE = "price not allowed"
    BAD_QUANTITY = "quantity not allowed"
    BAD_LEGS = "legs not allowed"
    TOO_LARGE = "order too large"
    OUTSIDE_COLLAR = "price outside the collar"
    BUYING_POWER = "not enough buying power"
    RATE_LIMIT = "message rate exceeded"
    TOO_MANY_ORDERS = "too many open orders"
    STOPPED = "the market has stopped; the server's log says why"
    INJECTED = "rejected by an injected fault; the request may be sent again under a new ID"
    UNSUPPORTED = "unsupported terms"
    NOT_AUTHORIZED = "not authorized"
    NOT_OPEN = "market not open"
    CROSSED_QUOTE = "bid at or above offer"
    TOO_LATE = "too late"
    ALREADY_PENDING = "a cancel or replace is already pending"

    # From here on they end an order, and each has a line in ENDED_BY.
    REQUESTED = "cancelled on request"
    DISCONNECTED = "cancelled on disconnect"
    NO_LIQUIDITY = "nothing more to trade with at this price"
    BETTER_AWAY = (
        "a better price on another venue may not be traded through; name that venue (100), or let"
        " the order route (9400), such as SEEK for an option on NOM or ROUT for a stock on EDGA"
    )
    CANNOT_FILL = "fill or kill: the full quantity is not available"
    BELOW_MINIMUM = "minimum quantity or all or none: that much cannot trade at once"
    WOULD_TAKE = "post only: the order would take liquidity"
    SELF_TRADE = "self-trade prevention"
    NOT_EXPOSED = "exposure rule: a firm's order and its customer's meet only after one has rested"
    NO_MIDPOINT = "the NBBO has no midpoint within the order's limit"
    CANNOT_COVER = "the order is too small for all the protected quotes within its limit"
    NOT_POSTED = "the routing strategy cancels what it cannot fill"
    CROSS_ENDED = "unfilled in the cross that it was for"
    OFF_TICK = "the class has a new tick, and the order's price is not on it"
    SIDE_NOT_FIRM = "the quote on the other side is exhausted, and this order cannot wait"
    NO_QUOTES = (
        "Market Exhaust: no market maker entered a valid-width quote in this series during the"
        " auction; quote it first (35=i) or use another venue"
    )
    LEG_NOT_TRADING = "a leg is not trading, and this order cannot wait"
    OUT_OF_RANGE = "Quote Exhaust: the legs' next prices are beyond the Acceptable Range"
    HOLD_ENDED = "unfilled at the end of the hold"
    AUCTION_ENDED = "the auction has ended"
    DAY_ENDED = "day order expired"
    TIME_EXPIRED = "the order has reached its expiry time or date"
    SERIES_EXPIRED = "the series has expired"
    BUSTED = "a trade of this order was busted"


# The rule that an order's history names for its end.
ENDED_BY: Final = {
    Reason.REQUESTED: "member's request",
    Reason.DISCONNECTED: "cancel on disconnect",
    Reason.BETTER_AWAY: "order protection",
    Reason.BELOW_MINIMUM: "minimum quantity",
    Reason.WOULD_TAKE: "post only",
    Reason.SELF_TRADE: "self-trade prevention",
    Reason.NOT_EXPOSED: "exposure",
    Reason.NO_MIDPOINT: "midpoint",
    Reason.CANNOT_COVER: "routing",
    Reason.NOT_POSTED: "routing",
    Reason.OFF_TICK: "tick change",
    Reason.SIDE_NOT_FIRM: "exhausted side",
    Reason.NO_QUOTES: "Market Exhaust",
    Reason.LEG_NOT_TRADING: "multi-leg",
    Reason.HOLD_ENDED: "hold",
    Reason.OUT_OF_RANGE: "Quote Exhaust",
    Reason.AUCTION_ENDED: "auction",
    Reason.SERIES_EXPIRED: "expiry",
    Reason.NOT_OPEN: "trading phase",
    Reason.BUSTED: "trade correction",
    Reason.NO_LIQUIDITY: "time in force",
    Reason.CANNOT_FILL: "time in force",
    Reason.CROSS_ENDED: "time in force",
    Reason.DAY_ENDED: "time in force",
    Reason.TIME_EXPIRED: "time in force",
}


class RefusalError(Exception):
    """The sender's mistake, never ours. Nothing has changed when it is raised."""

    def __init__(self, reason: Reason, text: str = "") -> None:
        super().__init__(text or reason.value)
        self.reason = reason
        self.text: str = text or reason.value
