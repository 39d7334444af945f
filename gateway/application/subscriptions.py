"""What one market data subscription is sent (35=W, X): shown prices only, by price level."""

from typing import Final

from exchange.events import Traded
from exchange.listing import Listing
from exchange.prices import BUY, SELL, format_price
from exchange.venues import Venue
from gateway.application.depth import Change, Depth, Key, Ladder, View, look
from gateway.application.echoes import way_back
from gateway.session.session import Session
from gateway.wire.message import Message
from gateway.wire.values import whole_number

_ENTRY_TYPES: Final = {BUY: "0", SELL: "1"}
_TRADE: Final = "2"
_SHALLOW: Final = 5  # levels, which cost less to read again than to follow
_REFRESHED_AT_ONCE: Final = 100  # levels


class Wanted:
    """What a request asks for, in each of its series."""

    def __init__(self, request: Message) -> None:
        self.start = f"{way_back(request)}262={request.get(262)}\x01"  # of each answer
        self.depth = max(whole_number(request.get(264)), 0)
        self.types = {fields[269] for fields in request.entries(269)} or {"0", "1"}
        self.sides = [side for side, entry_type in _ENTRY_TYPES.items() if entry_type in self.types]
        self.deep = bool(self.sides) and not 0 < self.depth <= _SHALLOW
        self.incremental = request.get(265) != "0"
        self.ended = False


class Subscription:
    def __init__(
        self, session: Session, listing: Listing, venue: Venue | None, echo: str, wanted: Wanted
    ) -> None:
        self.session = session
        self.listing = listing
        self.wanted = wanted
        self.stale = False
        self._venue = venue
        self._echo = echo
        # A shallow one compares views. A deep one has ladders, and its floor on each.
        self._view: View = {}
        self._ladders: list[Ladder] = []
        self._floors: list[int] = []
        self._trades: list[Traded] = []  # for the next full refresh

    def follow(self, depth: Depth) -> None:
        self._ladders = [depth.ladder(self._venue, side) for side in self.wanted.sides]
        self._floors = [ladder.floor(self.wanted.depth) for ladder in self._ladders]

    def _look(self) -> View:
        view: View = {}
        for side in self.wanted.sides:
            view.update(look(self.listing, self._venue, side, self.wanted.depth))
        return view

    def send_snapshot(self) -> None:
        if self._ladders:
            rows = [row for ladder in self._ladders for row in ladder.rows(self.wanted.depth)]
        else:
            self._view = self._look()
            rows = list(self._view.items())
        entries = [f"269={_ENTRY_TYPES[key[0]]}\x01{self._level(key, size)}" for key, size in rows]
        entries += [f"269={_TRADE}\x01{_trade(trade)}" for trade in self._trades]
        self._trades, self.stale = [], False
        venue = "" if self._venue is None else f"207={self._venue.name}\x01"
        self._send("W", self._echo + venue, entries)

    def _changes(self) -> list[Change]:
        found: list[Change] = []
        if self._ladders:
            for at, ladder in enumerate(self._ladders):
                if ladder.before:
                    floor = ladder.floor(self.wanted.depth)
                    found += ladder.changes(self._floors[at], floor)
                    self._floors[at] = floor
            return found
        before, now = self._view, self._look()
        self._view = now
        found += [(key, size, 0) for key, size in before.items() if key not in now]
        found += [(k, before.get(k, 0), size) for k, size in now.items() if before.get(k) != size]
        return found

    def send_changes(self, all_trades: list[Traded]) -> bool:
        """True if it is owed a full refresh that is too long to send after every change."""
        wanted = all_trades if _TRADE in self.wanted.types else []
        trades = [trade for trade in wanted if self._covers(trade)]
        changes = self._changes()
        if not (changes or trades):
            return False
        if self.wanted.incremental:
            entries = [f"279=0\x01269={_TRADE}\x01{self._echo}{_trade(trade)}" for trade in trades]
            entries += [self._change(2, key, 0) for key, _, new in changes if not new]
            entries += [self._change(int(old > 0), key, new) for key, old, new in changes if new]
            self._send("X", "", entries)
            return False
        self._trades += trades
        depth = self.wanted.depth
        levels = [min(len(each.ranks), depth or len(each.ranks)) for each in self._ladders]
        self.stale = sum(levels) > _REFRESHED_AT_ONCE
        if not self.stale:
            self.send_snapshot()
        return self.stale

    def send_retraction(self, old: Traded, new: Traded | None) -> None:
        """Only an increment can take a trade back."""
        wanted = self.wanted
        if wanted.incremental and _TRADE in wanted.types and self._covers(old):
            entries = [f"279=2\x01269={_TRADE}\x01{self._echo}{_trade(old)}"]
            if new is not None:
                entries.append(f"279=0\x01269={_TRADE}\x01{self._echo}{_trade(new)}")
            self._send("X", "", entries)

    def _covers(self, trade: Traded) -> bool:
        return self._venue is None or self._venue is trade.venue

    def _send(self, kind: str, about: str, entries: list[str]) -> None:
        body = f"{self.wanted.start}{about}268={len(entries)}\x01{''.join(entries)}"
        self.session.send(kind, body, False)

    def _change(self, action: int, key: Key, size: int) -> str:
        return f"279={action}\x01269={_ENTRY_TYPES[key[0]]}\x01{self._echo}{self._level(key, size)}"

    def _level(self, key: Key, size: int) -> str:
        venue = "" if self._venue is None else f"275={self._venue.name}\x01"
        condition = "" if key[2] else "276=I\x01"
        return f"270={format_price(key[1])}\x01271={size}\x01{venue}{condition}"


def _trade(trade: Traded) -> str:
    return f"270={format_price(trade.price)}\x01271={trade.size}\x01275={trade.venue.name}\x01"
