"""The fields of an order become its terms."""

from typing import Final

from exchange.commands import MARKET, MIDPOINT, NewOrder
from exchange.prices import BUY, DOLLAR, MAX_PRICE, SELL, format_price
from exchange.reasons import Reason, RefusalError
from exchange.terms import Improvement, TimeInForce
from gateway.application.contingency_fields import read_contingency
from gateway.application.echoes import Echo
from gateway.application.screening import disagreement, refused, unsupported, unusual_in
from gateway.wire.dictionary import FIX42, describe
from gateway.wire.message import Message
from gateway.wire.values import is_decimal, scaled

SIDES: Final = {"1": BUY, "2": SELL, "5": SELL}
_TIMES_IN_FORCE: Final = {
    "0": TimeInForce.DAY,
    "1": TimeInForce.GTC,
    "2": TimeInForce.AT_OPEN,
    "3": TimeInForce.IOC,
    "4": TimeInForce.FOK,
    "6": TimeInForce.GTD,
    "7": TimeInForce.AT_CLOSE,
}
_HARMLESS_INSTRUCTIONS: Final = frozenset("15")  # not held, held
_NONE: Final = "NONE"  # how a replace takes an instruction away, since a FIX value cannot be empty
_IMPROVEMENTS: Final = {"PI": Improvement.PRICE, "MMPI": Improvement.MAKER, _NONE: Improvement.NONE}


def inherit(terms: NewOrder, old: NewOrder) -> None:
    """A replace keeps what it does not mention, except the one-time right to sweep."""
    terms.memo = old.memo
    terms.time_in_force = old.time_in_force
    terms.post_only = old.post_only
    terms.routing = old.routing
    terms.reenter = old.reenter
    terms.auction = old.auction
    terms.improvement = old.improvement
    terms.hidden = old.hidden
    terms.directed_to = old.directed_to
    terms.contingency = old.contingency


def read_order(terms: NewOrder, message: Message, old: NewOrder | None) -> None:
    quantity = message.get(38)
    if old is None or quantity:
        terms.quantity = read_quantity(38, quantity)
    _read_improvement(terms, message.get(9601), message.get(9602))
    if instructions := message.get(18):
        _read_instructions(terms, instructions, None if message.has(9602) else old)
    elif old is not None and old.hidden == MIDPOINT and terms.hidden != MIDPOINT:
        _forget_peg(terms)
    order_type = message.get(40)
    terms.price = _read_limit(terms, order_type, message.get(44), old)
    if terms.side == 0:
        raise unsupported(54, message.get(54), "1 buy or 2 sell, or 5 to sell a stock short")
    terms.short_sale = message.get(54) == "5"
    _read_time_in_force(terms, message, order_type)
    stop = order_type != "2" and (order_type == "3" or order_type == "4")
    if stop or instructions or terms.contingency is not None or unusual_in(message).contingent:
        read_contingency(terms, message)
    terms.routing = message.get(9400) or terms.routing
    terms.auction = message.get(9370) or terms.auction
    if text := message.get(9603):
        terms.reenter = text == "Y"
    if text := message.get(1462):
        terms.directed_to = "" if text == _NONE else text


def _read_limit(terms: NewOrder, order_type: str, price: str, old: NewOrder | None) -> int:
    kept = MARKET if old is None or price else old.price
    if order_type == "2" or order_type == "4" or order_type == "B":
        return read_price(44, price) if kept == MARKET else kept
    if order_type == "P":
        if terms.hidden != MIDPOINT:
            raise unsupported(40, order_type, "it only with 18=M, the midpoint peg")
    elif order_type == "1" or order_type == "3" or order_type == "5":
        kept = MARKET
    else:
        raise unsupported(40, order_type, "1 market, 2 limit, 3 stop or 4 stop limit")
    if not price or scaled(price, DOLLAR) == 0:
        return kept
    if terms.hidden != MIDPOINT:
        kind, limited = ("stop", 4) if order_type == "3" else ("market", 2)
        raise refused(
            44, price, f"a {kind} order has no limit, so leave it out or use 40={limited}"
        )
    return read_price(44, price)


def _read_time_in_force(terms: NewOrder, message: Message, order_type: str) -> None:
    text = message.get(59)
    if order_type == "5" or order_type == "B":  # how 4.2 says on close
        if text and text != "0":
            raise disagreement(59, text, f"OrdType (40) {order_type}, on close", Reason.UNSUPPORTED)
        terms.time_in_force = TimeInForce.AT_CLOSE
    elif text:
        if text not in _TIMES_IN_FORCE:
            raise unsupported(59, text, "0 day, 1 GTC, 3 IOC, 4 FOK or 6 GTD; in a stock, 2 or 7")
        terms.time_in_force = _TIMES_IN_FORCE[text]
    elif terms.time_in_force is TimeInForce.AT_CLOSE and message.version == FIX42:
        terms.time_in_force = TimeInForce.DAY  # the replace's 40 no longer says on close


def _read_improvement(terms: NewOrder, kind: str, hidden: str) -> None:
    if kind:
        if kind not in _IMPROVEMENTS:
            raise unsupported(9601, kind, "PI, MMPI or NONE")
        improvement = _IMPROVEMENTS[kind]
        if improvement is not terms.improvement and (kind == _NONE or terms.hidden != MIDPOINT):
            terms.hidden = 0  # it belonged to the old kind
        terms.improvement = improvement
    if hidden == _NONE:
        if terms.improvement is not Improvement.NONE:
            terms.hidden = 0
    elif hidden:
        if terms.improvement is Improvement.NONE:
            raise RefusalError(Reason.UNSUPPORTED, "a hidden price (9602) needs 9601=PI or MMPI")
        if hidden != "MID" and not is_decimal(hidden):
            raise unsupported(9602, hidden, "a price, MID or NONE")
        terms.hidden = MIDPOINT if hidden == "MID" else read_price(9602, hidden)


def _forget_peg(terms: NewOrder) -> None:
    echo = Echo(terms.memo)
    echo.put(18, reported_instructions(echo.fields.get(18, "").replace("M", "")))
    terms.memo = echo.memo()


def _read_instructions(terms: NewOrder, text: str, old: NewOrder | None) -> None:
    """They take the place of all that an earlier ExecInst (18) said."""
    letters = text.replace(" ", "")
    for letter in letters:
        if letter not in "f6GM" and letter not in _HARMLESS_INSTRUCTIONS:
            allowed = "f intermarket sweep, 6 post only, G all or none or M midpoint"
            raise unsupported(18, letter, allowed)
    terms.sweep = "f" in letters
    terms.post_only = "6" in letters
    if "M" in letters:
        if terms.hidden > 0 and old is None:
            raise disagreement(18, text, "the hidden price in 9602", Reason.UNSUPPORTED)
        terms.hidden = MIDPOINT
    elif old is not None and terms.hidden == MIDPOINT:
        by_9602 = old.improvement is not Improvement.NONE
        if not by_9602 or "M" in Echo(old.memo).fields.get(18, ""):
            terms.hidden = 0


def reported_instructions(text: str) -> str:
    """Those that we take and the stock dictionaries have, which leaves out the sweep."""
    return " ".join([letter for letter in "156GM" if letter in text])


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
