"""Trading status (35=e, f, g, h) and auction notices (35=6)."""

from typing import Final

from exchange.commands import MARKET
from exchange.engine import Exchange
from exchange.events import (
    AuctionAnnounced,
    HaltChanged,
    MarketEvent,
    MarketPhaseChanged,
    PhaseChanged,
)
from exchange.listing import Listing
from exchange.prices import BUY, format_price
from exchange.reasons import Reason, RefusalError
from exchange.spreads.events import SpreadExposed
from exchange.terms import Phase
from gateway.application.echoes import way_back
from gateway.application.leg_reports import leg_group
from gateway.application.naming import Naming
from gateway.application.screening import screen, unusual_in
from gateway.session.jobs import Job, ends_slice
from gateway.session.session import Session
from gateway.wire.message import Message
from gateway.wire.values import TimeWriter

# SecurityTradingStatus (326) on 4.2 and on 4.4
_SERIES_STATUS: Final = {
    Phase.CLOSED: (18, 18),
    Phase.PRE_OPEN: (14, 21),
    Phase.OPEN: (17, 17),
    Phase.HALTED: (2, 2),
}
_HALT: Final = 2
_RESUME: Final = 3
_UNKNOWN: Final = 20
_MARKET_STATUS: Final = {Phase.OPEN: 2, Phase.CLOSED: 3, Phase.PRE_OPEN: 4}
_UNASKED: Final = "325=Y\x01"
_SMALL: Final = 10
_MEDIUM: Final = 100


class Follow:
    def __init__(self, request: Message) -> None:
        self.request_id = request.get(324)
        self.start = f"{way_back(request)}324={self.request_id}\x01"  # of each answer


class Notices:
    def __init__(self, exchange: Exchange, connected: dict[str, Session]) -> None:
        self._exchange = exchange
        self._connected = connected
        self._times = TimeWriter()
        # By member, the request under which it follows each series.
        self._following: dict[str, dict[str, Follow]] = {}
        self._by_request: dict[str, dict[str, dict[str, None]]] = {}  # the same, turned round
        self._bidders: dict[str, Session] = {}  # those who hear of auctions

    def greet(self, session: Session) -> None:
        if session.profile.auction_notices:
            self._bidders[session.profile.name] = session

    def forget(self, session: Session) -> None:
        name = session.profile.name
        self._following.pop(name, None)
        self._by_request.pop(name, None)
        self._bidders.pop(name, None)

    def series_status(self, session: Session, request: Message) -> Job:
        """A stop is answered too, with the last status. Raises RefusalError."""
        follow, kind, name = Follow(request), request.get(263), session.profile.name
        listings: list[Listing] = []
        if kind == "2":
            yield from self._stop(name, follow.request_id, listings)
        else:
            screen(request, unusual_in(request))
            try:
                yield from Naming(request.fields).find_watched(self._exchange.directory, listings)
            except RefusalError as refusal:
                if refusal.reason is Reason.UNSUPPORTED:
                    raise
                symbol = request.get(55) or request.get(48)
                session.send("f", f"{follow.start}55={symbol}\x01326={_UNKNOWN}\x01")
                return
        for listing in listings:
            symbol = listing.instrument.symbol
            status = _SERIES_STATUS[listing.phase][0 if session.is_42 else 1]
            session.send("f", f"{follow.start}55={symbol}\x01326={status}\x01")
            if kind == "1":
                self._follow(name, symbol, follow)
            yield

    def _follow(self, name: str, symbol: str, follow: Follow) -> None:
        following = self._following.setdefault(name, {})
        by_request = self._by_request.setdefault(name, {})
        earlier = following.get(symbol)
        if earlier is not None:
            del by_request[earlier.request_id][symbol]
            if not by_request[earlier.request_id]:
                del by_request[earlier.request_id]
        following[symbol] = follow
        by_request.setdefault(follow.request_id, {})[symbol] = None

    def _stop(self, name: str, request_id: str, listings: list[Listing]) -> Job:
        directory = self._exchange.directory
        for at, symbol in enumerate(self._by_request.get(name, {}).pop(request_id, {})):
            del self._following[name][symbol]
            listing = directory.listings.get(symbol) or directory.stocks.get(symbol)
            if listing is not None:
                listings.append(listing)
            if ends_slice(at):
                yield
        if not listings:
            text = f"nothing is followed under SecurityStatusReqID (324) {request_id}"
            raise RefusalError(Reason.UNSUPPORTED, text)

    def market_status(self, session: Session, request: Message) -> None:
        """Every session hears of changes, so 263 makes no difference. Raises RefusalError."""
        screen(request, unusual_in(request))
        status = _market(self._exchange.day.phase)
        session.send("h", f"{way_back(request)}335={request.get(335)}\x01{status}")

    def announce(self, event: MarketEvent, time: str) -> None:
        if isinstance(event, PhaseChanged):
            for name, following in self._following.items():
                for instrument in event.instruments:
                    follow = following.get(instrument.symbol)
                    if follow is not None:
                        _tell(self._connected[name], follow, instrument.symbol, event, time)
        elif isinstance(event, AuctionAnnounced):
            for session in self._bidders.values():
                session.send("6", self._indication(event, session.is_42, time), False)
        elif isinstance(event, MarketPhaseChanged):
            for session in self._connected.values():
                session.send("h", _market(event.phase) + _UNASKED)
        elif isinstance(event, HaltChanged):
            status = _HALT if event.halted else _RESUME
            body = f"55={event.scope}\x01{_UNASKED}326={status}\x0160={time}\x01"
            for name, session in self._connected.items():
                if event.scope not in self._following.get(name, {}):
                    session.send("f", body)

    def _indication(self, event: AuctionAnnounced, is_42: bool, time: str) -> str:
        # Stock dictionaries allow only S, M and L in 27, and 4.2 has no other field for a size.
        band = "S" if event.size <= _SMALL else "M" if event.size <= _MEDIUM else "L"
        size = "" if is_42 else f"38={event.size}\x01"
        price = f"44={format_price(event.price)}\x01" if event.price else ""
        symbol, legs, words = event.instrument.symbol, "", ""
        if isinstance(event, SpreadExposed):  # 4.2 has no group for legs, so 58 has them too
            symbol, words = event.instrument.root, f" legs={event.spread.in_words()}"
            legs = "" if is_42 else leg_group(event.spread)
            price = "" if event.price == MARKET else f"44={format_price(event.price)}\x01"
        matched = f" matched={event.matched}" if event.matched else ""
        change = f"28=R\x0126={event.auction_id}" if event.update else "28=N"
        return (
            f"23={event.auction_id}\x01{change}\x0155={symbol}\x01"
            f"207={event.venue.name}\x0154={1 if event.side == BUY else 2}\x01{size}{legs}"
            f"27={band}\x01{price}62={self._times.write(event.ends)}\x01"
            f"58={event.kind}: size={event.size}{matched}{words}\x0160={time}\x01"
        )


def _market(phase: Phase) -> str:
    return f"336=REGULAR\x01340={_MARKET_STATUS[phase]}\x01"


def _tell(session: Session, follow: Follow, symbol: str, event: PhaseChanged, time: str) -> None:
    resumed = event.previous is Phase.HALTED and event.phase is Phase.OPEN
    status = _RESUME if resumed else _SERIES_STATUS[event.phase][0 if session.is_42 else 1]
    session.send("f", f"{follow.start}55={symbol}\x01{_UNASKED}326={status}\x0160={time}\x01")
