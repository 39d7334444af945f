"""What clearing did, in words, for FIX and the timeline alike."""

from exchange.clearing.activity import ASSIGNMENT, DIVIDEND, EXERCISE, EXPIRY
from exchange.clearing.events import Cleared
from exchange.prices import format_price


def describe(event: Cleared) -> str:
    """What follows the member's name."""
    what = f"{abs(event.quantity)} {event.instrument.symbol}"
    price, side = format_price(event.price), "short" if event.quantity > 0 else "long"
    if event.kind == EXERCISE:
        return f"exercised {what}"
    if event.kind == ASSIGNMENT:
        return f"was assigned {what}"
    if event.kind == EXPIRY:
        return f"was {side} {what}, which expired"
    if event.kind == DIVIDEND:
        verb = "received" if event.position > 0 else "paid"
        return f"{verb} a dividend of {price} on {abs(event.position)} {event.instrument.symbol}"
    if event.series:
        return f"{'bought' if event.quantity > 0 else 'sold'} {what} at {price} for {event.series}"
    return f"was {side} {what}, which settled in cash at {price}"
