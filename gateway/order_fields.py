"""The fields of an order become its terms."""

from typing import Final

from exchange.commands import MARKET, MIDPOINT, NewOrder
from exchange.instruments import root_of
from exchange.prices import BUY, DOLLAR, MAX_PRICE, SELL, format_price
from exchange.reasons import Reason, RefusalError
from exchange.terms import Capacity, Improvement, TimeInForce
from gateway.codec import Message
from gateway.dictionary import describe
from gateway.values import is_decimal, scaled, whole_number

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
# Ignoring one of these would trade in a way that the sender ruled out.
_UNSUPPORTED_TAGS: Final = (110, 111)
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
    fields = message.fields
    terms.venue = venue_of(message)
    if 1 in fields or 77 in fields:
        terms.memo = _with_booking(terms.memo, fields)
    terms.quantity = read_quantity(fields, 38) if old is None or 38 in fields else old.quantity
    order_type = fields[40]
    pegged = order_type == "P"
    if order_type == "2" or order_type == "B" or (pegged and 44 in fields):
        kept = MARKET if old is None or 44 in fields else old.price
        terms.price = read_price(fields, 44) if kept == MARKET else kept
    elif order_type == "1" or order_type == "5" or pegged:
        terms.price = MARKET
    else:
        raise unsupported(40, order_type, "1 market or 2 limit")
    if terms.side == 0:
        raise unsupported(54, fields[54], "1 buy or 2 sell, or 5 to sell a stock short")
    terms.short_sale = fields[54] == "5"
    if 59 in fields:
        if fields[59] not in _TIMES_IN_FORCE:
            raise unsupported(59, fields[59], "0 day, 1 GTC, 3 IOC or 4 FOK; in a stock, 2 or 7")
        terms.time_in_force = _TIMES_IN_FORCE[fields[59]]
    if order_type == "5" or order_type == "B":  # how 4.2 says on close
        terms.time_in_force = TimeInForce.AT_CLOSE
    if 204 in fields:
        capacity = _CAPACITIES.get(whole_number(fields[204]))
        if capacity is None:
            allowed = "0 customer, 1 firm, 2 broker-dealer, 5 market maker or 8 professional"
            raise unsupported(204, fields[204], allowed)
        terms.capacity = capacity
    if 18 in fields:
        _read_instructions(terms, fields[18])
    for tag in _UNSUPPORTED_TAGS:
        if tag in fields and scaled(fields[tag], 1) != 0:
            raise unsupported(tag, fields[tag], "0, or leave it out")
    terms.routing = fields.get(9400, terms.routing)
    terms.auction = fields.get(9370, terms.auction)
    if 9603 in fields:
        terms.reenter = fields[9603] == "Y"
    if 9601 in fields or 9602 in fields:
        _read_improvement(terms, fields)
    terms.directed_to = fields.get(1462, terms.directed_to)
    if pegged and terms.hidden != MIDPOINT:
        raise unsupported(40, order_type, "it only with 18=M, the midpoint peg")


def _read_improvement(terms: NewOrder, fields: dict[int, str]) -> None:
    if 9601 in fields:
        if fields[9601] not in _IMPROVEMENTS:
            raise unsupported(9601, fields[9601], "PI or MMPI")
        terms.improvement = _IMPROVEMENTS[fields[9601]]
    if 9602 in fields:
        if terms.improvement is Improvement.NONE:
            raise RefusalError(Reason.UNSUPPORTED, "a hidden price (9602) needs 9601=PI or MMPI")
        if fields[9602] != "MID" and not is_decimal(fields[9602]):
            raise unsupported(9602, fields[9602], "a price or MID")
        terms.hidden = MIDPOINT if fields[9602] == "MID" else read_price(fields, 9602)


def _with_booking(memo: str, fields: dict[int, str]) -> str:
    """Puts Account before the series and PositionEffect after it, in place of any there."""
    if 1 in fields:
        rest = memo.partition("\x01")[2] if memo.startswith("1=") else memo
        memo = f"1={fields[1]}\x01{rest}"
    if fields.get(77) in ("O", "C"):
        at = memo.find("\x0177=")
        memo = f"{memo if at < 0 else memo[: at + 1]}77={fields[77]}\x01"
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


def read_quantity(fields: dict[int, str], tag: int) -> int:
    text = fields.get(tag, "")
    quantity = scaled(text, 1) if text else -1
    if quantity < 0:
        sent = f"{text[:24]} is not allowed" if text else "is missing"
        why = f"quantity in {describe(tag)} {sent}; use whole contracts, 1 to 999999"
        raise RefusalError(Reason.BAD_QUANTITY, why)
    return quantity


def read_price(fields: dict[int, str], tag: int) -> int:
    text = fields.get(tag, "")
    price = scaled(text, DOLLAR) if text else -1
    if price < 0:
        sent = f"{text[:24]} is not allowed" if text else "is missing"
        allowed = f"a price on the tick, from 0.01 to {format_price(MAX_PRICE)}"
        raise RefusalError(Reason.BAD_PRICE, f"{describe(tag)} {sent}; use {allowed}")
    return price
