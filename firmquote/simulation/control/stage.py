"""One series made ready for a situation, and the built-in members who act it out."""

from typing import Final

from exchange.book import Book
from exchange.commands import CancelOrders, CancelQuotes, NewOrder, QuoteEntry
from exchange.listing import Listing
from exchange.prices import BUY, format_price, reaches, tighter
from exchange.reasons import Reason
from exchange.rules.one_sided import OneSided
from exchange.terms import Phase
from exchange.venues import Venue
from firmquote.common.new_york import to_datetime
from firmquote.simulation.control.controls import Controls, RejectedError, memo
from firmquote.simulation.control.textbook import textbook_value
from firmquote.simulation.traders.cast import STAGE_CUSTOMER, STAGE_MAKERS

_LOWEST_MIDDLE: Final = 4  # in ticks, which leaves room for a bid under it
LOT: Final = 10


def obstacle(listing: Listing, halts: bool) -> str:
    """Why a situation cannot start here now. One that `halts` the series ends any episode."""
    symbol = listing.instrument.symbol
    if listing.phase is Phase.HALTED:
        return f"{symbol} is halted; DELETE /halts/{symbol} resumes it"
    if listing.phase is not Phase.OPEN:
        return "the market is not open; advance the clock to the open"
    for book in [] if halts else listing.books:
        episode = book.episode
        ours = isinstance(episode, OneSided) and all(
            order.member.name == STAGE_CUSTOMER for order in episode.orders.values()
        )
        if episode is not None and not ours:
            ends = to_datetime(episode.due).time().isoformat("milliseconds")
            running = f"the {episode.name} in {symbol} on {book.venue.name} runs until {ends}"
            return f"{running}; advance the clock, or name another series"
    return ""


class Stage:
    """Prices are counted in ticks from the series' value, in the direction that `side` pays."""

    def __init__(self, controls: Controls, listing: Listing, venue: Venue, side: int) -> None:
        self.controls = controls
        self.listing = listing
        self.symbol = listing.instrument.symbol
        self.venue = venue
        self.side = side
        self.done: list[str] = []
        self._middle = 0

    def clear(self) -> None:
        """Removes the last situation and the simulated makers' quotes, and nothing of a user's."""
        controls, members = self.controls, self.controls.directory.members
        if STAGE_CUSTOMER in members and members[STAGE_CUSTOMER].orders:
            request_id = controls.new_id(members[STAGE_CUSTOMER], "ctl-cancel")
            controls.send(CancelOrders(STAGE_CUSTOMER, request_id, self.symbol))
        quoting = {name for book in self.listing.books for name in book.quotes}
        for name in STAGE_MAKERS:
            if name in quoting:
                controls.send(CancelQuotes(name, "ctl", [self.symbol]))
        controls.crowd.stand_aside(self.listing)
        self._middle = self._find_middle()

    def _find_middle(self) -> int:
        """The model's value, moved inside whatever others bid and offer."""
        controls, ticks = self.controls, self.listing.instrument.ticks
        series, crowd = self.listing.series(), controls.crowd
        stock = controls.directory.stocks[series.underlying]
        crowd.look([stock])
        values, now, price = crowd.desk.values, controls.market.now, stock.reference_price()
        if controls.scenario.traders is None:
            volatility = controls.scenario.stocks[series.underlying].volatility
            value = textbook_value(series, now, price, volatility, values.rate)
        else:
            value = values.value_if(series, now, price)
        middle = ticks.round_back(BUY, value)
        middle = max(middle, _LOWEST_MIDDLE * ticks.small)
        # Last comes the customer's own side, which the staged prices must never reach.
        for side, room in ((-self.side, 2), (self.side, 1)):
            if edge := self.listing.best(side):
                for _ in range(room):
                    edge = ticks.back(-side, edge)
                middle = tighter(-side, middle, edge)
        return max(middle, ticks.small)

    def price(self, steps: int) -> int:
        price, ticks = self._middle, self.listing.instrument.ticks
        for _ in range(abs(steps)):
            price = ticks.above(price) if steps * self.side > 0 else ticks.below(price)
        return max(price, 0)

    def book(self) -> Book | None:
        return self.listing.book_at(self.venue)

    def away_venue(self) -> Venue:
        for venue in self.controls.directory.venues_for(self.listing):
            if venue is not self.venue and venue.is_firm():
                return venue
        text = f"this needs a firm options venue besides {self.venue.name}"
        raise RejectedError(Reason.UNSUPPORTED, text)

    def resting(self, limit: int) -> int:
        """The size that an order up to this limit would meet on the venue."""
        book = self.book()
        levels = [] if book is None else book.side(-self.side).levels()
        return sum(level.size for level in levels if reaches(self.side, limit, level.price))

    def quote(self, venue: Venue, near: int, far: int, maker: int = 0, size: int = LOT) -> None:
        """`far` is the side that the customer would trade with."""
        bid, offer = sorted([self.price(near), self.price(far)])
        member = self.controls.built_in(STAGE_MAKERS[maker], True)
        bid_size = size if bid else 0
        entry = QuoteEntry("ctl", self.symbol, bid, bid_size, offer, size, memo(self.symbol))
        self.controls.send_quote(member, venue.name, entry)
        prices = f"{format_price(bid)} bid, {format_price(offer)} offered"
        self.done.append(f"{member.name} quoted {prices}, {size} a side, on {venue.name}")

    def terms(self, side: int, size: int, price: int, prefix: str = "ctl") -> NewOrder:
        member = self.controls.built_in(STAGE_CUSTOMER, False)
        client_id = self.controls.new_id(member, prefix)
        terms = NewOrder(member.name, client_id, self.symbol, side, size, price, self.venue.name)
        terms.memo = memo(self.symbol)
        return terms

    def order(self, size: int, price: int, sweep: bool = False) -> None:
        terms = self.terms(self.side, size, price)
        terms.sweep = sweep
        self.controls.send(terms)
        kind = "an intermarket sweep" if sweep else "an order"
        self.done.append(f"{STAGE_CUSTOMER} sent {self.venue.name} {kind} {self.wish(size, price)}")

    def wish(self, size: int, price: int) -> str:
        limit = format_price(price) if price > 0 else "the market"
        return f"to {'buy' if self.side == BUY else 'sell'} {size} at {limit}"
