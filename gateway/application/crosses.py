"""A NewOrderCross (35=s) starts a PIP auction."""

from collections.abc import Callable
from typing import Final

from exchange.commands import Command, NewOrder, Refuse, StartPip
from exchange.reasons import Reason, RefusalError
from exchange.terms import Capacity
from gateway.application.capacity import CAPACITY_TAGS
from gateway.application.echoes import PARTY_TAGS
from gateway.application.order_fields import read_price, read_quantity
from gateway.application.screening import refused, repeated, unsupported
from gateway.wire.message import Layout, Message

_OF_A_SIDE: Final = CAPACITY_TAGS | PARTY_TAGS | {1, 11, 38, 54, 76, 77, 109, 526, 583}


def read_cross(
    message: Message, own: Capacity, read_order: Callable[[Message, Capacity], Command]
) -> Command:
    """`own` is the initiator's capacity by default.

    Raises RefusalError if there are not two sides to report a refusal to.
    """
    sides = {side.get(54): side for side in _sides(message) if side.has(11)}
    if sorted(sides) != ["1", "2"] or message.get(552) != "2":
        text = "a PIP needs 552=2: a buy and a sell, each with 54, 11 and 38"
        raise RefusalError(Reason.UNSUPPORTED, text)
    named = "2" if message.get(550) == "2" else "1"
    other = "1" if named == "2" else "2"
    read = [read_order(sides[named], Capacity.CUSTOMER), read_order(sides[other], own)]
    customer, initiator = (each.request if isinstance(each, Refuse) else each for each in read)
    assert isinstance(customer, NewOrder) and isinstance(initiator, NewOrder)
    request = StartPip(customer, initiator)
    try:
        _read_auction(request, message)
        for each in read:
            if isinstance(each, Refuse):
                raise RefusalError(each.reason, each.text)
    except RefusalError as refusal:
        return Refuse(request, refusal.reason, refusal.text)
    return request


def _sides(cross: Message) -> list[Message]:
    """Each as an order: the fields of the whole cross, then its own."""
    common: list[int] = []
    sides: list[list[int]] = []
    seen: set[int] = set()
    for at, tag in enumerate(cross.tags):
        if tag == 54:
            sides.append([])
            seen.clear()
        if sides and tag in _OF_A_SIDE:
            if tag in seen and tag not in PARTY_TAGS:
                raise repeated(tag)
            seen.add(tag)
            sides[-1].append(at)
        elif tag in CAPACITY_TAGS:
            raise refused(tag, cross.values[at], "put it in the side that it is for, after its 54")
        else:
            common.append(at)
    return [_part(cross, common + own) for own in sides]


def _part(message: Message, places: list[int]) -> Message:
    layout = Layout([message.tags[at] for at in places])
    return Message("", message.version, layout, [message.values[at] for at in places])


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
