"""Puts exact quotes on the books: on which venues, and in an order that leaves none stale."""

from typing import Final

from exchange.commands import MassQuote, QuoteEntry
from exchange.listing import Listing
from exchange.prices import BUY, SELL, beyond, reaches
from exchange.terms import Phase
from exchange.venues import Venue
from firmquote.simulation.history.fills import Fills
from firmquote.simulation.traders.desk import Desk
from firmquote.simulation.traders.makers import Entries, standing
from firmquote.simulation.traders.quoting import Maker

_LARGEST: Final = 999_999
_NONE: Final = (0, 0)

Sides = dict[Maker, tuple[int, int]]  # one side's price and size, by who shows it


class Display:
    def __init__(
        self, desk: Desk, makers: list[Maker], fills: Fills, absent: dict[tuple[str, str], int]
    ) -> None:
        self._desk = desk
        self._directory = desk.directory
        self._makers = {maker.venue.name: maker for maker in makers}
        self._by_letter = {m.venue.participant: m.venue for m in makers if m.venue.participant}
        self._fills = fills
        self._absent = absent
        self.lent: dict[str, tuple[Venue, int]] = {}  # by symbol, where to and until when

    def show(self, listings: list[Listing], careful: bool = False) -> None:
        """If `careful`, a side that has reached a real order stays as it was."""
        steps: list[Entries] = [{}, {}, {}]
        for listing in listings:
            self._plan(listing, careful, steps)
        for step in steps:
            for maker, entries in step.items():
                self._desk.send(MassQuote(maker.name, "Q", maker.venue.name, entries))

    def _plan(self, listing: Listing, careful: bool, steps: list[Entries]) -> None:
        was_bids, was_offers = self._standing(listing, BUY), self._standing(listing, SELL)
        bids, offers = self._wanted(listing, BUY), self._wanted(listing, SELL)
        if careful and self._fills.reaches_order(listing, BUY, _best(bids, BUY)):
            bids = was_bids
        if careful and self._fills.reaches_order(listing, SELL, _best(offers, SELL)):
            offers = was_offers
        everyone = list({**was_bids, **was_offers, **bids, **offers})
        stages = [(was_bids, was_offers), (was_bids, was_offers), (was_bids, was_offers)]
        unseen, offers_first = listing.unseen, _best(bids, BUY) > _best(was_bids, BUY)
        is_leg = len(listing.spreads) > 0 and any(
            listing.is_stock or maker.venue.complex is not None for maker in everyone
        )
        if is_leg or (unseen is not None and len(everyone) > 1):
            # What changes goes first, so that no spread or stop meets a stale side.
            stages[1] = stages[2] = (_kept(was_bids, bids), _kept(was_offers, offers))
            stop = 0 if unseen is None else unseen.nearest_stop(SELL)
            offers_first = not 0 < _best(offers, SELL) <= stop
        if len(everyone) > 1:
            stages[2] = (stages[1][0], offers) if offers_first else (bids, stages[1][1])
        stages.append((bids, offers))
        symbol = listing.instrument.symbol
        for at, step in enumerate(steps):
            (old_bids, old_offers), (new_bids, new_offers) = stages[at], stages[at + 1]
            for maker in everyone:
                bid, offer = new_bids.get(maker, _NONE), new_offers.get(maker, _NONE)
                if bid != old_bids.get(maker, _NONE) or offer != old_offers.get(maker, _NONE):
                    entry = QuoteEntry(symbol, symbol, bid[0], bid[1], offer[0], offer[1])
                    step.setdefault(maker, []).append(entry)

    def _standing(self, listing: Listing, side: int) -> Sides:
        found: Sides = {}
        for book in listing.books:
            maker = self._makers[book.venue.name]
            quote = book.quotes.get(maker.name)
            if quote is not None:
                price, size = standing(quote.bid if side == BUY else quote.offer)
                if size:
                    found[maker] = (price, size)
        return found

    def _wanted(self, listing: Listing, side: int) -> Sides:
        desk, symbol, ticks = self._desk, listing.instrument.symbol, listing.instrument.ticks
        found: Sides = {}
        for each in desk.values.shown(symbol, side, desk.moment()):
            venue = self._venue(listing, each.venue)
            price = ticks.round_back(side, each.price)
            if venue is None or (venue.name, symbol) in self._absent:
                continue
            maker = self._makers[venue.name]
            best, size = found.get(maker, (price, 0))
            if price == best and reaches(side, each.price, price):
                found[maker] = (price, min(size + each.size, _LARGEST))
        return found

    def _venue(self, listing: Listing, letter: str) -> Venue | None:
        lent = self.lent.get(listing.instrument.symbol)
        if lent is not None and not lent[0].down:
            return lent[0]
        named = self._by_letter.get(letter)
        # An opening that waits for two makers' quotes would hold this one back.
        is_open = self._desk.phase() is Phase.OPEN
        if named is not None and not named.down and (is_open or named.opening is None):
            return named
        usual = self._directory.default_for(listing)
        if not (usual.down or usual.dark) and usual.trades_stocks == listing.is_stock:
            return usual
        others = [v for v in self._directory.venues_for(listing) if not (v.down or v.dark)]
        return others[0] if others else None


def _best(sides: Sides, side: int) -> int:
    best = 0
    for price, _ in sides.values():
        if not best or beyond(side, price, best):
            best = price
    return best


def _kept(was: Sides, wanted: Sides) -> Sides:
    return {maker: side for maker, side in was.items() if wanted.get(maker) == side}
