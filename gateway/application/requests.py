"""Order and quote messages become commands."""

from typing import Final

from mypy_extensions import i64, mypyc_attr

from exchange.commands import (
    AskStatus,
    CancelOrder,
    CancelOrders,
    CancelQuotes,
    Command,
    MassQuote,
    NewOrder,
    QuoteEntry,
    Refuse,
    ReplaceOrder,
)
from exchange.directory import Directory
from exchange.instruments import unpadded
from exchange.orders import Order
from exchange.reasons import Reason, RefusalError
from exchange.terms import Capacity
from gateway.application.crosses import read_cross
from gateway.application.order_fields import (
    SIDES,
    inherit,
    read_order,
    read_price,
    read_quantity,
    unsupported,
    venue_of,
)
from gateway.application.symbology import NAMING_TAGS, any_naming, as_sent, named_series
from gateway.session.members import MAKER, Profile
from gateway.wire.message import Message
from gateway.wire.values import scaled

_SPELLINGS_KEPT: Final = 250_000
_MASS_CANCEL_ALL: Final = "7"


@mypyc_attr(acyclic=True)
class Spelling:
    """The series that some fields name, and the way to repeat them."""

    def __init__(self, fields: dict[int, str]) -> None:
        self.symbol = named_series(fields)
        self.memo = as_sent(fields)


