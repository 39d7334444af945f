"""In what capacity an order trades. Each field that speaks of it narrows the choice."""

from typing import Final

from exchange.reasons import Reason
from exchange.terms import Capacity
from gateway.application.screening import disagreement, named, unsupported
from gateway.wire.message import Message
from gateway.wire.values import whole_number

_CODES: Final = {
    0: Capacity.CUSTOMER,
    1: Capacity.FIRM,
    2: Capacity.BROKER_DEALER,
    5: Capacity.MARKET_MAKER,
    8: Capacity.PROFESSIONAL,
}
_CHOICES: Final = "0 customer, 1 firm, 2 broker-dealer, 5 market maker or 8 professional"
# In each, the first is taken unless the order's default is among them.
_ANY: Final = list(_CODES.values())
_AGENCY: Final = [Capacity.CUSTOMER, Capacity.PROFESSIONAL, Capacity.BROKER_DEALER]
_OWN: Final = [Capacity.FIRM, Capacity.BROKER_DEALER, Capacity.MARKET_MAKER]
_DEALER: Final = [Capacity.BROKER_DEALER, Capacity.FIRM, Capacity.MARKET_MAKER]
_MAKER: Final = [Capacity.MARKET_MAKER]
_MEANINGS: Final = {
    528: {"AI": _AGENCY, "GPR": _OWN, "W": _DEALER},
    47: {"ABHIKUY": _AGENCY, "CDEP": _OWN, "FLMNORTWXZ": _DEALER, "S": _MAKER},
    529: {"123789A": _ANY, "46": _DEALER, "5": _MAKER},
    582: {"4": _ANY, "12": _OWN, "3": _DEALER},
    581: {"1": _ANY, "234678": _OWN},
}
CAPACITY_TAGS: Final = frozenset([204, *_MEANINGS])


def read_capacity(message: Message, default: Capacity) -> Capacity:
    left, said = _ANY, ""
    role: list[Capacity] | None = None  # agent or principal: a broker-dealer is either, not both
    if stated := message.get(204):
        capacity = _CODES.get(whole_number(stated))
        if capacity is None:
            raise unsupported(204, stated, _CHOICES)
        left, said = [capacity], f"{named(204)} {stated}"
    for tag in _MEANINGS:
        if message.has(tag):
            for code in message.get(tag).split():
                meant = _meaning(tag, code)
                if meant is None and not stated:
                    raise unsupported(tag, code, f"{named(204)}: {_CHOICES}")
                if meant is not None and meant is not _ANY:
                    both = [each for each in meant if each in left]
                    clash = False
                    if meant is _AGENCY or meant is _OWN:
                        clash, role = role is not None and role is not meant, meant
                    if clash or not both:
                        raise disagreement(tag, code, said, Reason.UNSUPPORTED)
                    left, said = both, said or f"{named(tag)} {code}"
    return default if default in left else left[0]


def _meaning(tag: int, code: str) -> list[Capacity] | None:
    for codes, meant in _MEANINGS[tag].items():
        if len(code) == 1 and code in codes:
            return meant
    return None
