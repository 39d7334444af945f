"""Tells the simulated makers what is being watched, at any of the ports."""

from collections.abc import Collection

from feeds.server import FeedServer
from firmquote.simulation.traders.rounds import Watchers
from gateway.server import FixServer


class PortWatchers(Watchers):
    def __init__(self, feed: FeedServer, fix: FixServer, stocks: list[str]) -> None:
        self._feed = feed
        self._fix = fix
        self._stocks = stocks
        # For each WebSocket that takes quotes, the roots and symbols that it wants; none is all.
        self.streams: dict[object, set[str]] = {}
        self.named: dict[object, set[str]] = {}  # for each that wants those symbols alone

    def roots(self) -> Collection[str]:
        roots, listed = self._feed.watched_roots(), self._feed.feed.lines_of
        for names in self.streams.values():
            roots += [root for root in listed if not names or root in names]
        return dict.fromkeys(roots)

    def symbols(self) -> Collection[str]:
        subscribed = self._fix.gateway.market_data.by_symbol
        if not (self.streams or self.named):
            return subscribed
        named = [name for names in self.streams.values() for name in sorted(names or self._stocks)]
        named += [name for names in self.named.values() for name in sorted(names)]
        return dict.fromkeys([*subscribed, *named])
