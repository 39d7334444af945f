"""NewOrderMultileg (35=AB) and its replace (35=AC) become the terms of a spread."""

from typing import Final

from exchange.commands import MARKET, NewOrder
from exchange.directory import Directory
from exchange.instruments import root_of, unpadded
from exchange.orders import Order
from exchange.prices import BUY, DOLLAR, SELL
from exchange.reasons import Reason, RefusalError
from exchange.spreads.checks import check_count, check_pennies
from exchange.spreads.terms import Leg, Spread
from exchange.terms import TimeInForce
from gateway.application.naming import Naming
from gateway.application.order_fields import SIDES, read_quantity
from gateway.application.screening import disagreement, named, refused, repeated, unsupported
from gateway.wire.message import Message
from gateway.wire.values import scaled, whole_number

# As written (4.4 demands a side, and has B for it), or the opposite of each leg.
WHOLE_SIDES: Final = {"": BUY, "1": BUY, "B": BUY, "2": SELL, "C": SELL}
_TIMES_IN_FORCE: Final = {
    "0": TimeInForce.DAY,
    "1": TimeInForce.GTC,
    "3": TimeInForce.IOC,
    "4": TimeInForce.FOK,
}
# A leg's naming field, and the one that says the same of an ordinary order.
_NAMING: Final = {600: 55, 602: 48, 603: 22, 608: 461, 609: 167, 610: 200, 611: 541, 612: 202}
_OF_A_LEG: Final = frozenset([*_NAMING, 564, 623, 624, 654])
_HINT: Final = "give an OSI symbol or a stock in 600, or a root with 608, 611 and 612 that agree"


def read_spread(
    directory: Directory, terms: NewOrder, message: Message, old: NewOrder | None
) -> None:
    """A replace keeps what it does not mention."""
    kept = None if old is None else old.spread
    if old is not None and kept is None:
        raise RefusalError(Reason.UNSUPPORTED, "the order has one leg; replace it with 35=G")
    legs = read_legs(directory, message) if kept is None or message.has(555) else kept.legs
    spread = terms.spread = Spread(legs, _asks_for_auction(message))
    terms.symbol = spread.root()
    _check_whole(directory, message, terms.symbol)
    if terms.side == 0:
        raise unsupported(54, message.get(54), "1 or B for the legs as written, or 2 to sell them")
    if old is None or message.has(38):
        terms.quantity = read_quantity(38, message.get(38))
    terms.price = _read_net(message, old)
    if text := message.get(59):
        if text not in _TIMES_IN_FORCE:
            raise unsupported(59, text, "0 day, 1 GTC, 3 IOC or 4 FOK")
        terms.time_in_force = _TIMES_IN_FORCE[text]
    terms.auction = message.get(9370) or terms.auction


def _asks_for_auction(message: Message) -> bool:
    text = message.get(9202)
    if text and text != "A" and text != "N":
        raise unsupported(9202, text, "A for an exposure auction, or N")
    return text == "A"


def _check_whole(directory: Directory, message: Message, root: str) -> None:
    """Engines must put something in 55, so only a listed name that is another's is a mistake."""
    kind, symbol = message.get(167), message.get(55)
    if kind and kind != "MLEG" and kind != "OPT":
        raise unsupported(167, kind, "MLEG")
    if symbol != root and (symbol in directory.roots or symbol in directory.stocks):
        listed = directory.roots.get(root)
        if listed and listed[0].instrument.underlying != symbol:
            raise disagreement(55, symbol, f"the legs, which are in {root}", Reason.UNKNOWN_SERIES)


def _read_net(message: Message, old: NewOrder | None) -> int:
    kind, text = message.get(40), message.get(44)
    if kind == "1":
        if text and scaled(text, DOLLAR) != 0:
            raise refused(44, text, "a market order has no limit, so leave it out or use 40=2")
        return MARKET
    if kind != "2":
        raise unsupported(40, kind, "1 market or 2 limit")
    if not text and old is not None and old.price != MARKET:
        return old.price
    credit = text.startswith("-")
    amount = scaled(text[1:] if credit else text, DOLLAR) if text else -1
    if amount < 0:
        sent = f"{text[:24]} is not allowed" if text else "is missing"
        why = f"{named(44)} {sent}; give the net in whole cents, below zero for a credit"
        raise RefusalError(Reason.BAD_PRICE, why)
    net = -amount if credit else amount
    check_pennies(net)
    return net


def read_legs(directory: Directory, message: Message) -> list[Leg]:
    """Exchanges differ on the tag that starts a leg, so it is whichever comes first."""
    entries: list[dict[int, str]] = []
    first = 0
    for at, tag in enumerate(message.tags):
        if tag in _OF_A_LEG:
            first = first or tag
            if tag == first:
                entries.append({})
            elif tag in entries[-1]:
                raise repeated(tag)
            entries[-1][tag] = message.values[at]
    stated = message.get(555)
    if stated and whole_number(stated) != len(entries):
        raise disagreement(555, stated, f"the {len(entries)} legs that follow", Reason.BAD_LEGS)
    check_count(len(entries))
    return [_leg(directory, entry, at + 1) for at, entry in enumerate(entries)]


def _leg(directory: Directory, fields: dict[int, str], number: int) -> Leg:
    symbol = _symbol(directory, fields, number)
    side, ratio = fields.get(624, ""), scaled(fields.get(623, "0"), 1)
    if side not in SIDES or (side == "5" and root_of(symbol)):
        text = f"leg {number} needs {named(624)}: 1 buy or 2 sell, or 5 to sell a stock short"
        raise RefusalError(Reason.BAD_LEGS, text)
    if ratio < 1:
        text = f"leg {number} needs {named(623)}: a whole number, 1 or more"
        raise RefusalError(Reason.BAD_LEGS, text)
    effect = fields.get(564, "")
    memo = f"564={effect}\x01" if effect == "O" or effect == "C" else ""
    return Leg(
        symbol, SIDES[side], ratio, f"{memo}654={fields[654]}\x01" if 654 in fields else memo
    )


def _symbol(directory: Directory, fields: dict[int, str], number: int) -> str:
    naming = {_NAMING[tag]: value for tag, value in fields.items() if tag in _NAMING}
    symbol = naming.get(55, "")
    if len(naming) == 1 and symbol:
        return symbol if symbol in directory.listings else unpadded(symbol)
    try:
        symbol = Naming(naming).one(directory)
    except RefusalError:
        symbol = ""
    if not symbol:
        raise RefusalError(Reason.UNKNOWN_SERIES, f"leg {number} names no series; {_HINT}")
    return symbol


def confirm_spread(directory: Directory, order: Order, message: Message) -> None:
    """Refuses a request that names a spread by ClOrdID, and describes another order."""
    terms, side = order.terms, message.get(54)
    assert terms.spread is not None
    if side and side != "7" and WHOLE_SIDES.get(side, 0) != terms.side:
        raise disagreement(54, side, "the order's side, which cannot change", Reason.UNSUPPORTED)
    if message.kind == "AC":
        return
    _check_whole(directory, message, terms.symbol)
    if message.has(600) and not terms.spread.has_legs_of(Spread(read_legs(directory, message))):
        raise RefusalError(Reason.BAD_LEGS, f"the order has other legs: {terms.spread.in_words()}")
