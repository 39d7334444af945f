"""The fields of an order become its terms."""

from sys import intern
from typing import Final

from exchange.commands import MARKET, MIDPOINT, NewOrder
from exchange.instruments import root_of
from exchange.prices import BUY, DOLLAR, MAX_PRICE, SELL, format_price
from exchange.reasons import Reason, RefusalError
from exchange.terms import Capacity, Improvement, TimeInForce
from gateway.wire.dictionary import describe
from gateway.wire.message import Message
from gateway.wire.values import is_decimal, scaled, whole_number

SIDES: Final = {"1": BUY, "2": SELL, "5": SELL}
_TIMES_IN_FORCE: Final = {
    "0": TimeInForce.DAY,
    "1": TimeInForce.GTC,
    "2": TimeInForce.AT_OPEN,
    "3": TimeInForce.IOC,
    "4": TimeInForce.FOK,
    "7": TimeInForce.AT_CLOSE,
}
_CAPACITIES: Final = {
    0: Capacity.CUSTOMER,
    1: Capacity.FIRM,
    2: Capacity.BROKER_DEALER,
    5: Capacity.MARKET_MAKER,
    8: Capacity.PROFESSIONAL,
}
_HARMLESS_INSTRUCTIONS: Final = frozenset("15")  # not held, held
_IMPROVEMENTS: Final = {"PI": Improvement.PRICE, "MMPI": Improvement.MAKER}


def venue_of(message: Message) -> str:
    return message.get(100) or message.get(57)


def inherit(terms: NewOrder, old: NewOrder) -> None:
    """A replace keeps what it does not mention, except the one-time right to sweep."""
    if terms.symbol == old.symbol or terms.symbol == root_of(old.symbol):
        terms.symbol, terms.memo = old.symbol, old.memo
    terms.time_in_force = old.time_in_force
    terms.capacity = old.capacity
    terms.post_only = old.post_only
    terms.routing = old.routing
    terms.reenter = old.reenter
    terms.auction = old.auction
    terms.improvement = old.improvement
    terms.hidden = old.hidden
    terms.directed_to = old.directed_to


def read_order(terms: NewOrder, message: Message, old: NewOrder | None) -> None:
    if venue := venue_of(message):
        terms.venue = intern(venue)  # so that resting orders share it
    if message.has(1) or message.has(77):
        terms.memo = _with_booking(terms.memo, message)
    quantity = message.get(38)
    if old is None or quantity:
        terms.quantity = read_quantity(38, quantity)
    order_type, price = message.get(40), message.get(44)
    pegged = order_type == "P"
    if order_type == "2" or order_type == "B" or (pegged and price):
        kept = MARKET if old is None or price else old.price
        terms.price = read_price(44, price) if kept == MARKET else kept
    elif order_type == "1" or order_type == "5" or pegged:
        terms.price = MARKET
    else:
        raise unsupported(40, order_type, "1 market or 2 limit")
    if terms.side == 0:
        raise unsupported(54, message.get(54), "1 buy or 2 sell, or 5 to sell a stock short")
    terms.short_sale = message.get(54) == "5"
    if text := message.get(59):
        if text not in _TIMES_IN_FORCE:
            raise unsupported(59, text, "0 day, 1 GTC, 3 IOC or 4 FOK; in a stock, 2 or 7")
        terms.time_in_force = _TIMES_IN_FORCE[text]
    if order_type == "5" or order_type == "B":  # how 4.2 says on close
        terms.time_in_force = TimeInForce.AT_CLOSE
    if text := message.get(204):
        capacity = _CAPACITIES.get(whole_number(text))
        if capacity is None:
            allowed = "0 customer, 1 firm, 2 broker-dealer, 5 market maker or 8 professional"
            raise unsupported(204, text, allowed)
        terms.capacity = capacity
    if text := message.get(18):
        _read_instructions(terms, text)
    _refuse_size(message, 110)
    _refuse_size(message, 111)
    terms.routing = message.get(9400) or terms.routing
    terms.auction = message.get(9370) or terms.auction
    if text := message.get(9603):
        terms.reenter = text == "Y"
    _read_improvement(terms, message.get(9601), message.get(9602))
    terms.directed_to = message.get(1462) or terms.directed_to
    if pegged and terms.hidden != MIDPOINT:
        raise unsupported(40, order_type, "it only with 18=M, the midpoint peg")


def _refuse_size(message: Message, tag: int) -> None:
    """Ignoring a least or a shown size would trade in a way that the sender ruled out."""
    if (text := message.get(tag)) and scaled(text, 1) != 0:
        raise unsupported(tag, text, "0, or leave it out")


def _read_improvement(terms: NewOrder, kind: str, hidden: str) -> None:
    if kind:
        if kind not in _IMPROVEMENTS:
            raise unsupported(9601, kind, "PI or MMPI")
        terms.improvement = _IMPROVEMENTS[kind]
    if hidden:
        if terms.improvement is Improvement.NONE:
            raise RefusalError(Reason.UNSUPPORTED, "a hidden price (9602) needs 9601=PI or MMPI")
        if hidden != "MID" and not is_decimal(hidden):
            raise unsupported(9602, hidden, "a price or MID")
        terms.hidden = MIDPOINT if hidden == "MID" else read_price(9602, hidden)


def _with_booking(memo: str, message: Message) -> str:
    """Puts Account before the series and PositionEffect after it, in place of any there."""
    if message.has(1):
        rest = memo.partition("\x01")[2] if memo.startswith("1=") else memo
        memo = f"1={message.get(1)}\x01{rest}"
    if message.get(77) in ("O", "C"):
        at = memo.find("\x0177=")
        memo = f"{memo if at < 0 else memo[: at + 1]}77={message.get(77)}\x01"
    return memo


def _read_instructions(terms: NewOrder, text: str) -> None:
    letters = text.replace(" ", "")
    for letter in letters:
        if letter not in "f6M" and letter not in _HARMLESS_INSTRUCTIONS:
            raise unsupported(18, letter, "f intermarket sweep, 6 post only or M midpoint")
    terms.sweep = "f" in letters
    terms.post_only = "6" in letters
    if "M" in letters:
        terms.hidden = MIDPOINT


def unsupported(tag: int, value: str, allowed: str) -> RefusalError:
    text = f"{describe(tag)} {value[:20]} is not supported; use {allowed}"
    return RefusalError(Reason.UNSUPPORTED, text)


def read_quantity(tag: int, text: str) -> int:
    quantity = scaled(text, 1) if text else -1
    if quantity < 0:
        sent = f"{text[:24]} is not allowed" if text else "is missing"
        why = f"quantity in {describe(tag)} {sent}; use whole contracts, 1 to 999999"
        raise RefusalError(Reason.BAD_QUANTITY, why)
    return quantity


def read_price(tag: int, text: str) -> int:
    price = scaled(text, DOLLAR) if text else -1
    if price < 0:
        sent = f"{text[:24]} is not allowed" if text else "is missing"
        allowed = f"a price on the tick, from 0.01 to {format_price(MAX_PRICE)}"
        raise RefusalError(Reason.BAD_PRICE, f"{describe(tag)} {sent}; use {allowed}")
    return price
