"""Order and quote messages become commands."""

from sys import intern
from typing import Final

from exchange.commands import AskStatus, CancelOrder, Command, NewOrder, Refuse, ReplaceOrder
from exchange.directory import Directory
from exchange.orders import Order
from exchange.prices import BUY
from exchange.reasons import Reason, RefusalError
from exchange.spreads.terms import NO_LEGS
from exchange.terms import Capacity
from gateway.application.capacity import read_capacity
from gateway.application.crosses import read_cross
from gateway.application.destination import venue_beside, venue_of
from gateway.application.echoes import Echo, is_plain
from gateway.application.mass_requests import ask_mass_status, cancel_orders, cancel_quotes
from gateway.application.multileg import WHOLE_SIDES, confirm_spread, read_spread
from gateway.application.naming import Naming
from gateway.application.order_fields import SIDES, inherit, read_order, reported_instructions
from gateway.application.quotes import Quotes
from gateway.application.screening import Unusual, disagreement, screen, unusual_in
from gateway.application.spellings import Spellings
from gateway.application.symbology import as_sent
from gateway.session.members import MAKER, Profile
from gateway.wire.message import Message
from gateway.wire.values import scaled, whole_number

# What engines put in OrderID (37) before they have learnt it.
_NO_ORDER_ID: Final = frozenset(["", "0", "NONE", "UNKNOWN", "N/A", "[N/A]"])
_NO_SYMBOL: Final = "[N/A]"  # what FIX has a multi-leg order send
_UNDISCLOSED: Final = "7"  # as a Side


class Requests:
    def __init__(self, directory: Directory, longest_id: int) -> None:
        self._directory = directory
        self._longest_id = longest_id
        self._spellings = Spellings(directory)
        self._quotes = Quotes(directory, self._spellings)

    def command_for(self, profile: Profile, message: Message, unusual: Unusual) -> Command | None:
        """None if the message is not about orders or quotes. Raises RefusalError."""
        kind, name = message.kind, profile.name
        if kind == "D":
            capacity = Capacity.MARKET_MAKER if profile.role == MAKER else Capacity.CUSTOMER
            return self._order(name, message, unusual, capacity, None)
        if kind == "F":
            return self._cancel(name, message, unusual)
        if kind == "G":
            return self._replace(name, message, unusual)
        if kind == "AB":
            capacity = Capacity.MARKET_MAKER if profile.role == MAKER else Capacity.CUSTOMER
            return self._spread(name, message, unusual, capacity, None)
        if kind == "AC":
            return self._replace(name, message, unusual)
        if kind == "i":
            return self._quotes.read(name, message)
        if kind == "S":
            return self._quotes.read_single(name, message)
        if kind == "s":
            return read_cross(
                message,
                Capacity.MARKET_MAKER if profile.role == MAKER else Capacity.FIRM,
                lambda side, default: self._order(name, side, unusual_in(side), default, None),
            )
        if kind == "Z":
            return cancel_quotes(self._directory, self._directory.members[name], message)
        if kind == "q":
            return cancel_orders(self._directory, self._directory.members[name], message)
        if kind == "H":
            return self._status(name, message, unusual)
        if kind == "AF":
            return ask_mass_status(self._directory, self._directory.members[name], message)
        return None

    def _order(
        self, name: str, message: Message, unusual: Unusual, capacity: Capacity, old: Order | None
    ) -> Command:
        side = SIDES.get(message.get(54), 0)
        terms = NewOrder(name, message.get(11), "", side, 0, 0)
        terms.capacity = capacity
        spelling = self._spellings.of(message.get(55))
        terms.symbol = spelling.symbol
        terms.memo = as_sent(message.fields) if unusual.naming else spelling.memo
        if old is not None:
            inherit(terms, old.terms)
            terms.quantity = old.quantity  # less than its terms say, after a bust
        try:
            pegged = old is not None and old.pegged
            if unusual.echoed or message.has(18) or pegged or not is_plain(terms.memo):
                _note_echoes(terms, message, pegged)
            self._check_id(terms.client_id)
            screen(message, unusual)
            if old is not None:
                _confirm(old, message, unusual, terms.symbol)
                terms.symbol = old.terms.symbol
            elif unusual.naming:
                terms.symbol = Naming(message.fields).one(self._directory)
            venue = venue_of(message)
            if unusual.venue:
                venue = self._venue(venue, message, terms.symbol, old)
            if venue:
                terms.venue = intern(venue)  # so that resting orders share it
            if unusual.capacity:
                terms.capacity = read_capacity(message, terms.capacity)
            read_order(terms, message, None if old is None else old.terms)
        except RefusalError as refusal:
            terms.quantity = max(scaled(message.get(38), 1), 0)
            if side == 0:
                terms.memo += f"54={message.get(54)}\x01"
            return Refuse(terms, refusal.reason, refusal.text)
        return terms

    def _spread(
        self, name: str, message: Message, unusual: Unusual, capacity: Capacity, old: Order | None
    ) -> Command:
        terms = NewOrder(name, message.get(11), "", WHOLE_SIDES.get(message.get(54), 0), 0, 0)
        terms.capacity, terms.spread = capacity, NO_LEGS
        if old is not None:
            inherit(terms, old.terms)
            terms.quantity = old.quantity
            terms.side = terms.side if message.has(54) else old.terms.side
        try:
            if unusual.echoed:
                _note_echoes(terms, message, False)
            self._check_id(terms.client_id)
            screen(message, unusual)
            if message.kind == "G":
                raise RefusalError(Reason.UNSUPPORTED, "the order has legs; replace it with 35=AC")
            terms.venue = venue_of(message)
            if unusual.venue:
                terms.venue = self._venue(terms.venue, message, "", None)
            if unusual.capacity:
                terms.capacity = read_capacity(message, capacity)
            read_spread(self._directory, terms, message, None if old is None else old.terms)
            if old is not None:
                self._confirm(old, message, unusual, "")
        except RefusalError as refusal:
            terms.quantity, terms.side = max(scaled(message.get(38), 1), 0), terms.side or BUY
            return Refuse(terms, refusal.reason, refusal.text)
        return terms

    def _confirm(self, order: Order, message: Message, unusual: Unusual, symbol: str) -> None:
        """Only a spread's cancel may repeat its legs."""
        if order.terms.spread is None:
            screen(message, unusual)
            _confirm(order, message, unusual, symbol)
        else:
            confirm_spread(self._directory, order, message)
            _confirm_id(order, message)

    def _venue(self, venue: str, message: Message, symbol: str, old: Order | None) -> str:
        exchange = message.get(207)
        primary = None if old is None else old.book.listing.primary()
        if primary is not None and exchange == primary.venue.name:
            exchange = ""  # it describes the stock, wherever the order was sent
        return venue_beside(self._directory, venue, message, exchange, symbol)

    def _check_id(self, client_id: str) -> None:
        if len(client_id) > self._longest_id:
            text = f"ClOrdID (11) is too long; use at most {self._longest_id} characters"
            raise RefusalError(Reason.UNSUPPORTED, text)

    def _cancel(self, name: str, message: Message, unusual: Unusual) -> Command:
        side = SIDES.get(message.get(54), 0)
        symbol = self._spellings.of(message.get(55)).symbol
        cancel = CancelOrder(name, message.get(11), message.get(41), symbol, side)
        try:
            self._check_id(cancel.client_id)
            # The market checks a plain symbol and side itself.
            if (
                unusual.naming
                or unusual.suspect
                or message.has(37)
                or message.has(100)
                or symbol == _NO_SYMBOL
                or side == 0
            ):
                order = self._directory.members[name].find(cancel.original_id)
                if order is not None:
                    self._confirm(order, message, unusual, symbol)
                    _confirm_venue(order, message.get(100))
                    cancel.symbol = ""
        except RefusalError as refusal:
            return Refuse(cancel, refusal.reason, refusal.text)
        return cancel

    def _replace(self, name: str, message: Message, unusual: Unusual) -> Command:
        original_id = message.get(41)
        order = self._directory.members[name].find(original_id)
        if order is None:
            # With nothing to inherit the terms cannot be read, and the market says why.
            return ReplaceOrder(original_id, NewOrder(name, message.get(11), "", 0, 0, 0))
        if message.kind == "AC" or order.terms.spread is not None:
            read = self._spread(name, message, unusual, order.terms.capacity, order)
        else:
            read = self._order(name, message, unusual, order.terms.capacity, order)
        terms = read.request if isinstance(read, Refuse) else read
        assert isinstance(terms, NewOrder)
        replace = ReplaceOrder(original_id, terms)
        return Refuse(replace, read.reason, read.text) if isinstance(read, Refuse) else replace

    def _status(self, name: str, message: Message, unusual: Unusual) -> Command:
        order = self._directory.members[name].find(message.get(11))
        if order is not None:
            self._confirm(order, message, unusual, self._spellings.of(message.get(55)).symbol)
        return status_request(name, message)