class Requests:
    def __init__(self, directory: Directory, longest_id: int) -> None:
        self._directory = directory
        self._longest_id = longest_id
        self._spellings: dict[str, Spelling] = {}

    def command_for(self, profile: Profile, message: Message) -> Command | None:
        """None if the message is not about orders or quotes. Raises RefusalError."""
        kind = message.kind
        if kind == "D":
            return self._order(profile, message, None)
        if kind == "F":
            return self._cancel(profile, message)
        if kind == "G":
            return self._replace(profile, message)
        if kind == "i":
            return self._mass_quote(profile, message)
        if kind == "s":
            return read_cross(message, lambda side: self._order(profile, side, None))
        if kind == "Z":
            return _cancel_quotes(profile, message)
        if kind == "q":
            return _cancel_orders(profile, message)
        if kind == "H":
            memo = f"{as_sent(message.fields)}54={message.get(54) or '7'}\x01"
            return AskStatus(profile.name, message.get(11), message.get(790), memo)
        if kind == "AF":
            if message.get(585) != "7":
                raise RefusalError(Reason.UNSUPPORTED, "MassStatusReqType (585) must be 7, all")
            return AskStatus(profile.name, "", message.get(584))
        return None

    def _spelling(self, message: Message) -> Spelling:
        if any_naming(message):
            return Spelling(message.fields)
        return self._plain_spelling(message.get(55))

    def _plain_spelling(self, sent: str) -> Spelling:
        """Orders share its strings, to save memory and hashing."""
        known = self._spellings.get(sent)
        if known is None:
            known = Spelling({55: sent} if sent else {})
            listing = self._directory.listings.get(known.symbol) or self._directory.stocks.get(sent)
            if listing is not None:
                if len(self._spellings) >= _SPELLINGS_KEPT:
                    self._spellings.clear()
                known.symbol = listing.instrument.symbol
                self._spellings[sent] = known
        return known

    def _order(self, profile: Profile, message: Message, old: Order | None) -> Command:
        side = SIDES.get(message.get(54), 0)
        terms = NewOrder(profile.name, message.get(11), "", side, 0, 0)
        if profile.role == MAKER:
            terms.capacity = Capacity.MARKET_MAKER
        try:
            spelling = self._spelling(message)
            terms.symbol, terms.memo = spelling.symbol, spelling.memo
            if old is not None:
                inherit(terms, old.terms)
                terms.quantity = old.quantity  # less than its terms say, after a bust
            self._check_id(terms.client_id)
            read_order(terms, message, None if old is None else old.terms)
        except RefusalError as refusal:
            terms.memo = terms.memo or as_sent(message.fields)
            terms.quantity = max(scaled(message.get(38), 1), 0)
            if side == 0:
                terms.memo += f"54={message.get(54)}\x01"
            return Refuse(terms, refusal.reason, refusal.text)
        return terms

    def _check_id(self, client_id: str) -> None:
        if len(client_id) > self._longest_id:
            text = f"ClOrdID (11) is too long; use at most {self._longest_id} characters"
            raise RefusalError(Reason.UNSUPPORTED, text)

    def _cancel(self, profile: Profile, message: Message) -> Command:
        side = SIDES.get(message.get(54), 0)
        cancel = CancelOrder(profile.name, message.get(11), message.get(41), "", side)
        try:
            self._check_id(cancel.client_id)
            cancel.symbol = self._spelling(message).symbol
        except RefusalError as refusal:
            return Refuse(cancel, refusal.reason, refusal.text)
        return cancel

    def _replace(self, profile: Profile, message: Message) -> Command:
        original_id = message.get(41)
        order = self._directory.members[profile.name].find(original_id)
        if order is None:
            # With nothing to inherit the terms cannot be read, and the market says why.
            return ReplaceOrder(original_id, NewOrder(profile.name, message.get(11), "", 0, 0, 0))
        read = self._order(profile, message, order)
        terms = read.request if isinstance(read, Refuse) else read
        assert isinstance(terms, NewOrder)
        replace = ReplaceOrder(original_id, terms)
        return Refuse(replace, read.reason, read.text) if isinstance(read, Refuse) else replace

    def _mass_quote(self, profile: Profile, message: Message) -> Command:
        entries: list[QuoteEntry] = []
        set_id, tags = "1", message.tags
        for at in range(i64(len(tags))):
            if tags[at] == 302:
                set_id = message.values[at]
            elif tags[at] == 299:
                entries.append(self._quote_entry(message, at, set_id))
        venue = venue_of(message)
        return MassQuote(profile.name, message.get(117), venue, entries, message.get(301))

    def _quote_entry(self, message: Message, start: i64, set_id: str) -> QuoteEntry:
        tags, values = message.tags, message.values
        symbol = bid = offer = bid_size = offer_size = ""
        naming: dict[int, str] | None = None
        for at in range(start + 1, i64(len(tags))):
            tag = tags[at]
            if tag == 299:
                break
            if tag == 55:
                symbol = values[at]
            elif tag == 132:
                bid = values[at]
            elif tag == 133:
                offer = values[at]
            elif tag == 134:
                bid_size = values[at]
            elif tag == 135:
                offer_size = values[at]
            elif tag in NAMING_TAGS:
                naming = (naming or {}) | {tag: values[at]}
        if naming is not None and symbol:
            naming[55] = symbol
        entry = QuoteEntry(values[start], "", 0, 0, 0, 0)
        entry.set_id = set_id
        try:
            spelling = self._plain_spelling(symbol) if naming is None else Spelling(naming)
            entry.symbol, entry.memo = spelling.symbol, spelling.memo
            entry.bid = read_price(132, bid) if bid else 0
            if bid_size or entry.bid:
                entry.bid_size = read_quantity(134, bid_size or message.get(293))
            entry.offer = read_price(133, offer) if offer else 0
            if offer_size or entry.offer:
                entry.offer_size = read_quantity(135, offer_size or message.get(294))
        except RefusalError as refusal:
            entry.fault = RefusalError(refusal.reason, refusal.text)  # without its traceback
            entry.symbol = entry.symbol or unpadded(symbol)
            entry.memo = entry.memo or as_sent(naming or {})
        return entry


def _cancel_quotes(profile: Profile, message: Message) -> Command:
    kind = message.get(298)
    scopes: list[str] = []
    if kind in ("1", "3"):
        for fields in message.entries(55) or message.entries(311):
            by_stock = fields.get(311, "") if kind == "3" else ""
            scopes.append(by_stock or named_series(fields))
        if not scopes:
            text = f"QuoteCancelType (298) {kind} needs a Symbol (55); 4 cancels all quotes"
            raise RefusalError(Reason.UNSUPPORTED, text)
    return CancelQuotes(profile.name, message.get(117), scopes, venue_of(message), kind)


def _cancel_orders(profile: Profile, message: Message) -> Command:
    kind = message.get(530)
    scope = ""
    if kind != _MASS_CANCEL_ALL:
        scope = (message.get(311) if kind == "2" else "") or named_series(message.fields)
        if kind not in ("1", "2") or not scope:
            allowed = "1 with a Symbol (55), 2 with an UnderlyingSymbol (311), or 7 for all"
            raise unsupported(530, kind, allowed)
    side = SIDES.get(message.get(54), 0)
    if side == 0 and message.has(54):
        raise unsupported(54, message.get(54), "1 buy or 2 sell")
    return CancelOrders(profile.name, message.get(11), scope, venue_of(message), side, kind)
