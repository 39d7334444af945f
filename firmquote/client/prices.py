"""Prices as a caller may write them."""

from decimal import Decimal, InvalidOperation

Price = Decimal | str | int | float

_DIGITS = 20


def price_text(price: Price) -> str:
    """A plain decimal. A float sheds its binary noise, so that 1.1 + 0.1 is 1.2."""
    try:
        number = Decimal(f"{price:.12g}" if isinstance(price, float) else str(price))
    except InvalidOperation:
        number = Decimal("NaN")
    if not number.is_finite() or abs(number.adjusted()) > _DIGITS:
        raise ValueError(f"{price!r} is not a price, such as '1.25'")
    return f"{number:f}"


def midpoint(bid: Decimal | None, offer: Decimal | None) -> Decimal | None:
    return None if bid is None or offer is None else (bid + offer) / 2


def limit_text(price: Price | None) -> str | None:
    """None for "market"."""
    # A side that nobody quotes reads as None, and must not turn into a market order by accident.
    if price is None:
        raise ValueError("the price is None; give a limit, or 'market' for a market order")
    return None if price == "market" else price_text(price)