def status_request(name: str, message: Message) -> AskStatus:
    memo = f"{as_sent(message.fields)}54={message.get(54) or _UNDISCLOSED}\x01"
    return AskStatus(name, message.get(11), message.get(790), memo)


def _note_echoes(terms: NewOrder, message: Message, pegged: bool) -> None:
    echo = Echo(terms.memo)
    echo.take(message)
    echo.put(40, "P" if message.get(40) == "P" else "")
    if message.has(18):
        echo.put(18, reported_instructions(message.get(18)))
    elif pegged and 18 not in echo.fields and 40 in echo.fields:
        echo.put(18, "M")
    try:
        echo.check_size()
    finally:
        terms.memo = echo.memo()


def _confirm(order: Order, message: Message, unusual: Unusual, symbol: str) -> None:
    """Refuses a request that names one order by ClOrdID, and describes another."""
    instrument = order.book.listing.instrument
    if unusual.naming or (symbol != instrument.symbol and symbol != instrument.root):
        fields = message.fields
        if not Naming(fields).covers(instrument):
            sent = as_sent(fields).replace("\x01", " ")[:200]
            raise _another(f"{instrument.symbol}, not {sent.rstrip()}")
    side = message.get(54)
    if side and side != _UNDISCLOSED and SIDES.get(side, 0) != order.side:
        raise _another(f"not on Side (54) {side}")
    _confirm_id(order, message)


def _confirm_id(order: Order, message: Message) -> None:
    order_id = message.get(37)
    if order_id and order_id not in _NO_ORDER_ID and whole_number(order_id) != order.id:
        raise disagreement(37, order_id, f"the ClOrdID of order {order.id}", Reason.UNSUPPORTED)


def _confirm_venue(order: Order, venue: str) -> None:
    if venue not in ("", order.home.venue.name, order.book.venue.name):
        words = f"the order, which is on {order.book.venue.name}"
        raise disagreement(100, venue, words, Reason.UNSUPPORTED)


def _another(how: str) -> RefusalError:
    text = f"the order is for another series or side, and neither can change: it is {how}"
    return RefusalError(Reason.UNSUPPORTED, text)
