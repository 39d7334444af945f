"""Order and quote messages become commands."""

from typing import Final

from exchange.commands import (
    MARKET,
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
from exchange.instruments import root_of, unpadded
from exchange.prices import BUY, DOLLAR, MAX_PRICE, SELL, format_price
from exchange.reasons import Reason, RefusalError
from exchange.terms import Capacity, TimeInForce
from gateway.codec import Message
from gateway.dictionary import describe
from gateway.members import MAKER, Profile
from gateway.symbology import as_sent, is_spelled_out, named_series
from gateway.values import scaled, whole_number

_SIDES: Final = {"1": BUY, "2": SELL}
_TIMES_IN_FORCE: Final = {
    "0": TimeInForce.DAY,
    "1": TimeInForce.GTC,
    "3": TimeInForce.IOC,
    "4": TimeInForce.FOK,
}
_CAPACITIES: Final = {
    0: Capacity.CUSTOMER,
    1: Capacity.FIRM,
    2: Capacity.BROKER_DEALER,
    5: Capacity.MARKET_MAKER,
    8: Capacity.PROFESSIONAL,
}
# Ignoring one of these would trade in a way that the sender ruled out.
_UNSUPPORTED_TAGS: Final = (110, 111)
_HARMLESS_INSTRUCTIONS: Final = frozenset("15")  # not held, held
_SPELLINGS_KEPT: Final = 250_000
_MASS_CANCEL_ALL: Final = "7"


class Requests:
    def __init__(self, directory: Directory, longest_id: int) -> None:
        self._directory = directory
        self._longest_id = longest_id
        self._spellings: dict[str, tuple[str, str]] = {}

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

    def _spelling(self, fields: dict[int, str]) -> tuple[str, str]:
        """The series and the way to repeat it. Orders share these strings, to save memory."""
        if is_spelled_out(fields) or 167 in fields:
            return named_series(fields), as_sent(fields)
        sent = fields.get(55, "")
        known = self._spellings.get(sent)
        if known is None:
            known = named_series(fields), as_sent(fields)
            if known[0] in self._directory.listings and len(self._spellings) < _SPELLINGS_KEPT:
                self._spellings[sent] = known
        return known

    def _order(self, profile: Profile, message: Message, old: NewOrder | None) -> Command:
        side = _SIDES.get(message.get(54), 0)
        terms = NewOrder(profile.name, message.get(11), "", side, 0, 0)
        if profile.role == MAKER:
            terms.capacity = Capacity.MARKET_MAKER
        try:
            terms.symbol, terms.memo = self._spelling(message.fields)
            if old is not None:
                _inherit(terms, old)
            self._check_id(terms.client_id)
            _read_order(terms, message, old)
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
        side = _SIDES.get(message.get(54), 0)
        cancel = CancelOrder(profile.name, message.get(11), message.get(41), "", side)
        try:
            self._check_id(cancel.client_id)
            cancel.symbol = self._spelling(message.fields)[0]
        except RefusalError as refusal:
            return Refuse(cancel, refusal.reason, refusal.text)
        return cancel

    def _replace(self, profile: Profile, message: Message) -> Command:
        original_id = message.get(41)
        order = self._directory.members[profile.name].orders.get(original_id)
        if order is None:
            # With nothing to inherit the terms cannot be read, and the market says why.
            return ReplaceOrder(original_id, NewOrder(profile.name, message.get(11), "", 0, 0, 0))
        read = self._order(profile, message, order.terms)
        terms = read.request if isinstance(read, Refuse) else read
        assert isinstance(terms, NewOrder)
        replace = ReplaceOrder(original_id, terms)
        return Refuse(replace, read.reason, read.text) if isinstance(read, Refuse) else replace

    def _mass_quote(self, profile: Profile, message: Message) -> Command:
        entries: list[QuoteEntry] = []
        for fields in message.entries(299, (302,)):
            entry = QuoteEntry(fields[299], "", 0, 0, 0, 0)
            entry.set_id = fields.get(302, entry.set_id)
            try:
                entry.symbol, entry.memo = self._spelling(fields)
                entry.bid, entry.bid_size = _quote_side(fields, 132, 134, message.get(293))
                entry.offer, entry.offer_size = _quote_side(fields, 133, 135, message.get(294))
            except RefusalError as refusal:
                entry.fault = refusal
                entry.symbol = entry.symbol or unpadded(fields.get(55, ""))
                entry.memo = as_sent(fields)
            entries.append(entry)
        venue = venue_of(message)
        return MassQuote(profile.name, message.get(117), venue, entries, message.get(301))


def venue_of(message: Message) -> str:
    return message.get(100) or message.get(57)


def _inherit(terms: NewOrder, old: NewOrder) -> None:
    """A replace keeps what it does not mention, except the one-time right to sweep."""
    if terms.symbol == old.symbol or terms.symbol == root_of(old.symbol):
        terms.symbol, terms.memo = old.symbol, old.memo
    terms.time_in_force = old.time_in_force
    terms.capacity = old.capacity
    terms.post_only = old.post_only
    terms.routing = old.routing
    terms.reenter = old.reenter
    terms.auction = old.auction


def _read_order(terms: NewOrder, message: Message, old: NewOrder | None) -> None:
    fields = message.fields
    terms.venue = venue_of(message)
    if 1 in fields or 77 in fields:
        terms.memo = _with_booking(terms.memo, fields)
    terms.quantity = _quantity(fields, 38) if old is None or 38 in fields else old.quantity
    order_type = fields[40]
    if order_type == "2":
        kept = MARKET if old is None or 44 in fields else old.price
        terms.price = _price(fields, 44) if kept == MARKET else kept
    elif order_type == "1":
        terms.price = MARKET
    else:
        raise _unsupported(40, order_type, "1 market or 2 limit")
    if terms.side == 0:
        raise _unsupported(54, fields[54], "1 buy or 2 sell")
    if 59 in fields:
        if fields[59] not in _TIMES_IN_FORCE:
            raise _unsupported(59, fields[59], "0 day, 1 GTC, 3 IOC or 4 FOK")
        terms.time_in_force = _TIMES_IN_FORCE[fields[59]]
    if 204 in fields:
        capacity = _CAPACITIES.get(whole_number(fields[204]))
        if capacity is None:
            allowed = "0 customer, 1 firm, 2 broker-dealer, 5 market maker or 8 professional"
            raise _unsupported(204, fields[204], allowed)
        terms.capacity = capacity
    if 18 in fields:
        _read_instructions(terms, fields[18])
    for tag in _UNSUPPORTED_TAGS:
        if tag in fields and scaled(fields[tag], 1) != 0:
            raise _unsupported(tag, fields[tag], "0, or leave it out")
    terms.routing = fields.get(9400, terms.routing)
    terms.auction = fields.get(9370, terms.auction)
    if 9603 in fields:
        terms.reenter = fields[9603] == "Y"


def _with_booking(memo: str, fields: dict[int, str]) -> str:
    """Puts Account before the series and PositionEffect after it, in place of any there."""
    if 1 in fields:
        rest = memo.partition("\x01")[2] if memo.startswith("1=") else memo
        memo = f"1={fields[1]}\x01{rest}"
    if fields.get(77) in ("O", "C"):
        at = memo.find("\x0177=")
        memo = f"{memo if at < 0 else memo[: at + 1]}77={fields[77]}\x01"
    return memo


def _read_instructions(terms: NewOrder, text: str) -> None:
    letters = text.replace(" ", "")
    for letter in letters:
        if letter not in "f6" and letter not in _HARMLESS_INSTRUCTIONS:
            raise _unsupported(18, letter, "f intermarket sweep or 6 post only")
    terms.sweep = "f" in letters
    terms.post_only = "6" in letters


def _unsupported(tag: int, value: str, allowed: str) -> RefusalError:
    text = f"{describe(tag)} {value[:20]} is not supported; use {allowed}"
    return RefusalError(Reason.UNSUPPORTED, text)


def _quantity(fields: dict[int, str], tag: int) -> int:
    text = fields.get(tag, "")
    quantity = scaled(text, 1) if text else -1
    if quantity < 0:
        sent = f"{text[:24]} is not allowed" if text else "is missing"
        why = f"quantity in {describe(tag)} {sent}; use whole contracts, 1 to 999999"
        raise RefusalError(Reason.BAD_QUANTITY, why)
    return quantity


def _price(fields: dict[int, str], tag: int) -> int:
    text = fields.get(tag, "")
    price = scaled(text, DOLLAR) if text else -1
    if price < 0:
        sent = f"{text[:24]} is not allowed" if text else "is missing"
        allowed = f"a price on the tick, from 0.01 to {format_price(MAX_PRICE)}"
        raise RefusalError(Reason.BAD_PRICE, f"{describe(tag)} {sent}; use {allowed}")
    return price


def _quote_side(
    fields: dict[int, str], price_tag: int, size_tag: int, default_size: str
) -> tuple[int, int]:
    price = _price(fields, price_tag) if price_tag in fields else 0
    if size_tag not in fields:
        if price == 0:
            return 0, 0
        fields[size_tag] = default_size
    return price, _quantity(fields, size_tag)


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
            raise _unsupported(530, kind, allowed)
    side = _SIDES.get(message.get(54), 0)
    if side == 0 and 54 in message.fields:
        raise _unsupported(54, message.get(54), "1 buy or 2 sell")
    return CancelOrders(profile.name, message.get(11), scope, venue_of(message), side, kind)
