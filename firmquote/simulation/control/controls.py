"""A test's requests become ordinary commands."""

from datetime import datetime
from decimal import Decimal
from itertools import count
from typing import Final

from exchange import commands
from exchange.clearing.account import Balances
from exchange.commands import (
    MARKET,
    MIDPOINT,
    Admit,
    Command,
    Contingency,
    MassQuote,
    NewOrder,
    QuoteEntry,
)
from exchange.events import ChangeRejected, Event, QuotesAnswered, Rejected
from exchange.instruments import unpadded
from exchange.orders import Member, Order
from exchange.prices import BUY, SELL
from exchange.reasons import Reason
from exchange.spreads.checks import check_pennies
from exchange.spreads.terms import Leg, Spread
from exchange.terms import Capacity, ExhaustedSide, Improvement, TimeInForce
from firmquote.common.enum_names import constant_name
from firmquote.common.new_york import to_nanoseconds
from firmquote.scenario import Scenario, actions
from firmquote.simulation.engine_settings import price
from firmquote.simulation.market import Market
from firmquote.simulation.own_members import is_built_in
from firmquote.simulation.traders.crowd import Crowd
from gateway.application.symbology import as_sent
from gateway.session.members import DROP_COPY, LogonRefusedError, Roster

CUSTOMER: Final = "CTL-CUSTOMER"
MAKER: Final = "CTL-MAKER"
_IMPROVEMENTS: Final = {None: Improvement.NONE, "PI": Improvement.PRICE, "MMPI": Improvement.MAKER}
_NO_ACKNOWLEDGEMENT: Final = "0"  # a FIX session expects none for a quote that it did not send


class RejectedError(Exception):
    """The market turned a request down, as it would have over FIX."""

    def __init__(self, reason: Reason, text: str) -> None:
        super().__init__(text)
        self.reason = reason
        self.text = text


