"""A NewOrderCross (35=s) starts a PIP auction."""

from collections.abc import Callable

from exchange.commands import Command, NewOrder, Refuse, StartPip
from exchange.reasons import Reason, RefusalError
from exchange.terms import Capacity
from gateway.application.order_fields import read_price, read_quantity, unsupported
from gateway.wire.message import Message, message_of

_OF_BOTH_SIDES = (40, 44, 55, 57, 100, 167, 200, 201, 202, 205, 541)
_OF_ONE_SIDE = (1, 11, 38, 54, 77, 204)


def read_cross(message: Message, read_order: Callable[[Message], Command]) -> Command:
    """Raises RefusalError if there are not two sides to report a refusal to."""
    sides = {fields[54]: fields for fields in message.entries(54) if 11 in fields}
    if sorted(sides) != ["1", "2"] or message.get(552) != "2":
        text = "a PIP needs 552=2: a buy and a sell, each with 54, 11 and 38"
        raise RefusalError(Reason.UNSUPPORTED, text)
    named = "2" if message.get(550) == "2" else "1"
    read = [
        read_order(_one_side(message, sides[side], side == named))
        for side in (named, "1" if named == "2" else "2")
    ]
    customer, initiator = (each.request if isinstance(each, Refuse) else each for each in read)
    assert isinstance(customer, NewOrder) and isinstance(initiator, NewOrder)
    if initiator.capacity is Capacity.CUSTOMER and 204 not in sides["1" if named == "2" else "2"]:
        initiator.capacity = Capacity.FIRM
    request = StartPip(customer, initiator)
    try:
        for each in read:
            if isinstance(each, Refuse):
                raise RefusalError(each.reason, each.text)
        _read_auction(request, message)
    except RefusalError as refusal:
        return Refuse(request, refusal.reason, refusal.text)
    return request


def _one_side(cross: Message, side: dict[int, str], customer: bool) -> Message:
    fields = {35: "D"} | {tag: cross.get(tag) for tag in _OF_BOTH_SIDES if cross.has(tag)}
    if customer:
        fields[204] = "0"
    return message_of(
        cross.version, fields | {tag: side[tag] for tag in _OF_ONE_SIDE if tag in side}
    )


def _read_auction(request: StartPip, message: Message) -> None:
    fields = message.fields
    for tag, allowed, words in (
        (549, ("1",), "1"),
        (550, ("1", "2"), "the customer's side, 1 buy or 2 sell"),
        (40, ("2",), "2, with the start price in 44"),
        (9040, ("0", "1"), "1 for auto-match"),
    ):
        if tag in fields and fields[tag] not in allowed:
            raise unsupported(tag, fields[tag], words)
    request.auto_match = message.get(9040) == "1"
    if 9461 in fields:
        request.surrender = read_quantity(9461, fields[9461])
    if 9044 in fields:
        if not request.auto_match:
            raise RefusalError(Reason.UNSUPPORTED, "an auto-match limit (9044) needs 9040=1")
        request.auto_match_limit = read_price(9044, fields[9044])
