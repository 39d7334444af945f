"""How a report or an auction notice names a spread, or one leg of it."""

from exchange.commands import NewOrder
from exchange.instruments import root_of
from exchange.prices import BUY
from exchange.spreads.terms import Leg, Spread


def leg_group(spread: Spread) -> str:
    """In the order of QuickFIX's dictionary."""
    text = f"555={len(spread.legs)}\x01"
    for leg in spread.legs:
        text += f"600={leg.symbol}\x01623={leg.ratio}\x01624={1 if leg.side == BUY else 2}\x01"
        text += leg.memo
    return text


def naming_of(terms: NewOrder) -> str:
    """Takes the place of the naming fields in the order's memo."""
    spread, leg = terms.spread, terms.leg
    if leg is not None:
        kind = "OPT" if root_of(leg.symbol) else "CS"
        return f"55={leg.symbol}\x01167={kind}\x01{_own_group(leg)}442=2\x01"
    assert spread is not None
    group = leg_group(spread) if spread.legs else ""
    return f"55={terms.symbol or '[N/A]'}\x01167=MLEG\x01{group}442=3\x01"


def _own_group(leg: Leg) -> str:
    """LegRefID (654) can stand nowhere but in the group."""
    return leg_group(Spread([leg])) if leg.memo else ""
