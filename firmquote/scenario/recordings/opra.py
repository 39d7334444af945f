"""OPRA captures, played as a subscriber sees them. A message is known at OPRA's own stamp."""

from collections.abc import Iterator
from decimal import Decimal
from typing import BinaryIO, cast

from exchange.prices import DOLLAR
from firmquote.client.errors import FeedError
from firmquote.client.feed.opra_messages import (
    Best,
    Gap,
    IndexValue,
    Item,
    LastSale,
    OpenInterest,
    Quote,
    Unknown,
)
from firmquote.client.feed.pcap import Datagram, read_datagrams
from firmquote.client.feed.replay import replay
from firmquote.scenario.recordings.rows.collector import Collector, Instrument
from firmquote.scenario.recordings.source import Source

_NOBODY = Best("\0", Decimal(0), 0)


def read_capture(source: Source, collector: Collector) -> None:
    """Its rows are packets."""

    def counted(file: BinaryIO) -> Iterator[Datagram]:
        for datagram in read_datagrams(file):
            collector.next_row(datagram.packet)
            yield datagram

    with source.open() as file:
        try:
            for _, item in replay(counted(cast(BinaryIO, file))):
                _take(item, collector)
        except FeedError as error:
            collector.row = 0  # the error names its packet
            raise ValueError(str(error)) from None


def _take(item: Item, collector: Collector) -> None:
    if isinstance(item, Quote):
        _quote(item, collector.series(item.symbol), collector)
    elif isinstance(item, LastSale):
        if item.is_cancel:
            collector.skip("cancel of a trade")
        else:
            series = collector.series(item.symbol)
            collector.trade(series, item.time_ns, _price(item.price), item.volume)
    elif isinstance(item, OpenInterest):
        collector.open_interest(collector.series(item.symbol), item.time_ns, item.open_interest)
    elif isinstance(item, IndexValue):
        index = collector.stock(item.root)
        if item.value is not None:
            collector.trade(index, item.time_ns, _price(item.value), 0)
        elif item.bid is not None and item.offer is not None:
            collector.quote(index, item.time_ns, _price(item.bid), _price(item.offer), 0, 0)
    elif isinstance(item, Unknown):
        collector.skip("message of an unknown kind")
    elif isinstance(item, Gap):
        collector.kept.count("after a gap in the capture", collector.file, collector.row)


def _quote(quote: Quote, series: Instrument, collector: Collector) -> None:
    """A side that is not firm, or has no size, is none."""
    own_bid = _price(quote.bid) if quote.bid_firm and quote.bid_size else 0
    own_offer = _price(quote.offer) if quote.offer_firm and quote.offer_size else 0
    sizes = (quote.bid_size if own_bid else 0, quote.offer_size if own_offer else 0)
    collector.venue_quote(series, quote.time_ns, own_bid, own_offer, *sizes, ord(quote.participant))
    # Until a capture that starts in mid-day tells the BBO, this venue's quote is the best known.
    bid, offer = quote.bbo.bid, quote.bbo.offer
    if not quote.bbo.complete:
        bid = bid or (Best(quote.participant, quote.bid, quote.bid_size) if own_bid else None)
        offer = offer or (
            Best(quote.participant, quote.offer, quote.offer_size) if own_offer else None
        )
    bid, offer = (side if side and side.size else _NOBODY for side in (bid, offer))
    collector.quote(
        series,
        quote.time_ns,
        _price(bid.price),
        _price(offer.price),
        bid.size,
        offer.size,
        ord(bid.participant),
        ord(offer.participant),
    )


def _price(dollars: Decimal) -> int:
    return int(dollars * DOLLAR)
