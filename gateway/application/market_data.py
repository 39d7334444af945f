"""Requests for market data (35=V, Y), and who follows which instrument."""

from collections import deque
from collections.abc import Callable

from exchange.book import Book
from exchange.directory import Directory
from exchange.events import TradeBusted, TradeCorrected, Traded
from exchange.listing import Listing
from exchange.reasons import Reason, RefusalError
from gateway.application.depth import Depth
from gateway.application.destination import venue_beside, venue_of
from gateway.application.echoes import way_back
from gateway.application.naming import Naming, instruments_in
from gateway.application.screening import screen, unusual_in
from gateway.application.subscriptions import Subscription, Wanted
from gateway.application.symbology import as_sent, for_version
from gateway.session.jobs import Job, ends_slice, step
from gateway.session.session import Session
from gateway.wire.message import Message


class Audience:
    """The subscriptions to one instrument. The deep ones share its ladders."""

    def __init__(self) -> None:
        self.subscriptions: dict[Subscription, None] = {}
        self.held: dict[Session, int] = {}
        self.depth: Depth | None = None
        self._deep = 0

    def add(self, subscription: Subscription) -> None:
        self.subscriptions[subscription] = None
        self.held[subscription.session] = self.held.get(subscription.session, 0) + 1
        if subscription.wanted.deep:
            self._deep += 1
            self.depth = self.depth or Depth(subscription.listing)
            subscription.follow(self.depth)

    def remove(self, subscription: Subscription) -> None:
        del self.subscriptions[subscription]
        self.held[subscription.session] -= 1
        if not self.held[subscription.session]:
            del self.held[subscription.session]
        self._deep -= subscription.wanted.deep
        if self.depth is not None and not self._deep:
            self.depth.close()
            self.depth = None


