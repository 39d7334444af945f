"""Market data over FIX (35=V, W, X, Y): shown prices only, by price level."""

from collections import Counter
from typing import Final

from exchange.book import Book
from exchange.directory import Directory
from exchange.events import TradeBusted, TradeCorrected, Traded
from exchange.listing import Listing
from exchange.prices import BUY, SELL, format_price
from exchange.reasons import Reason, RefusalError
from exchange.venues import Venue
from gateway.application.destination import venue_beside, venue_of
from gateway.application.echoes import way_back
from gateway.application.naming import Naming, instruments_in
from gateway.application.screening import screen, unusual_in
from gateway.application.symbology import as_sent, for_version
from gateway.session.session import Session
from gateway.wire.message import Message
from gateway.wire.values import whole_number

_ENTRY_TYPES: Final = {BUY: "0", SELL: "1"}
_TRADE: Final = "2"

# Size by side, price and whether it is firm; best price first.
View = dict[tuple[int, int, bool], int]


class Wanted:
    """What a request asks for, in each of its series."""

    def __init__(self, request: Message) -> None:
        self.start = f"{way_back(request)}262={request.get(262)}\x01"  # of each answer
        self.depth = max(whole_number(request.get(264)), 0)
        self.types = _entry_types(request)
        self.incremental = request.get(265) != "0"


class Subscription:
    def __init__(
        self, session: Session, listing: Listing, venue: Venue | None, echo: str, wanted: Wanted
    ) -> None:
        self.session = session
        self.start = wanted.start
        self.listing = listing
        self.venue = venue
        self.echo = echo
        self.depth = wanted.depth
        self.types = wanted.types
        self.incremental = wanted.incremental
        self.view: View = {}

    def look(self) -> View:
        view: View = {}
        books = [book for book in self.listing.books if self.venue in (None, book.venue)]
        for side, entry_type in _ENTRY_TYPES.items():
            if entry_type in self.types:
                view.update(self._look_at_side(books, side))
        return view

    def _look_at_side(self, books: list[Book], side: int) -> View:
        # The consolidated top of the book is the NBBO, which leaves out what is not firm.
        firm_only = self.venue is None and self.depth == 1
        sizes: View = {}
        for book in books:
            half = book.side(side)
            if half.firm or not firm_only:
                for price, size, _ in half.depth(self.depth):
                    key = (side, price, half.firm)
                    sizes[key] = sizes.get(key, 0) + size
        prices = sorted({key[1] for key in sizes}, reverse=side == BUY)
        keys = [(side, p, firm) for p in prices[: self.depth or None] for firm in (True, False)]
        return {key: sizes[key] for key in keys if key in sizes}

    def send_snapshot(self, trades: list[Traded]) -> None:
        self.view = self.look()
        entries = [
            f"269={_ENTRY_TYPES[key[0]]}\x01{self._level(key, size)}"
            for key, size in self.view.items()
        ]
        entries += [f"269={_TRADE}\x01{_trade(trade)}" for trade in trades]
        venue = "" if self.venue is None else f"207={self.venue.name}\x01"
        body = f"{self.start}{self.echo}{venue}268={len(entries)}\x01{''.join(entries)}"
        self.session.send("W", body, False)

    def send_changes(self, all_trades: list[Traded]) -> None:
        wanted = all_trades if _TRADE in self.types else []
        trades = [trade for trade in wanted if self.venue in (None, trade.venue)]
        before, now = self.view, self.look()
        if now == before and not trades:
            return
        if not self.incremental:
            self.send_snapshot(trades)
            return
        self.view = now
        entries = [f"279=0\x01269={_TRADE}\x01{self.echo}{_trade(trade)}" for trade in trades]
        entries += [self._change(2, key, 0) for key in before if key not in now]
        entries += [
            self._change(int(key in before), key, size)
            for key, size in now.items()
            if before.get(key) != size
        ]
        body = f"{self.start}268={len(entries)}\x01{''.join(entries)}"
        self.session.send("X", body, False)

    def send_retraction(self, old: Traded, new: Traded | None) -> None:
        """Only an increment can take a trade back."""
        if self.incremental and _TRADE in self.types and self.venue in (None, old.venue):
            entries = [f"279=2\x01269={_TRADE}\x01{self.echo}{_trade(old)}"]
            if new is not None:
                entries.append(f"279=0\x01269={_TRADE}\x01{self.echo}{_trade(new)}")
            body = f"{self.start}268={len(entries)}\x01{''.join(entries)}"
            self.session.send("X", body, False)

    def _change(self, action: int, key: tuple[int, int, bool], size: int) -> str:
        return f"279={action}\x01269={_ENTRY_TYPES[key[0]]}\x01{self.echo}{self._level(key, size)}"

    def _level(self, key: tuple[int, int, bool], size: int) -> str:
        venue = "" if self.venue is None else f"275={self.venue.name}\x01"
        condition = "" if key[2] else "276=I\x01"
        return f"270={format_price(key[1])}\x01271={size}\x01{venue}{condition}"