class Controls:
    """It keeps no state. Its methods raise RejectedError, or the market's RefusalError."""

    def __init__(self, market: Market, crowd: Crowd, roster: Roster, scenario: Scenario) -> None:
        self.market = market
        self.directory = market.exchange.directory
        self.crowd = crowd
        self.scenario = scenario
        self._roster = roster

    def send(self, command: Command) -> None:
        """Submits a member's request, and raises if the answer is a reject."""
        heard: list[Event] = []

        def hear(events: list[Event], now: int) -> None:
            heard[:] = events  # makers may quote first

        self.market.listeners.append(hear)
        try:
            self.market.submit(command)
        finally:
            self.market.listeners.remove(hear)
        answer = heard[0] if heard else None
        if isinstance(answer, Rejected | ChangeRejected):
            raise RejectedError(answer.reason, answer.text)
        if isinstance(answer, QuotesAnswered) and answer.faults:
            raise RejectedError(answer.faults[0].reason, answer.faults[0].text)

    def built_in(self, name: str, maker: bool) -> Member:
        """One of our own members, which a scenario's closed list or limits do not bind."""
        member = self.directory.members.get(name)
        if member is None or member.settings.maker != maker:
            self.market.submit(Admit(name, name, maker))
        return self.directory.members[name]

    def admit(self, name: str) -> Member:
        """The member of that name, who joins the market if need be."""
        if name in (CUSTOMER, MAKER):
            return self.built_in(name, name == MAKER)
        try:
            profile = self._roster.profile_of(name)
        except LogonRefusedError as refusal:
            remedy = "use another name" if name in self._roster.reserved else refusal.remedy
            raise RejectedError(Reason.NOT_AUTHORIZED, f"{refusal.reason}; {remedy}") from None
        if profile.role == DROP_COPY:
            text = f"{name} is a drop copy session, which only receives reports"
            raise RejectedError(Reason.NOT_AUTHORIZED, text)
        if name not in self.directory.members:
            self.market.submit(profile.admission())
        return self.directory.members[name]

    def new_id(self, member: Member, prefix: str = "ctl") -> str:
        numbers = count(self.market.exchange.matcher.last_order_id + 1)
        return next(each for n in numbers if not member.has_used(each := f"{prefix}-{n}"))

    def place(self, request: actions.OrderRequest) -> Order:
        member = self.admit(request.member or CUSTOMER)
        longest = self.scenario.fix.longest_id
        if len(request.client_id or "") > longest:
            text = f"client_id is too long; fix.longest_id allows {longest} characters"
            raise RejectedError(Reason.UNSUPPORTED, text)
        capacity = request.capacity or ("market-maker" if member.settings.maker else "customer")
        terms = NewOrder(
            member.name,
            request.client_id or self.new_id(member),
            unpadded(request.symbol or ""),
            BUY if request.side in ("buy", None) else SELL,
            request.quantity,
            MARKET if request.price is None else price(request.price),
            request.venue or "",
            TimeInForce[constant_name(request.time_in_force)],
            Capacity[constant_name(capacity)],
            request.post_only,
            request.sweep,
            request.routing,
            request.reenter,
            request.auction or "",
            memo(request.symbol) if request.symbol else "",
        )
        if request.legs is not None:
            legs = [
                Leg(unpadded(x.symbol), BUY if x.side == "buy" else SELL, x.ratio)
                for x in request.legs
            ]
            terms.spread = Spread(legs, request.expose)
            terms.symbol = terms.spread.root()
            check_pennies(price(request.price or Decimal(0)))
        terms.short_sale = request.side == "sell-short"
        terms.directed_to = request.directed_to or ""
        terms.improvement = _IMPROVEMENTS[request.improvement]
        terms.hidden = MIDPOINT if request.midpoint else price(request.hidden_price or Decimal(0))
        terms.contingency = _contingency(request)
        self.send(terms)
        order = member.find(terms.client_id)
        assert order is not None
        return order

    def cancel(self, name: str, client_id: str) -> None:
        member = self.directory.members.get(name)
        if member is None:
            raise RejectedError(Reason.UNKNOWN_ORDER, f"{name} has no order {client_id}")
        self.send(commands.CancelOrder(name, self.new_id(member, "ctl-cancel"), client_id))

    def quote(self, request: actions.QuoteRequest) -> None:
        bid, offer = price(request.bid or Decimal(0)), price(request.offer or Decimal(0))
        entry = QuoteEntry(
            "ctl",
            unpadded(request.symbol),
            bid,
            request.bid_size if bid else 0,
            offer,
            request.offer_size if offer else 0,
            memo(request.symbol),
        )
        self.send_quote(self.admit(request.member or MAKER), request.venue or "", entry)

    def send_quote(self, maker: Member, venue: str, entry: QuoteEntry) -> None:
        self.send(MassQuote(maker.name, "ctl", venue, [entry], _NO_ACKNOWLEDGEMENT))

    def exercise(self, request: actions.ExerciseRequest) -> None:
        symbol = unpadded(request.symbol)
        self.send(commands.Exercise(request.member, symbol, request.quantity, request.decline))

    def assign(self, name: str, symbol: str, quantity: int | None) -> None:
        """A real member's long is exercised only if ours are too few."""
        ours = [each for each in self.directory.members if is_built_in(each)]
        self.send(commands.Assign(name, unpadded(symbol), quantity, ours + self.crowd.names))

    def check_movable(self, symbol: str) -> None:
        if self.scenario.history.files:
            self.directory.stock(symbol)
            text = f"{symbol} follows the recording in history.files, so it cannot be set"
            raise RejectedError(Reason.UNSUPPORTED, f"{text}; skip to another time instead")

    def move_stock(self, symbol: str, request: actions.StockPrice) -> None:
        self.check_movable(symbol)
        new = 0 if request.price is None else price(request.price)
        self.market.submit(commands.MarkStock(symbol, new, True, request.volatility or 0.0))
        self.crowd.move_stock(symbol)

    def balances(self, name: str) -> tuple[str, Balances] | None:
        """The margin model and figures of an account. Asking admits nobody."""
        accounts, member = self.market.exchange.accounts, self.directory.members.get(name)
        if member is None:
            member = Member(self._roster.standing(name).admission())
            member.account = accounts.blank(member) if member.settings.margin else None
        elif member.account is not None:
            self.crowd.look_at_account(member.account)
        if member.account is None:
            return None
        return member.settings.margin, accounts.balances(member.account)

    def set_account(self, name: str, request: actions.AccountChange) -> None:
        """Of a member that has one."""
        positions = {unpadded(symbol): net for symbol, net in request.positions.items()}
        cash = None if request.cash is None else price(request.cash)
        self.market.submit(commands.SetAccount(self.admit(name).name, cash, positions))

    def change_traders(self, request: actions.TradersChange) -> None:
        self.crowd.pause(request.paused)

    def change_venue(self, name: str, request: actions.VenueChange) -> None:
        style = request.exhausted_side
        constant = None if style is None else ExhaustedSide[constant_name(style)]
        self.market.submit(commands.ChangeVenue(name, request.firm, constant, request.down))


def _contingency(request: actions.OrderRequest) -> Contingency | None:
    stop, expires = price(request.stop_price or Decimal(0)), request.expires
    asked = Contingency(stop, request.shown or 0, request.min_quantity or 0, request.all_or_none)
    if isinstance(expires, datetime):
        asked.expire_time = to_nanoseconds(expires)
    else:
        asked.expire_date = expires
    return asked.or_none()


def memo(symbol: str) -> str:
    """How reports name the instrument, should the member have a FIX session."""
    return as_sent({55: symbol})
