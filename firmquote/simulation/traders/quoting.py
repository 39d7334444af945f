"""The prices and sizes that makers show around a value. The same value gives the same quotes."""

from typing import Final

from exchange.instruments import Instrument, Series
from exchange.prices import BUY, CENT, MAX_PRICE, SELL, Ticks
from exchange.venues import Venue
from firmquote.simulation.model.values import Values

_WIDEST_HALF_SPREAD: Final = 25 * CENT  # keeps quotes within the valid widths of an auction
_DEPTHS: Final = 4
_ROUND_LOT: Final = 100
_MASK: Final = (1 << 30) - 1


def scramble(one: int, other: int) -> int:
    """Stands in for a draw, where the answer must not depend on how many came before."""
    mixed = (((one ^ other) & _MASK) * 0x2C1B3C6D) & _MASK
    mixed = ((mixed ^ (mixed >> 15)) * 0x297A2D39) & _MASK
    return mixed ^ (mixed >> 13)


def half_spread(value: int, liquidity: float) -> int:
    """Of a series. Near the money and near expiry it is under a quarter of a percent."""
    share = 0.0012 + 0.006 * (1 - liquidity)
    return min(CENT // 5 + int(value * share), _WIDEST_HALF_SPREAD)


def stock_half_spread(price: int) -> int:
    return max(price // 100_000, CENT // 5)


def half_spread_at(values: Values, instrument: Instrument, price: int, now: int) -> int:
    """The makers', were it worth that price."""
    if isinstance(instrument, Series):
        return half_spread(price, values.liquidity(instrument, now))
    return stock_half_spread(price)


def slack_at(values: Values, instrument: Instrument, price: int, now: int) -> int:
    """The same, but no less than its ticks allow."""
    return max(half_spread_at(values, instrument, price, now), instrument.ticks.at(price) // 2)


class Mark:
    """The best bid and offer that makers give an instrument, and how deep they quote it."""

    def __init__(self, values: Values, instrument: Instrument, now: int) -> None:
        if isinstance(instrument, Series):
            liquidity = values.liquidity(instrument, now)
            value = values.value(instrument, now)
            half, self.depth = half_spread(value, liquidity), int(liquidity * _DEPTHS)
        else:
            value = values.stock_price(instrument.symbol, now)
            half, self.depth = stock_half_spread(value), 0
        ticks = instrument.ticks
        self.offer = min(ticks.round_back(SELL, value + half), MAX_PRICE)
        low = min(value - half, self.offer - 1)
        self.bid = ticks.round_back(BUY, low) if low >= ticks.small else 0

    def same_as(self, other: "Mark") -> bool:
        return self.bid == other.bid and self.offer == other.offer and self.depth == other.depth


def midpoint(values: Values, instrument: Instrument, now: int) -> int:
    """Of the makers' best bid and offer."""
    if values.exact:
        return values.worth(instrument, now)
    mark = Mark(values, instrument, now)
    return (mark.bid + mark.offer) // 2


class Maker:
    """`layer` is how many ticks behind the best it quotes. One that `strays` is at times more."""

    def __init__(self, name: str, venue: Venue, layer: int, strays: bool) -> None:
        self.name = name
        self.venue = venue
        self.layer = layer
        self.strays = strays
        self.least_depth = 0

    def side(self, side: int, mark: Mark, ticks: Ticks, salt: int) -> tuple[int, int]:
        """Price and size; both zero for no quote."""
        if mark.depth < self.least_depth:
            return 0, 0
        price = mark.bid if side == BUY else mark.offer
        draw = scramble(scramble(salt, 4 * self.venue.rank + 2 * self.layer + (side == BUY)), price)
        behind, draw = draw % 30, draw // 30
        if self.venue.trades_stocks:
            steps, size = behind // 10, _ROUND_LOT * (1 + draw % 10)
        else:
            steps, size = int(behind < 9), 5 * (2 + draw % (3 + 8 * mark.depth))
        for _ in range(self.layer + (steps if self.strays else 0)):
            price = ticks.back(side, price) if price else 0
        return (min(price, MAX_PRICE), size) if price > 0 else (0, 0)


def makers_for(venues: list[Venue], near_only: list[str]) -> list[Maker]:
    """The first stock venue, and one whose rules lean on its quotes, always show the best."""
    makers: list[Maker] = []
    first_for_stocks = True
    for venue in venues:
        if venue.trades_stocks:
            makers.append(Maker(f"SIM-{venue.name}", venue, 0, venue.dark or not first_for_stocks))
            first_for_stocks = first_for_stocks and venue.dark
        else:
            # An exhaust needs a next price to show, and an opening needs two narrow quotes.
            two = venue.quote_exhaust is not None or venue.opening is not None
            for layer in range(2 if two else 1):
                makers.append(Maker(f"SIM-{venue.name}-{layer + 1}", venue, layer, not two))
                makers[-1].least_depth = int(venue.name in near_only)
    return makers
