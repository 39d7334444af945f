"""The words that orders, members and the trading day are described in.

Data folders store these numbers, so none may change.
"""

from enum import IntEnum


class TimeInForce(IntEnum):
    DAY = 0
    GTC = 1
    IOC = 2
    FOK = 3
    AT_OPEN = 4
    AT_CLOSE = 5
    GTD = 6


class Capacity(IntEnum):
    CUSTOMER = 0
    FIRM = 1
    BROKER_DEALER = 2
    MARKET_MAKER = 3
    PROFESSIONAL = 4


class Improvement(IntEnum):
    """BATS's two kinds of price improving order."""

    NONE = 0
    PRICE = 1
    MAKER = 2


class Status(IntEnum):
    NEW = 0
    PARTIALLY_FILLED = 1
    FILLED = 2
    CANCELLED = 3
    EXPIRED = 4
    PENDING_CANCEL = 5
    PENDING_REPLACE = 6


class Liquidity(IntEnum):
    ADDED = 0
    REMOVED = 1
    ROUTED = 2
    AUCTION = 3


class SelfTrade(IntEnum):
    """What gives way when a member's order meets a resting order of its own firm."""

    ALLOW = 0
    CANCEL_NEWEST = 1
    CANCEL_OLDEST = 2
    CANCEL_BOTH = 3


class Phase(IntEnum):
    CLOSED = 0
    PRE_OPEN = 1
    OPEN = 2
    HALTED = 3


class Condition(IntEnum):
    """What a venue says of its published quote."""

    REGULAR = 0
    CUSTOMER_BID = 1
    CUSTOMER_OFFER = 2
    CUSTOMER_BOTH = 3
    OFFER_NOT_FIRM = 4
    BID_NOT_FIRM = 5
    NOT_FIRM = 6
    ROTATION = 7
    HALTED = 8


class Sale(IntEnum):
    REGULAR = 0
    SWEEP = 1
    REOPENING = 2
    AUCTION = 3
    # A leg of a spread, without or with a stock leg. One that legged in met single-leg orders.
    SPREAD = 4
    SPREAD_LEGGED = 5
    STOCK_SPREAD = 6
    STOCK_LEGGED = 7


class ExhaustedSide(IntEnum):
    """How a venue publishes a side that is exhausted."""

    NON_FIRM = 0
    ZERO = 1
    SENTINEL = 2
