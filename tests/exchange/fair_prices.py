"""Judges each trade's price from the events, and from the books as they stood between steps."""

from exchange import events as said
from exchange.commands import MARKET, EndDay, Halt, OpenMarket, Resume
from exchange.prices import beyond, tighter
from exchange.rules.single_price import quote_range
from exchange.terms import Liquidity, Sale
from tests.exchange.floor import px, words
from tests.exchange.soundness import check_books, firm_tops, swept_in_vain


class Judge:
    def __init__(self, flow):
        self.flow, self.listing = flow, flow.floor.listing
        self.rested = {}  # by order ID, its rank when it was last seen on a book
        self.shown = {}
        self.edges = {}  # by order ID, the range that binds it

    def step(self):
        before, auction = firm_tops(self.listing), self.running_auction()
        events = self.flow.step()
        if isinstance(self.flow.latest, (Halt, EndDay)) or self.listing.phase.name != "OPEN":
            self.edges.clear()
        check_books(self.listing)
        self.check_elections(events)
        standing, fills = self.standing(before, events), []
        for event in events:
            if isinstance(event, said.Filled):
                fills.append(event)
            elif isinstance(event, said.Traded):
                self.check(event, fills, standing, auction)
                fills = []
            elif isinstance(event, (said.Replaced, said.Reentered)):
                self.rested.pop(event.order_id, None)
                self.edges.pop(event.order_id, None)
        self.look()

    def check_elections(self, events):
        """A stop is elected at a price that reaches it, and a sale that it names took place."""
        sales = set()
        for event in events:
            if isinstance(event, said.Traded):
                sales.add(event.price)
            elif isinstance(event, said.Noted) and event.text.startswith("elected"):
                price = px(event.text.split()[-1])
                assert not beyond(event.terms.side, event.terms.contingency.stop, price)
                assert "sale" not in event.text or price in sales

    def running_auction(self):
        for book in self.listing.books:
            if book.episode and book.episode.name == "Market Exhaust":
                low, high, _ = quote_range(book, book.episode.rule.valid_width)
                held = {each.id for each in book.episode.orders.values() if each.level is None}
                return low, high, held, set(book.episode.arrivals), book.episode.side
        return None

    def standing(self, before, events):
        """Quotes that stood all through the step, or that a halt had only hidden."""
        excused, found = swept_in_vain(events), {}
        for event in events:  # an auction trades while its sweeps are still on their way
            if isinstance(event, said.Noted) and "routed to" in event.text and self.flow.delay:
                excused.append((event.text.split()[3], -event.terms.side))
        for book in self.listing.books:
            for side in (book.bids, book.offers):
                key = (book.venue.name, side.side)
                if side.firm and side.size and key not in excused:
                    old = [o for o in side.orders() if self.shown.get(o.id) == o.shown]
                    returned = key not in before and any(o.shown == side.price for o in old)
                    if before.get(key) == side.price or (returned and self.resumed()):
                        found[key] = side.price
        return found

    def resumed(self):
        return isinstance(self.flow.latest, Resume)

    def check(self, sale, fills, standing, auction):
        told = " and ".join(map(words, fills))
        for fill in fills:
            edge = self.edges.get(fill.order_id)
            assert edge is None or not beyond(fill.terms.side, sale.price, edge), f"range: {told}"
        if sale.sale is Sale.AUCTION and sale.venue.market_exhaust:
            assert auction[0] <= sale.price <= auction[1], f"outside the auction's range: {told}"
        taker, maker = fills
        if taker.liquidity is not Liquidity.AUCTION:
            self.check_who_rested(taker, maker, sale.price, auction, told)
        # A PIP is held to the NBBO at its start, and a closing cross to none.
        crossed, ending = taker.liquidity is Liquidity.AUCTION, type(self.flow.latest) is EndDay
        exempt = crossed and (ending or (sale.venue.pip and not self.resumed()))
        swept = taker.liquidity is Liquidity.ROUTED and sale.sale is not Sale.REGULAR
        if not (exempt or swept or taker.terms.routing.startswith("SWP")):
            for (venue, side), price in standing.items():
                through = venue != sale.venue.name and beyond(-side, sale.price, price)
                assert not through, f"through {venue}: {told}"

    def check_who_rested(self, taker, maker, price, auction, told):
        if taker.liquidity is Liquidity.ROUTED or maker.terms.hidden or taker.terms.hidden:
            return
        stood = self.rested.get(taker.order_id) == taker.terms.price
        was = self.rested.get(maker.order_id)
        assert not (stood and was and beyond(maker.terms.side, price, was)), f"turned round: {told}"
        if auction and taker.terms.side != auction[4]:
            collected = taker.order_id in auction[2] and maker.order_id in auction[3]
            assert not collected, f"an auction's order paid its own limit: {told}"

    def look(self):
        if isinstance(self.flow.latest, (EndDay, OpenMarket)):
            self.rested.clear()
        for book in self.listing.books:
            episode = book.episode
            for order in book.bids.orders() + book.offers.orders():
                self.rested[order.id], self.shown[order.id] = order.ranked, order.shown
            name = episode and episode.name
            if name in ("Quote Exhaust", "hold"):
                edge = episode.price if name == "hold" else episode.acceptable_range_price
                for order in episode.orders.values():
                    if order.terms.price == MARKET or beyond(order.side, order.terms.price, edge):
                        known = self.edges.get(order.id, edge)
                        self.edges[order.id] = tighter(order.side, known, edge)
