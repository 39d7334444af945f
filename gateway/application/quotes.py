"""A MassQuote (35=i) or a Quote (35=S) becomes a command."""

from typing import Final

from mypy_extensions import i64

from exchange.commands import MassQuote, QuoteEntry
from exchange.directory import Directory
from exchange.instruments import unpadded
from exchange.reasons import RefusalError
from gateway.application.destination import venue_beside, venue_of
from gateway.application.echoes import echo_of
from gateway.application.field_table import NAMING, ROW_OF
from gateway.application.naming import Naming, check_underlying
from gateway.application.order_fields import read_price, read_quantity
from gateway.application.screening import refused, repeated, screen, screen_field, unusual_in
from gateway.application.spellings import Spellings
from gateway.application.symbology import as_sent
from gateway.session.jobs import SLICE
from gateway.wire.message import Message

# What an entry may have besides its ID, symbol, prices and sizes.
_UNUSUAL: Final = frozenset(
    [207] + [tag for tag, row in ROW_OF["i"].items() if row.in_entry or row.treatment == NAMING]
)


class Quotes:
    def __init__(self, directory: Directory, spellings: Spellings) -> None:
        self._directory = directory
        self._spellings = spellings

    def read(self, member: str, message: Message) -> MassQuote:
        """An entry's field that stands before the entries holds for all of them, or of its set."""
        unusual = unusual_in(message)
        screen(message, unusual)
        entries: list[QuoteEntry] = []
        common: dict[int, str] = {}
        shared, set_id, underlying, in_entry = common, "1", "", False
        tags, values = message.tags, message.values
        for at, tag in enumerate(tags):
            if tag == 299:
                entry = self._entry(message, at, shared, underlying)
                entry.set_id, in_entry = set_id, True
                entries.append(entry)
            elif tag == 302:
                shared, set_id, underlying, in_entry = dict(common), values[at], "", False
            elif in_entry:
                continue
            elif tag == 311:
                underlying = values[at]
            elif tag == 55 or tag in _UNUSUAL:
                shared[tag] = values[at]
            elif 132 <= tag <= 135:
                raise refused(tag, values[at], "put it in an entry, after QuoteEntryID (299)")
        if unusual.echoed:
            _add_echoes(entries, message)
        venue = venue_of(message)
        if unusual.venue:
            venue = venue_beside(self._directory, venue, message, "", "")
        quote = MassQuote(member, message.get(117), venue, entries, message.get(301))
        quote.most = SLICE
        return quote

    def read_single(self, member: str, message: Message) -> MassQuote:
        """A mass quote of one entry, which goes by the QuoteID (117)."""
        unusual = unusual_in(message)
        screen(message, unusual)
        entry = QuoteEntry(message.get(117), unpadded(message.get(55)), 0, 0, 0, 0)
        entry.memo = as_sent(message.fields)
        if unusual.naming:
            entry.symbol = Naming(message.fields).one(self._directory)
        if unusual.echoed:
            _add_echoes([entry], message)
        venue = venue_of(message)
        if unusual.venue:
            venue = venue_beside(self._directory, venue, message, message.get(207), entry.symbol)
        entry.bid, entry.bid_size = _side(message, 132, 134)
        entry.offer, entry.offer_size = _side(message, 133, 135)
        return MassQuote(member, entry.entry_id, venue, [entry], message.get(301))

    def _entry(
        self, message: Message, start: i64, shared: dict[int, str], underlying: str
    ) -> QuoteEntry:
        tags, values = message.tags, message.values
        symbol = bid = offer = bid_size = offer_size = ""
        more = dict(shared) if shared else None
        twice = 0
        size: i64 = len(tags)
        for at in range(start + 1, size):
            tag = tags[at]
            if tag == 299 or tag == 302:
                break
            if tag == 55 and not symbol:
                symbol = values[at]
            elif tag == 132 and not bid:
                bid = values[at]
            elif tag == 133 and not offer:
                offer = values[at]
            elif tag == 134 and not bid_size:
                bid_size = values[at]
            elif tag == 135 and not offer_size:
                offer_size = values[at]
            elif tag == 55 or 132 <= tag <= 135:
                twice = tag
            elif tag in _UNUSUAL:
                more = {} if more is None else more
                more[tag] = values[at]
        if more is not None and symbol:
            more[55] = symbol
        entry = QuoteEntry(values[start], "", 0, 0, 0, 0)
        try:
            if twice:
                raise repeated(twice)
            if more is None:
                spelling = self._spellings.of(symbol)
                entry.symbol, entry.memo = spelling.symbol, spelling.memo
                if underlying and underlying != spelling.underlying:
                    check_underlying(self._directory, entry.symbol, underlying)
            else:
                self._read_unusual(entry, message, {311: underlying} | more)
            entry.bid = read_price(132, bid) if bid else 0
            if bid_size or entry.bid:
                entry.bid_size = read_quantity(134, bid_size or message.get(293))
            entry.offer = read_price(133, offer) if offer else 0
            if offer_size or entry.offer:
                entry.offer_size = read_quantity(135, offer_size or message.get(294))
        except RefusalError as refusal:
            entry.fault = RefusalError(refusal.reason, refusal.text)  # without its traceback
            entry.symbol = entry.symbol or unpadded(symbol)
            entry.memo = entry.memo or as_sent(more or {55: symbol})
        return entry

    def _read_unusual(self, entry: QuoteEntry, message: Message, fields: dict[int, str]) -> None:
        for tag, value in fields.items():
            screen_field("i", tag, value)
        entry.symbol, entry.memo = Naming(fields).one(self._directory), as_sent(fields)
        if 207 in fields:
            venue = venue_of(message)
            entry.venue = venue_beside(self._directory, venue, message, fields[207], entry.symbol)


def _add_echoes(entries: list[QuoteEntry], message: Message) -> None:
    echo = echo_of(message)
    echo.check_size()
    for entry in entries:
        echo.naming = entry.memo
        entry.memo = echo.memo()


def _side(message: Message, price_tag: int, size_tag: int) -> tuple[int, int]:
    price = read_price(price_tag, message.get(price_tag)) if message.has(price_tag) else 0
    sized = price > 0 or message.has(size_tag)
    return price, read_quantity(size_tag, message.get(size_tag)) if sized else 0
