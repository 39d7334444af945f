"""OPRA's best bid and offer in one series: Appendix D of its output specification."""

from typing import Final

from exchange.events import Quoted
from exchange.instruments import Series
from exchange.prices import BUY, SELL, beyond
from exchange.terms import Condition
from feeds import opra

_TYPES: Final = {
    Condition.REGULAR: ord(" "),
    Condition.CUSTOMER_BID: ord("B"),
    Condition.CUSTOMER_OFFER: ord("O"),
    Condition.CUSTOMER_BOTH: ord("C"),
    Condition.OFFER_NOT_FIRM: ord("X"),
    Condition.BID_NOT_FIRM: ord("Y"),
    Condition.NOT_FIRM: ord("F"),
    Condition.ROTATION: ord("R"),
    Condition.HALTED: ord("T"),
}

# What a quote did to one side of the BBO.
_UNCHANGED: Final = 0
_THIS_QUOTE: Final = 1
_APPENDED: Final = 2
_NONE: Final = 3
# A row for each outcome of the bid, and a column for each of the offer.
_INDICATORS: Final = b"ABCD" + b"EFGH" + b"MNOP" + b"IJKL"


class Side:
    """One side of one participant's latest quote."""

    def __init__(self, participant: int) -> None:
        self.participant = participant
        self.price = 0
        self.size = 0
        self.counts = False
        self.time = 0


class Ranking:
    def __init__(self, side: int) -> None:
        self.side = side
        self.entries: list[Side] = []
        self.best: Side | None = None

    def update(self, entry: Side, price: int, size: int, counts: bool, threshold: int) -> int:
        holder = self.best
        grew = counts and price == entry.price and size > entry.size
        entry.price, entry.size, entry.counts = price, size, counts
        if holder is entry:
            # Even an unchanged quote takes the later time, and so may lose a tie.
            if not grew:
                self.best = self._rank()
        elif counts and (holder is None or self._displaces(entry, holder, threshold)):
            self.best = entry
        if self.best is holder and holder is not entry and holder is not None:
            return _UNCHANGED
        return self.outcome(entry)

    def outcome(self, entry: Side) -> int:
        return _NONE if self.best is None else _THIS_QUOTE if self.best is entry else _APPENDED

    def _displaces(self, challenger: Side, holder: Side, threshold: int) -> bool:
        if challenger.price == holder.price:
            return challenger.size >= holder.size + threshold
        return beyond(self.side, challenger.price, holder.price)

    def _rank(self) -> Side | None:
        best: Side | None = None
        for entry in self.entries:
            if not entry.counts:
                continue
            if best is None or self._displaces(entry, best, 0 if entry.time < best.time else 1):
                best = entry
        return best

    def appendage(self) -> bytes:
        best = self.best
        assert best is not None
        return opra.appendage(best.participant, best.price, best.size)


class VenueQuote:
    def __init__(self, participant: int) -> None:
        self.bid = Side(participant)
        self.offer = Side(participant)
        self.kind = ord(" ")


class SeriesBbo:
    def __init__(self, series: Series) -> None:
        self.key = opra.SeriesKey(series)
        self._quotes: dict[str, VenueQuote] = {}
        self._bids = Ranking(BUY)
        self._offers = Ranking(SELL)
        self._arrivals = 0

    def publish(self, event: Quoted, threshold: int, transaction: int) -> bytes:
        """Takes in a venue's quote and returns it as OPRA sends it."""
        quote = self._quotes.get(event.venue.participant)
        if quote is None:
            quote = self._quotes[event.venue.participant] = VenueQuote(ord(event.venue.participant))
            self._bids.entries.append(quote.bid)
            self._offers.entries.append(quote.offer)
        condition = event.condition
        quote.kind = _TYPES[condition]
        self._arrivals += 1
        quote.bid.time = quote.offer.time = self._arrivals

        eligible = (
            condition is not Condition.NOT_FIRM
            and condition is not Condition.ROTATION
            and condition is not Condition.HALTED
        )
        # A bid of zero for zero counts, as a bid of 0.00, when there is an offer with it.
        priced = event.bid > 0 or (event.bid_size == 0 and event.offer > 0)
        bid_counts = eligible and priced and condition is not Condition.BID_NOT_FIRM
        offer_counts = eligible and event.offer > 0 and condition is not Condition.OFFER_NOT_FIRM
        bid_size = min(event.bid_size, opra.LARGEST_SIZE)
        offer_size = min(event.offer_size, opra.LARGEST_SIZE)
        bid = self._bids.update(quote.bid, event.bid, bid_size, bid_counts, threshold)
        offer = self._offers.update(quote.offer, event.offer, offer_size, offer_counts, threshold)
        return self._encode(quote, bid, offer, transaction)

    def snapshot(self) -> list[bytes]:
        """Every venue's quote, each spelling out the whole BBO."""
        return [
            self._encode(quote, self._bids.outcome(quote.bid), self._offers.outcome(quote.offer), 0)
            for quote in self._quotes.values()
            if quote.bid.size or quote.offer.size or quote.kind != ord(" ")
        ]

    def _encode(self, quote: VenueQuote, bid: int, offer: int, transaction: int) -> bytes:
        message = opra.quote(
            self.key,
            quote.bid.participant,
            quote.kind,
            _INDICATORS[bid * 4 + offer],
            quote.bid.price,
            quote.bid.size,
            quote.offer.price,
            quote.offer.size,
            transaction,
        )
        if bid == _APPENDED:
            message += self._bids.appendage()
        if offer == _APPENDED:
            message += self._offers.appendage()
        return message