class MarketData:
    def __init__(self, directory: Directory, most_per_series: int, chores: deque[Job]) -> None:
        self._directory = directory
        self._most_per_series = most_per_series
        self._chores = chores
        self._requests: dict[Session, dict[str, list[Subscription]]] = {}
        self.by_symbol: dict[str, Audience] = {}
        self._owed: dict[Session, dict[Subscription, None]] = {}  # a full refresh
        self._refreshing = False
        self.look: Callable[[list[Listing]], None] | None = None  # brings quotes up to date

    def request(self, session: Session, message: Message) -> Job:
        request_id, own = message.get(262), self._requests.setdefault(session, {})
        wanted = Wanted(message)
        if message.get(263) == "2":
            if request_id in own:
                yield from self._end([own[request_id]])
                del own[request_id]  # only now, in case the connection ends meanwhile
            else:
                _reject(session, message, "", f"no subscription has MDReqID {request_id}")
        elif request_id in own:
            _reject(session, message, "1", f"MDReqID {request_id} is in use")
        elif not wanted.types <= {"0", "1", "2"}:
            _reject(session, message, "8", "MDEntryType (269) must be 0 bid, 1 offer or 2 trade")
        elif message.get(266) == "N":
            _reject(session, message, "7", "the book is given by price; leave out 266 or send Y")
        else:
            yield from self._subscribe(session, message, wanted)

    def _subscribe(self, session: Session, message: Message, wanted: Wanted) -> Job:
        found: dict[tuple[str, str], Subscription] = {}
        try:
            yield from self._read(session, message, wanted, found)
        except RefusalError as refusal:
            code = "" if refusal.reason is Reason.UNSUPPORTED else "0"
            _reject(session, message, code, refusal.text)
            return
        lasting = message.get(263) == "1"
        begun: list[Subscription] = []
        if lasting:
            # Every change of a book costs the whole market work for each subscription to it.
            new: dict[str, int] = {}
            for at, key in enumerate(found):
                new[key[0]] = count = new.get(key[0], 0) + 1
                known = self.by_symbol.get(key[0])
                if count + (known.held.get(session, 0) if known else 0) > self._most_per_series:
                    why = f"over {self._most_per_series} subscriptions to one series"
                    _reject(session, message, "2", f"{why}, the limit fix.subscriptions_per_series")
                    return
                if ends_slice(at):
                    yield
            self._requests[session][message.get(262)] = begun
        for subscription in found.values():
            if self.look is not None:
                self.look([subscription.listing])
            if lasting:
                begun.append(subscription)
                symbol = subscription.listing.instrument.symbol
                if symbol not in self.by_symbol:
                    self.by_symbol[symbol] = Audience()
                self.by_symbol[symbol].add(subscription)
            subscription.send_snapshot()
            yield

    def _read(
        self,
        session: Session,
        message: Message,
        wanted: Wanted,
        found: dict[tuple[str, str], Subscription],
    ) -> Job:
        screen(message, unusual_in(message))
        default = venue_beside(self._directory, venue_of(message), message, "", "")
        seen: set[tuple[str, str, str, str, str, int, str]] = set()
        for fields in instruments_in(message):
            yield
            name = fields.get(207) or default
            venue = self._directory.venue(name) if name else None
            it = Naming(fields)
            scope = it.scope()
            asked = (scope, it.kind, it.right, it.month, it.day, it.strike, name)
            if asked in seen:
                continue  # a root that is named again and again would cost its series each time
            seen.add(asked)
            listings: list[Listing] = []
            yield from it.find_watched(self._directory, listings)
            for at, listing in enumerate(listings):
                if venue is not None:
                    self._directory.check_trades(venue, listing)
                symbol = listing.instrument.symbol
                sent = as_sent(fields if symbol == scope else {55: symbol})
                echo = for_version(sent, session.is_42)
                found[symbol, name] = Subscription(session, listing, venue, echo, wanted)
                if ends_slice(at):
                    yield

    def _end(self, requests: list[list[Subscription]]) -> Job:
        """They fall silent at once. The job clears them away."""
        for subscriptions in requests:
            if subscriptions:
                subscriptions[0].wanted.ended = True
        return self._clear_away(requests)

    def _clear_away(self, requests: list[list[Subscription]]) -> Job:
        for subscriptions in requests:
            while subscriptions:
                subscription = subscriptions.pop()
                symbol = subscription.listing.instrument.symbol
                self.by_symbol[symbol].remove(subscription)
                if not self.by_symbol[symbol].subscriptions:
                    del self.by_symbol[symbol]
                yield

    def forget(self, session: Session) -> None:
        self._owed.pop(session, None)
        requests = self._requests.pop(session, None)
        if requests:
            self._chores.append(self._end(list(requests.values())))

    def retract(self, event: TradeBusted | TradeCorrected) -> None:
        old = event.trade if isinstance(event, TradeBusted) else event.cancelled.trade
        new = None if isinstance(event, TradeBusted) else event.trade
        audience = self.by_symbol.get(old.instrument.symbol)
        if audience is not None:
            for subscription in audience.subscriptions:
                if not subscription.wanted.ended:
                    subscription.send_retraction(old, new)

    def update(self, books: list[Book], trades: list[Traded]) -> None:
        changed: dict[str, list[Traded]] = {book.listing.instrument.symbol: [] for book in books}
        for trade in trades:
            changed.setdefault(trade.instrument.symbol, []).append(trade)
        for symbol, its_trades in changed.items():
            audience = self.by_symbol.get(symbol)
            if audience is not None:
                self._tell(audience, its_trades)

    def _tell(self, audience: Audience, trades: list[Traded]) -> None:
        depth = audience.depth
        if depth is not None:
            depth.update()
        for subscription in audience.subscriptions:
            if subscription.wanted.ended:
                continue
            if subscription.send_changes(trades):
                self._owed.setdefault(subscription.session, {})[subscription] = None
        if depth is not None:
            depth.forget_changes()

    def owes(self, session: Session) -> bool:
        return session in self._owed

    def refresh(self, session: Session) -> Job:
        """Sends the full refreshes that it is owed now, each with its book as it then stands."""
        for subscription in list(self._owed.get(session, {})):
            owed = self._owed.get(session, {})
            if subscription in owed:
                del owed[subscription]
                if not owed:
                    del self._owed[session]
                if subscription.stale and not subscription.wanted.ended:
                    subscription.send_snapshot()
                yield

    def tick(self) -> None:
        if self._owed and not self._refreshing:
            self._refreshing = True
            self._chores.append(self._refresh_readers())

    def _refresh_readers(self) -> Job:
        for session in list(self._owed):
            job = self.refresh(session)
            while not session.is_backed_up() and step(job):
                yield
        self._refreshing = False


def _reject(session: Session, request: Message, code: str, text: str) -> None:
    reason = f"281={code}\x01" if code else ""
    session.send("Y", f"{way_back(request)}262={request.get(262)}\x01{reason}58={text}\x01")
