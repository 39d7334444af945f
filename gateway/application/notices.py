"""Trading status (35=e, f, g, h) and auction notices (35=6)."""

from typing import Final

from exchange.engine import Exchange
from exchange.events import (
    AuctionAnnounced,
    HaltChanged,
    MarketEvent,
    MarketPhaseChanged,
    PhaseChanged,
)
from exchange.prices import BUY, format_price
from exchange.reasons import RefusalError
from exchange.terms import Phase
from gateway.application.symbology import named_listings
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


class Notices:
    def __init__(self, exchange: Exchange, connected: dict[str, Session]) -> None:
        self._exchange = exchange
        self._connected = connected
        self._times = TimeWriter()
        # By member, the request ID under which it follows each series.
        self._following: dict[str, dict[str, str]] = {}

    def forget(self, session: Session) -> None:
        self._following.pop(session.profile.name, None)

    def series_status(self, session: Session, request: Message) -> None:
        request_id, kind = request.get(324), request.get(263)
        following = self._following.setdefault(session.profile.name, {})
        if kind == "2":
            for symbol in [each for each in following if following[each] == request_id]:
                del following[symbol]
            return
        try:
            listings = named_listings(self._exchange.directory, request.fields)
        except RefusalError:
            session.send("f", f"324={request_id}\x0155={request.get(55)}\x01326={_UNKNOWN}\x01")
            return
        for listing in listings:
            symbol = listing.instrument.symbol
            status = _SERIES_STATUS[listing.phase][0 if session.is_42 else 1]
            session.send("f", f"324={request_id}\x0155={symbol}\x01326={status}\x01")
            if kind == "1":
                following[symbol] = request_id

    def market_status(self, session: Session, request: Message) -> None:
        if request.get(263) != "2":
            session.send("h", f"335={request.get(335)}\x01{_market(self._exchange.day.phase)}")

    def announce(self, event: MarketEvent, time: str) -> None:
        if isinstance(event, PhaseChanged):
            for name, following in self._following.items():
                request_id = following.get(event.instrument.symbol)
                if request_id is not None:
                    _tell_follower(self._connected[name], request_id, event, time)
            return
        for name, session in self._connected.items():
            if isinstance(event, MarketPhaseChanged):
                session.send("h", _market(event.phase) + _UNASKED)
            elif isinstance(event, HaltChanged):
                if event.scope not in self._following.get(name, {}):
                    status = _HALT if event.halted else _RESUME
                    session.send(
                        "f", f"55={event.scope}\x01{_UNASKED}326={status}\x0160={time}\x01"
                    )
            elif isinstance(event, AuctionAnnounced) and session.profile.auction_notices:
                session.send("6", self._indication(event, session.is_42, time), False)

    def _indication(self, event: AuctionAnnounced, is_42: bool, time: str) -> str:
        # Stock dictionaries allow only S, M and L in 27, and 4.2 has no other field for a size.
        band = "S" if event.size <= _SMALL else "M" if event.size <= _MEDIUM else "L"
        size = "" if is_42 else f"38={event.size}\x01"
        price = f"44={format_price(event.price)}\x01" if event.price else ""
        matched = f" matched={event.matched}" if event.matched else ""
        change = f"28=R\x0126={event.auction_id}" if event.update else "28=N"
        return (
            f"23={event.auction_id}\x01{change}\x0155={event.instrument.symbol}\x01"
            f"207={event.venue.name}\x0154={1 if event.side == BUY else 2}\x01{size}27={band}\x01"
            f"{price}62={self._times.write(event.ends)}\x01"
            f"58={event.kind}: size={event.size}{matched}\x0160={time}\x01"
        )


def _market(phase: Phase) -> str:
    return f"336=REGULAR\x01340={_MARKET_STATUS[phase]}\x01"


def _tell_follower(session: Session, request_id: str, event: PhaseChanged, time: str) -> None:
    resumed = event.previous is Phase.HALTED and event.phase is Phase.OPEN
    status = _RESUME if resumed else _SERIES_STATUS[event.phase][0 if session.is_42 else 1]
    symbol = event.instrument.symbol
    session.send("f", f"324={request_id}\x0155={symbol}\x01{_UNASKED}326={status}\x0160={time}\x01")
