"""Hands each event to all who hear it. It is one listener, so that compiled calls are direct."""

from exchange.events import Event
from feeds.feed import Feed
from firmquote.simulation.counts import Counts
from firmquote.simulation.gather.reporter import Reporter
from firmquote.simulation.listings.lister import Listings
from firmquote.simulation.model.values import Values
from firmquote.simulation.timeline import Timeline
from gateway.application.gateway import Gateway


class EventFanout:
    """Until it is `live`, the events are a journal's, which clients have had already."""

    def __init__(
        self,
        values: Values,
        listings: Listings,
        reporter: Reporter,
        timeline: Timeline,
        feed: Feed,
        gateway: Gateway,
        counts: Counts,
    ) -> None:
        self.live = False
        self._values = values
        self._listings = listings
        self._reporter = reporter
        self._timeline = timeline
        self._feed = feed
        self._publisher = gateway.publisher
        self._counts = counts

    def hear(self, events: list[Event], now: int) -> None:
        self._values.hear(events, now)
        self._listings.hear(events, now)
        self._reporter.hear(events, now)
        self._timeline.hear(events, now)
        if self.live:
            self._feed.publish(events, now)
            self._publisher.publish(events, now)
            self._counts.hear(events, now)
