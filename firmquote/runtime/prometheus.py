"""Reads the server's plain counters when it is scraped. No label holds a client's text."""

from collections.abc import Iterator, Mapping
from typing import Final

from prometheus_client import CollectorRegistry, ProcessCollector, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, InfoMetricFamily, Metric
from prometheus_client.registry import Collector

from exchange.prices import SECOND
from firmquote import __version__
from firmquote.common.enum_names import word
from firmquote.runtime.runtime import Runtime

CONTENT_TYPE: Final = "text/plain; version=0.0.4; charset=utf-8"


def scrape(runtime: Runtime) -> bytes:
    registry = CollectorRegistry()
    ProcessCollector(registry=registry)
    registry.register(_Server(runtime))
    return generate_latest(registry)


def _counter(name: str, text: str, value: int) -> Metric:
    return CounterMetricFamily(f"firmquote_{name}", text, value)


def _gauge(name: str, text: str, value: float) -> Metric:
    return GaugeMetricFamily(f"firmquote_{name}", text, value)


def _by(
    label: str,
    kind: type[CounterMetricFamily | GaugeMetricFamily],
    name: str,
    text: str,
    values: Mapping[str, int],
) -> Metric:
    family = kind(f"firmquote_{name}", text, labels=[label])
    for key, value in values.items():
        family.add_metric([key], value)
    return family


class _Server(Collector):
    def __init__(self, runtime: Runtime) -> None:
        self._runtime = runtime

    def collect(self) -> Iterator[Metric]:
        yield InfoMetricFamily("firmquote_build", "The release", {"version": __version__})
        yield from self._market()
        yield from self._fix()
        yield from self._feed()
        reached = self._runtime.limits_reached.copy()
        for table, counts in (
            ("fix", self._runtime.fix.gateway.limits_reached),
            ("feed", self._runtime.feed.limits_reached),
        ):
            reached.update({f"{table}.{key}": count for key, count in counts.items()})
        yield _by("limit", CounterMetricFamily, "limits_reached", "Times a limit acted", reached)

    def _market(self) -> Iterator[Metric]:
        market, counts = self._runtime.market, self._runtime.simulation.counts
        members = market.exchange.directory.members.values()
        quote_sides = sum(len(member.quote_sides) for member in members)
        orders = sum(len(member.orders) for member in members)
        by_reason = {word(reason): count for reason, count in counts.rejects.items()}
        yield _gauge("market_time_seconds", "Market time since 1970", market.now / SECOND)
        yield _counter("commands", "Commands and timers that the engine ran", counts.commands)
        yield _counter("events", "Events that they caused", counts.events)
        yield _counter("trades", "Trades on all venues", market.exchange.matcher.last_trade_id)
        yield _by("reason", CounterMetricFamily, "rejects", "Requests refused", by_reason)
        yield _gauge("open_orders", "Open orders", orders)
        yield _gauge("open_quote_sides", "Bids and offers of makers' quotes", quote_sides)
        yield _gauge("series", "Listed series", len(market.exchange.directory.listings))

    def _fix(self) -> Iterator[Metric]:
        links, gateway = self._runtime.fix.links.values(), self._runtime.fix.gateway
        messages = {"in": gateway.received, "out": gateway.sent}
        waiting = sum(link.waiting() for link in links)
        yield _gauge("fix_connections", "Open FIX connections", len(links))
        yield _gauge("fix_sessions", "Members logged on", len(gateway.connected))
        yield _gauge("fix_member_names", "Names that have logged on", len(gateway.sessions))
        yield _by("direction", CounterMetricFamily, "fix_messages", "FIX messages", messages)
        yield _gauge("fix_waiting_bytes", "Output that members have yet to take", waiting)

    def _feed(self) -> Iterator[Metric]:
        feed = self._runtime.feed
        sequences = {str(line.number): line.last_sequence for line in feed.feed.lines}
        waiting = sum(each.transport.get_write_buffer_size() for each in feed.subscribers)
        yield _gauge("feed_connections", "Open TCP feed connections", len(feed.subscribers))
        yield _counter("feed_blocks", "Live blocks published", feed.blocks_sent)
        yield _by("line", GaugeMetricFamily, "feed_sequence", "Last sequence number", sequences)
        yield _gauge("feed_waiting_bytes", "Output that subscribers have yet to take", waiting)
