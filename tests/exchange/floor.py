"""Drives the `blank` market without sockets, and words its events so that tests read easily."""

from decimal import Decimal

from exchange import events as said
from exchange.commands import (
    MARKET,
    Admit,
    CancelOrder,
    MassQuote,
    NewOrder,
    QuoteEntry,
    ReplaceOrder,
)
from exchange.prices import BUY, DOLLAR, SECOND, SELL, format_price
from firmquote.common.new_york import to_nanoseconds
from firmquote.scenario.loading import load_scenario
from firmquote.simulation.simulation import Simulation

SPY = "SPY270115C00500000"
AAPL = "AAPL270115C00200000"
XYZ = "XYZ270115C00050000"


def px(text):
    return MARKET if text is None else int(Decimal(str(text)) * DOLLAR)


def simulate(name="blank", **overrides):
    scenario = load_scenario(name, overrides)
    simulation = Simulation(scenario, to_nanoseconds(scenario.clock.start))
    simulation.begin()
    return simulation


def words(event):
    if isinstance(event, said.Quoted):
        bid = f"{format_price(event.bid)}x{event.bid_size}"
        offer = f"{format_price(event.offer)}x{event.offer_size}"
        plain = event.condition.name == "REGULAR" or event.condition.name.startswith("CUSTOMER")
        return f"{event.venue.name} {bid} {offer}" + ("" if plain else f" {event.condition.name}")
    if isinstance(event, said.Filled):
        where = f"{format_price(event.price)} {event.venue.name}"
        return f"{event.terms.client_id} fills {event.size} @ {where}"
    if isinstance(event, said.Repriced):
        prices = f"{format_price(event.ranked)} shown {format_price(event.shown)}"
        return f"{event.terms.client_id} ranked {prices}"
    if isinstance(event, said.Cancelled):
        return f"{event.terms.client_id} cancelled {event.reason.name}"
    if isinstance(event, said.OrderEvent) and not isinstance(event, said.Noted):
        return f"{event.terms.client_id} {type(event).__name__.lower()}"
    if isinstance(event, said.Rejected):
        return f"{event.terms.client_id} rejected {event.reason.name}"
    if isinstance(event, said.ChangeRejected):
        return f"{event.client_id} rejected {event.reason.name}"
    if isinstance(event, said.AuctionAnnounced):
        price = f" @ {format_price(event.price)} matched {event.matched}" if event.price else ""
        return f"{event.kind} {'buy' if event.side == BUY else 'sell'} {event.size}{price}"
    if isinstance(event, said.QuotesAnswered):
        return "; ".join(f"quote rejected {fault.reason.name}" for fault in event.faults)
    return ""


class Floor:
    def __init__(self, symbol=SPY, **overrides):
        self.simulation = simulate(**overrides)
        self.market = self.simulation.market
        self.exchange = self.simulation.exchange
        self.symbol = symbol
        self.listing = self.exchange.directory.listings[symbol]
        self.events = []
        self.market.listeners.append(lambda events, now: self.events.extend(events))

    def admit(self, name, firm=None, **settings):
        self.market.submit(Admit(name, firm or name, name.startswith("MM"), **settings))

    def _member(self, name):
        if name not in self.exchange.directory.members:
            self.admit(name)
        return name

    def do(self, command):
        self.events.clear()
        self.market.submit(command)
        return self._told()

    def wait(self, seconds):
        self.events.clear()
        self.market.advance(self.market.now + int(Decimal(str(seconds)) * SECOND))
        return self._told()

    def _told(self):
        return [text for text in map(words, self.events) if text]

    def terms(self, side, client_id, size, price, venue="", member="BOT", **more):
        member = self._member(member)
        return NewOrder(member, client_id, self.symbol, side, size, px(price), venue, **more)

    def buy(self, *terms, **more):
        return self.do(self.terms(BUY, *terms, **more))

    def sell(self, *terms, **more):
        return self.do(self.terms(SELL, *terms, **more))

    def cancel(self, client_id, original_id, member="BOT"):
        return self.do(CancelOrder(member, client_id, original_id))

    def replace(self, original_id, side, *terms, **more):
        return self.do(ReplaceOrder(original_id, self.terms(side, *terms, **more)))

    def quote(self, member, venue, bid=0, bid_size=0, offer=0, offer_size=0):
        entry = QuoteEntry(member, self.symbol, px(bid), bid_size, px(offer), offer_size)
        return self.do(MassQuote(self._member(member), "Q", venue, [entry]))

    def nbbo(self):
        return tuple(format_price(self.listing.best(side)) for side in (BUY, SELL))


def fills(told, leaving_out=""):
    return [line for line in told if " fills " in line and line.split()[0] != leaving_out]
