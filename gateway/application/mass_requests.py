"""Requests about many orders or quotes (35=q, Z, AF). Every filter that they have narrows them."""

from typing import Final

from exchange.commands import AskStatus, CancelOrders, CancelQuotes, Command
from exchange.directory import Directory
from exchange.instruments import root_of
from exchange.orders import Member, Order
from exchange.reasons import Reason, RefusalError
from exchange.spreads.book import parts_of
from gateway.application.destination import venue_beside, venue_of, venue_of_query
from gateway.application.echoes import Echo, echo_of
from gateway.application.naming import Naming, check_underlying, instruments_in
from gateway.application.order_fields import SIDES
from gateway.application.screening import named, screen, unsupported, unusual_in
from gateway.session.jobs import SLICE, Job
from gateway.wire.message import Message

# For the types that MassCancelRequestType (530) and MassStatusReqType (585) share, the field
# that each needs. Types 1 and 2 need a name, and 7 needs nothing.
_NEEDS: Final = {"3": 460, "4": 461, "5": 167, "6": 336, "8": 448}
_OWNERS: Final = ["3", "24"]  # the PartyRoles of a client and of a customer's account
_TYPES: Final = "1 with a Symbol (55), 2 with an UnderlyingSymbol (311), or 7 for all"


class Filter:
    """One instrument's fields, with those of the whole request."""

    def __init__(
        self, directory: Directory, message: Message, fields: dict[int, str], venue: str
    ) -> None:
        if _is_filler(directory, message, fields):
            fields = fields | {55: ""}
        self.spreads_only = fields.get(167) == "MLEG" and message.kind != "Z"
        if self.spreads_only:  # the other fields then describe a leg
            fields = {tag: value for tag, value in fields.items() if tag != 167}
        self.naming = naming = Naming(fields)
        check_underlying(directory, naming.symbol, naming.underlying)
        self.venue = venue_beside(directory, venue, message, fields.get(207, ""), naming.symbol)
        self.side = SIDES.get(message.get(54), 0)
        if self.side == 0 and message.has(54):
            raise unsupported(54, message.get(54), "1 buy or 2 sell")
        self.account = message.get(1)
        echo = echo_of(message)
        # Other parties, such as the firm or a trader, only say who is asking.
        roles = [""] if message.get(585) == "8" else _OWNERS
        self.parties = {party for role in roles for party in echo.party_ids(role)}

    def is_simple(self) -> bool:
        """Whether a name, a venue and a side say it all."""
        more = self.spreads_only or self.naming.is_more_than_scope()
        return not (more or self.account or self.parties)

    def covers(self, order: Order) -> bool:
        if self.spreads_only and order.terms.spread is None:
            return False
        named = parts_of(order.book.listing.instrument)
        if self.side == -order.terms.side or not any(map(self.naming.covers, named)):
            return False
        if self.venue not in ("", order.book.venue.name, order.home.venue.name):
            return False
        if not (self.account or self.parties):
            return True
        echo = Echo(order.terms.memo)
        # A maker that names its account only when it cancels must not leave quotes behind.
        account = echo.fields.get(1, self.account if order.is_quote else "")
        known = echo.party_ids() | {account}
        unlabelled = order.is_quote and not echo.party_ids()
        return self.account in ("", account) and (unlabelled or self.parties <= known)


def _is_filler(directory: Directory, message: Message, fields: dict[int, str]) -> bool:
    """A quote cancel's entry must have a Symbol (55), so engines make one up where none applies."""
    symbol = fields.get(55, "")
    unused = message.get(298) in ("2", "4") or (311 in fields and message.get(298) == "3")
    listed = symbol in directory.stocks or symbol in directory.roots or root_of(symbol)
    return unused and not listed


class MassRequest(Command):
    """A command, and any filters that must narrow it before the market has it."""

    def __init__(
        self, command: CancelOrders | CancelQuotes | AskStatus, filters: list[Filter]
    ) -> None:
        self.command = command
        self.filters = filters

    def choose(self, member: Member, found: list[Order]) -> Job:
        """Adds the orders that it covers, unless the market is to find them."""
        if not self.filters:
            if isinstance(self.command, AskStatus):
                found.extend(member.orders.values())
            return
        # Only those that can be about an order are tried on it, for a request may have thousands.
        by_scope: dict[str, list[Filter]] = {}
        for each in self.filters:
            by_scope.setdefault(each.naming.scope(), []).append(each)
        quotes = isinstance(self.command, CancelQuotes)
        tries = 0
        for order in list(member.quote_sides) if quotes else list(member.orders.values()):
            named = order.book.listing.instrument
            scopes = {"", named.root, named.underlying, *[each.symbol for each in parts_of(named)]}
            filters = [each for scope in scopes for each in by_scope.get(scope, [])]
            if _any_covers(filters, order):
                found.append(order)
            tries += 1 + len(filters)
            if tries > SLICE:
                tries = 0
                yield


def _any_covers(filters: list[Filter], order: Order) -> bool:
    return any(each.covers(order) for each in filters)


def _filter_of_type(directory: Directory, message: Message, tag: int, venue: str) -> Filter:
    screen(message, unusual_in(message))
    kind, found = message.get(tag), Filter(directory, message, message.fields, venue)
    if kind in _NEEDS:
        if not message.has(_NEEDS[kind]):
            text = f"{named(tag)} {kind} needs {named(_NEEDS[kind])}; or use {_TYPES}"
            raise RefusalError(Reason.UNSUPPORTED, text)
    elif kind != "7":
        scope = found.naming.symbol if kind == "1" else found.naming.scope()
        if kind not in ("1", "2") or not scope:
            raise unsupported(tag, kind, _TYPES)
    return found


def cancel_orders(directory: Directory, member: Member, message: Message) -> MassRequest:
    wanted = _filter_of_type(directory, message, 530, venue_of(message))
    scope, kind = wanted.naming.scope(), message.get(530)
    cancel = CancelOrders(member.name, message.get(11), scope, wanted.venue, wanted.side, kind)
    cancel.most = SLICE
    return MassRequest(cancel, [] if wanted.is_simple() else [wanted])


def ask_mass_status(directory: Directory, member: Member, message: Message) -> MassRequest:
    wanted = _filter_of_type(directory, message, 585, venue_of_query(directory, message))
    scope = wanted.naming.scope()
    # A name that is unknown is refused, where it would otherwise seem to have no orders.
    directory.check_names([scope] if scope else [], wanted.venue)
    narrowed = scope or wanted.venue or wanted.side or not wanted.is_simple()
    return MassRequest(AskStatus(member.name, "", message.get(584)), [wanted] if narrowed else [])


def cancel_quotes(directory: Directory, member: Member, message: Message) -> MassRequest:
    screen(message, unusual_in(message))
    kind, venue = message.get(298), venue_of(message)
    filters = [Filter(directory, message, fields, venue) for fields in instruments_in(message)]
    scopes = [each.naming.scope() for each in filters]
    if not all(scopes):
        if kind in ("1", "3"):
            text = f"QuoteCancelType (298) {kind} needs a Symbol (55); 4 cancels all quotes"
            raise RefusalError(Reason.UNSUPPORTED, text)
        scopes = []
    simple = all(each.is_simple() and each.venue == venue and not each.side for each in filters)
    cancel = CancelQuotes(member.name, message.get(117), scopes, venue, kind, None, SLICE)
    return MassRequest(cancel, [] if simple else filters)
