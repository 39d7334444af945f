"""A second market that gets a flow's commands with one thing changed, and must fare the same."""

from dataclasses import replace

from exchange import events as said
from exchange.commands import (
    CancelOrder,
    CorrectTrade,
    MassQuote,
    NewOrder,
    QuoteEntry,
    ReplaceOrder,
    SetDirectedList,
    StartPip,
)
from exchange.prices import BUY, CENT, SELL
from exchange.reasons import Reason
from exchange.terms import SelfTrade
from tests.exchange.floor import words


class Twin:
    def __init__(self, flow):
        self.flow, self.floor = flow, flow.new_floor()
        directory = flow.floor.exchange.directory
        for member in directory.members.values():
            self.floor.do(member.settings)
        for maker, names in directory.venue("BATS").price_improvement.lists.items():
            self.floor.do(SetDirectedList("BATS", maker, names))

    def follow(self, command):
        """Does what the flow has just done."""
        self.floor.events.clear()
        if command is None:
            self.floor.market.advance(self.flow.floor.market.now)
        else:
            self.floor.do(command)
        return list(self.floor.events)


class OtherBooksFirst(Twin):
    def __init__(self, flow):
        super().__init__(flow)
        for floor, step in ((flow.floor, 1), (self.floor, -1)):
            directory = floor.exchange.directory
            for venue in directory.venues_for(floor.listing)[::step]:
                directory.book(floor.listing, venue)

    def step(self):
        events = self.flow.step()
        assert [*map(words, self.follow(self.flow.latest))] == [*map(words, events)]


def fates(events, turn=lambda price: price, sign=1, leaving_out=""):
    """For each order, its fills and how it ended. Quotes' sides go by their makers."""
    found = {}
    for event in events:
        if isinstance(event, (said.Filled, said.Cancelled, said.Repriced)):
            terms = event.terms
            if terms.member != leaving_out:
                key = (terms.member, terms.client_id, event.venue.name, terms.side * sign)
                if isinstance(event, said.Filled):
                    found.setdefault(key, []).append((event.size, turn(event.price)))
                elif isinstance(event, said.Cancelled):
                    found.setdefault(key, []).append(event.reason.name)
    return found


class Mirror(Twin):
    def __init__(self, flow):
        super().__init__(flow)
        self.axis = (10_000 if flow.floor.listing.is_stock else 245) * CENT

    def turn(self, price):
        return self.axis - price if price > 0 else price

    def mirrored(self, it):
        if isinstance(it, NewOrder):
            terms = NewOrder(it.member, it.client_id, it.symbol, -it.side, it.quantity, 0, it.venue)
            for name in ["time_in_force", "capacity", "routing", "auction", "improvement"]:
                setattr(terms, name, getattr(it, name))
            terms.price, terms.hidden = self.turn(it.price), self.turn(it.hidden)
            terms.directed_to, terms.post_only = it.directed_to, it.post_only
            if it.contingency is not None:
                terms.contingency = replace(it.contingency, stop=self.turn(it.contingency.stop))
            return terms
        if isinstance(it, ReplaceOrder):
            return ReplaceOrder(it.original_id, self.mirrored(it.terms))
        if isinstance(it, MassQuote):
            [q] = it.entries
            sides = (self.turn(q.offer), q.offer_size, self.turn(q.bid), q.bid_size)
            return MassQuote(it.member, "Q", it.venue, [QuoteEntry("q", q.symbol, *sides)])
        if isinstance(it, StartPip):
            pair = {name: self.mirrored(getattr(it, name)) for name in ("customer", "initiator")}
            return replace(it, **pair, auto_match_limit=self.turn(it.auto_match_limit))
        return replace(it, price=self.turn(it.price)) if isinstance(it, CorrectTrade) else it

    def step(self):
        events = self.flow.step()
        mirrored = self.follow(self.mirrored(self.flow.latest))
        assert fates(mirrored, self.turn, -1) == fates(events)
        for side in (BUY, SELL):
            assert self.turn(self.floor.listing.best(-side)) == self.flow.floor.listing.best(side)


class CancelsFirst(Twin):
    """Cancels beforehand the orders that `cancel-oldest` takes out of an arrival's way."""

    def __init__(self, flow):
        for name in ("A", "MM1", "MM2"):
            settings = flow.floor.exchange.directory.members[name].settings
            flow.floor.do(replace(settings, self_trade=SelfTrade.CANCEL_OLDEST))
        super().__init__(flow)
        self.compared = 0

    def step(self):
        events = self.flow.step()
        terms, own = self.flow.latest, self.cleared(events)
        for event in own:
            self.cancel(event)
        self.compared += bool(own)
        member = terms.member if own else ""
        twins = fates(self.follow(terms), leaving_out=member)
        assert twins == fates(events, leaving_out=member)

    def cleared(self, events):
        """None where a cancel of its own would first set off something else."""
        terms, listing = self.flow.latest, self.floor.listing
        if not isinstance(terms, NewOrder) or terms.routing != "DNR" or listing.pegged:
            return []
        member = self.floor.exchange.directory.members[terms.member]
        sides = [side for book in listing.books for side in (book.bids, book.offers)]
        calm = not any(side.watching or not side.firm for side in sides)
        if not calm or member.settings.self_trade is not SelfTrade.CANCEL_OLDEST:
            return []
        if terms.directed_to or any(book.episode for book in listing.books):
            return []
        ended = [each for each in events if isinstance(each, said.Cancelled)]
        return [each for each in ended if each.reason is Reason.SELF_TRADE]

    def cancel(self, event):
        terms = event.terms
        if terms.client_id != "q":
            self.floor.do(CancelOrder(terms.member, f"x{terms.client_id}", terms.client_id))
            return
        quote = self.floor.listing.book_at(self.floor.exchange.directory.venue(terms.venue))
        sides = quote.quotes[terms.member]
        kept = sides.offer if terms.side == BUY else sides.bid
        stays = (kept.terms.price, kept.open) if kept else (0, 0)
        prices = (0, 0, *stays) if terms.side == BUY else (*stays, 0, 0)
        entry = QuoteEntry("q", terms.symbol, *prices)
        self.floor.do(MassQuote(terms.member, "Q", terms.venue, [entry]))
