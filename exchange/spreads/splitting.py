"""Prices the legs of a trade between two spreads: in pennies, and adding up to the net."""

from math import gcd
from typing import Final

from exchange.prices import CENT, MAX_PRICE
from exchange.spreads.book import BookLeg, signed
from exchange.spreads.synthetic import Ladder

_MOST_TRIES: Final = 2_000  # for one set of quotes; only odd ratios need more than one a leg
_WIDEST: Final = 500  # cents; a leg with no quote is as free to move as one this wide


class Room:
    """Where one leg may print, in cents: within its quotes, and never at a customer's price."""

    def __init__(self, place: int, leg: BookLeg, bids: Ladder, offers: Ladder) -> None:
        self.place, self.side, self.weight = place, leg.side, leg.weight
        bid, offer = bids.level, offers.level
        self.low, self.high = 1, MAX_PRICE // CENT
        if bid is not None:
            self.low = (bid.price + CENT - (0 if bids.has_customer() else 1)) // CENT
        if offer is not None:
            self.high = (offer.price - (1 if offers.has_customer() else 0)) // CENT
        if bid is not None and offer is not None:
            fair = (self.low + self.high) // 2
        else:
            fair = leg.listing.reference_price() // CENT
        self.fair = max(self.low, min(fair, self.high))
        self.give = max(min(self.high - self.low, _WIDEST), 0) + 1

        # Of this leg and those that are priced after it.
        self.least = self.most = self.fair_net = self.all_give = self.step = 0


class Splitter:
    def __init__(self, rooms: list[Room]) -> None:
        # Legs of one contract come last, as they can make up any remainder.
        self._rooms = sorted(rooms, key=lambda room: -room.weight)
        self._tries = 0
        self.possible = True
        least = most = fair_net = give = step = 0
        for room in reversed(self._rooms):
            low, high = room.weight * room.low, room.weight * room.high
            room.least = least = least + (low if room.side > 0 else -high)
            room.most = most = most + (high if room.side > 0 else -low)
            room.fair_net = fair_net = fair_net + signed(room.side, room.weight * room.fair)
            room.all_give = give = give + room.weight * room.give
            room.step = step = 1 if room.weight == 1 else gcd(step, room.weight)
            self.possible = self.possible and low <= high
        self.least, self.most = least * CENT, most * CENT

    def split(self, net: int) -> list[int] | None:
        """The legs' prices in the book's order, or None if none were found."""
        prices = [0] * len(self._rooms)
        fits = self.possible and self.least <= net <= self.most
        return prices if fits and self._price(0, net // CENT, prices) else None

    def _price(self, at: int, net: int, prices: list[int]) -> bool:
        """Each leg leaves its midpoint by its share of the width, or as near to that as works."""
        room = self._rooms[at]
        if net % room.step:
            return False
        if at + 1 == len(self._rooms):
            prices[room.place] = signed(room.side, net) // room.weight * CENT
            return True
        rest = self._rooms[at + 1]
        one, other = signed(room.side, net - rest.most), signed(room.side, net - rest.least)
        low = max(room.low, -(-min(one, other) // room.weight))
        high = min(room.high, max(one, other) // room.weight)
        share = (2 * abs(net - room.fair_net) * room.give + room.all_give) // (2 * room.all_give)
        aim = room.fair + signed(room.side, share if net > room.fair_net else -share)
        aim = max(low, min(aim, high))
        for turn in range(2 * (high - low) + 1):
            price = aim + (turn + 1) // 2 if turn % 2 else aim - turn // 2
            self._tries += 1
            if self._tries > _MOST_TRIES:
                break
            left = net - signed(room.side, room.weight * price)
            if low <= price <= high and self._price(at + 1, left, prices):
                prices[room.place] = price * CENT
                return True
        return False