def _trade(trade: Traded) -> str:
    return f"270={format_price(trade.price)}\x01271={trade.size}\x01275={trade.venue.name}\x01"


def _entry_types(request: Message) -> set[str]:
    return {fields[269] for fields in request.entries(269)} or set(_ENTRY_TYPES.values())


class MarketData:
    def __init__(self, directory: Directory, most_per_series: int) -> None:
        self._directory = directory
        self._most_per_series = most_per_series
        self._by_request: dict[tuple[str, str], list[Subscription]] = {}
        self.by_symbol: dict[str, list[Subscription]] = {}

    def request(self, session: Session, message: Message) -> None:
        key = (session.profile.name, message.get(262))
        if message.get(263) == "2":
            if key in self._by_request:
                self._end(key)
            else:
                _reject(session, message, "", f"no subscription has MDReqID {key[1]}")
        elif key in self._by_request:
            _reject(session, message, "1", f"MDReqID {key[1]} is in use")
        elif not _entry_types(message) <= {"0", "1", _TRADE}:
            _reject(session, message, "8", "MDEntryType (269) must be 0 bid, 1 offer or 2 trade")
        elif message.get(266) == "N":
            _reject(session, message, "7", "the book is given by price; leave out 266 or send Y")
        else:
            self._subscribe(session, message, key)

    def _subscribe(self, session: Session, message: Message, key: tuple[str, str]) -> None:
        try:
            subscriptions = self._read(session, message)
        except RefusalError as refusal:
            _reject(
                session, message, "" if refusal.reason is Reason.UNSUPPORTED else "0", refusal.text
            )
            return
        if message.get(263) == "1" and self._too_many(session, subscriptions):
            why = f"over {self._most_per_series} subscriptions to one series"
            _reject(session, message, "2", f"{why}, the limit fix.subscriptions_per_series")
            return
        for subscription in subscriptions:
            subscription.send_snapshot([])
        if message.get(263) == "1":
            self._by_request[key] = subscriptions
            for each in subscriptions:
                self.by_symbol.setdefault(each.listing.instrument.symbol, []).append(each)

    def _too_many(self, session: Session, new: list[Subscription]) -> bool:
        """Every change of a book costs the whole market work for each subscription to it."""
        for symbol, count in Counter(each.listing.instrument.symbol for each in new).items():
            held = sum(each.session is session for each in self.by_symbol.get(symbol, []))
            if held + count > self._most_per_series:
                return True
        return False

    def _read(self, session: Session, message: Message) -> list[Subscription]:
        found: dict[tuple[str, str], Subscription] = {}
        wanted = Wanted(message)
        screen(message, unusual_in(message))
        default = venue_beside(self._directory, venue_of(message), message, "", "")
        seen: set[tuple[str, str, str, str, str, int, str]] = set()
        for fields in instruments_in(message):
            name = fields.get(207) or default
            venue = self._directory.venue(name) if name else None
            naming = Naming(fields)
            scope = naming.scope()
            asked = (
                scope,
                naming.kind,
                naming.right,
                naming.month,
                naming.day,
                naming.strike,
                name,
            )
            if asked in seen:
                continue  # a root that is named again and again would cost its series each time
            seen.add(asked)
            for listing in naming.watched(self._directory):
                if venue is not None:
                    self._directory.check_trades(venue, listing)
                symbol = listing.instrument.symbol
                sent = as_sent(fields if symbol == scope else {55: symbol})
                echo = for_version(sent, session.is_42)
                found[symbol, name] = Subscription(session, listing, venue, echo, wanted)
        return list(found.values())

    def _end(self, key: tuple[str, str]) -> None:
        for subscription in self._by_request.pop(key):
            symbol = subscription.listing.instrument.symbol
            self.by_symbol[symbol].remove(subscription)
            if not self.by_symbol[symbol]:
                del self.by_symbol[symbol]

    def forget(self, session: Session) -> None:
        for key in [key for key in self._by_request if key[0] == session.profile.name]:
            self._end(key)

    def retract(self, event: TradeBusted | TradeCorrected) -> None:
        old = event.trade if isinstance(event, TradeBusted) else event.cancelled.trade
        new = None if isinstance(event, TradeBusted) else event.trade
        for subscription in self.by_symbol.get(old.instrument.symbol, []):
            subscription.send_retraction(old, new)

    def update(self, books: list[Book], trades: list[Traded]) -> None:
        for symbol in dict.fromkeys([book.listing.instrument.symbol for book in books]):
            for subscription in self.by_symbol.get(symbol, []):
                subscription.send_changes([t for t in trades if t.instrument.symbol == symbol])


def _reject(session: Session, request: Message, code: str, text: str) -> None:
    reason = f"281={code}\x01" if code else ""
    session.send("Y", f"{way_back(request)}262={request.get(262)}\x01{reason}58={text}\x01")
