"""Finds what covers each short option, and the worst loss of the spreads that this makes.

The best of all pairings is too slow to find for each order. This one takes a single pass: a short
gets the nearest long of its own expiry, or else one that expires later, or else shares.
"""

from typing import Final

from mypy_extensions import mypyc_attr

from exchange.clearing.margin.portfolio import Line, Portfolio
from exchange.instruments import SHARES_PER_CONTRACT
from exchange.prices import times

_INDEX_BITS: Final = 24
_INDEX: Final = (1 << _INDEX_BITS) - 1


@mypyc_attr(acyclic=True)
class Lot:
    """So many contracts of a line."""

    def __init__(self, line: Line, count: int) -> None:
        self.line = line
        self.count = count


@mypyc_attr(acyclic=True)
class Pair:
    def __init__(self, short: Line, long: Line, count: int) -> None:
        self.short = short
        self.long = long
        self.count = count


class Expiry:
    """The shorts of one day, but for those that shares cover."""

    def __init__(self, day: int) -> None:
        self.day = day
        self.pairs: list[Pair] = []
        self.uncovered: list[Lot] = []


class Pairing:
    def __init__(self, portfolio: Portfolio) -> None:
        self.expiries: list[Expiry] = []
        self._lots = abs(portfolio.shares) // SHARES_PER_CONTRACT
        self._shares_cover_calls = portfolio.shares > 0
        # Longs that cover nothing yet, by rank. They outlast all that is still to be paired.
        self._spare_calls: list[Lot] = []
        self._spare_puts: list[Lot] = []
        lines, start = portfolio.lines, 0
        while start < len(lines):
            first, end, net = lines[start], start, 0
            while end < len(lines) and lines[end].day == first.day:
                if lines[end].call != first.call:
                    break
                net += lines[end].size
                end += 1
            if not self.expiries or self.expiries[-1].day != first.day:
                self.expiries.append(Expiry(first.day))
            self._pair(lines[start:end], net, self.expiries[-1])
            start = end
        if self._spare_calls or self._spare_puts:
            for expiry in self.expiries:
                self._narrow(expiry.pairs)
        if self._lots:
            self._cover_widest()

    def _pair(self, lines: list[Line], net: int, expiry: Expiry) -> None:
        """The calls or the puts of one expiry."""
        spare = self._spare_calls if lines[0].call else self._spare_puts
        by_shares = 0
        if net < 0 and self._lots and lines[0].call == self._shares_cover_calls:
            for lot in spare:
                net += lot.count
            by_shares = min(max(-net, 0), self._lots)
            self._lots -= by_shares
        waiting: list[Lot] = []  # all long or all short
        for line in lines:
            short, count = line.size < 0, abs(line.size)
            if short and by_shares:
                covered = min(by_shares, count)
                by_shares, count = by_shares - covered, count - covered
            while count and waiting and (waiting[-1].line.size < 0) != short:
                other = waiting[-1]
                both = min(count, other.count)
                pair = Pair(line, other.line, both) if short else Pair(other.line, line, both)
                expiry.pairs.append(pair)
                count -= both
                other.count -= both
                if other.count == 0:
                    waiting.pop()
            if count:
                waiting.append(Lot(line, count))
        for lot in waiting:
            if lot.line.size > 0:
                spare.insert(_after(spare, lot.line.rank), lot)
            else:
                _borrow(spare, lot, expiry)

    def _narrow(self, pairs: list[Pair]) -> None:
        """A long that is left over takes the place of one that protects less."""
        for place in range(len(pairs)):
            pair = pairs[place]
            if pair.long.rank <= pair.short.rank:
                continue
            for lot in self._spare_calls if pair.short.call else self._spare_puts:
                if pair.count == 0 or lot.line.rank >= pair.long.rank:
                    break
                if lot.count and lot.line.day >= pair.short.day:
                    both = min(pair.count, lot.count)
                    pairs.append(Pair(pair.short, lot.line, both))
                    pair.count -= both
                    lot.count -= both

    def _cover_widest(self) -> None:
        """So do shares that are left over."""
        pairs = [
            pair
            for expiry in self.expiries
            for pair in expiry.pairs
            if pair.short.call == self._shares_cover_calls and _width(pair) > 0
        ]
        for pair in sorted(pairs, key=_width, reverse=True):
            covered = min(pair.count, self._lots)
            pair.count -= covered
            self._lots -= covered


def _width(pair: Pair) -> int:
    return pair.long.rank - pair.short.rank


def _after(lots: list[Lot], rank: int) -> int:
    low, high = 0, len(lots)
    while low < high:
        middle = (low + high) >> 1
        if lots[middle].line.rank <= rank:
            low = middle + 1
        else:
            high = middle
    return low


def _borrow(spare: list[Lot], short: Lot, expiry: Expiry) -> None:
    """Takes the least long that covers in full, or else the best that there is."""
    while short.count and spare:
        at = max(_after(spare, short.line.rank) - 1, 0)
        long = spare[at]
        both = min(short.count, long.count)
        expiry.pairs.append(Pair(short.line, long.line, both))
        short.count -= both
        long.count -= both
        if long.count == 0:
            del spare[at]
    if short.count:
        expiry.uncovered.append(short)


def worst_loss(pairs: list[Pair], short_puts: list[Lot]) -> int:
    """The lowest net intrinsic value at any price, as a loss for one share. Never below zero."""
    corners: list[int] = []  # each a strike and a place in `turns`: numbers sort fastest
    turns: list[int] = []
    loss = slope = 0  # with the stock at zero
    for pair in pairs:
        corners.append(pair.short.strike << _INDEX_BITS | len(turns))
        turns.append(pair.count)
        corners.append(pair.long.strike << _INDEX_BITS | len(turns))
        turns.append(-pair.count)
        if not pair.short.call:
            loss += times(pair.short.strike - pair.long.strike, pair.count)
    for lot in short_puts:
        corners.append(lot.line.strike << _INDEX_BITS | len(turns))
        turns.append(lot.count)
        loss += lot.line.strike * lot.count
        slope -= lot.count
    corners.sort()
    worst, price = max(loss, 0), 0
    for corner in corners:
        strike = corner >> _INDEX_BITS
        loss += times(slope, strike - price)
        worst, price = max(worst, loss), strike
        slope += turns[corner & _INDEX]
    return worst
