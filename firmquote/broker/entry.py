"""Turns the broker's orders into the member's ordinary commands."""

from contextlib import suppress
from decimal import Decimal
from itertools import count
from typing import Annotated, Any, Final, Literal

from msgspec import Meta, ValidationError, convert, structs

from exchange.commands import MARKET, Contingency, NewOrder, Refuse, ReplaceOrder
from exchange.instruments import root_of
from exchange.listing import Listing
from exchange.prices import BUY, SELL
from exchange.reasons import Reason, RefusalError
from exchange.spreads.terms import Leg, Spread
from firmquote.broker import permissions, venues
from firmquote.broker.calls import Call, Terms
from firmquote.broker.errors import BrokerError, invalid
from firmquote.broker.formats import named_id, read_price, read_quantity
from firmquote.broker.order_views import TIMES_IN_FORCE, intent, status_of, type_of
from firmquote.journal.commands import load_terms, store_terms
from firmquote.simulation.control.controls import Controls, memo
from firmquote.simulation.own_members import is_simulated
from firmquote.simulation.tickets import Ticket
from firmquote.web.reach import act

Side = Literal["buy", "sell"]
Intent = Literal["buy_to_open", "buy_to_close", "sell_to_open", "sell_to_close"]
Lasts = Literal["day", "gtc", "ioc", "fok", "opg", "cls"]
# It may end up in a FIX field.
ClientId = Annotated[str, Meta(pattern=r"\A[ -~]{1,128}\Z")]


_LONGEST_NOTE: Final = 300
_MOST_LEGS: Final = 4


class LegBody(Terms):
    symbol: str
    ratio_qty: Decimal
    side: Side | None = None
    position_intent: Intent | None = None


class OrderBody(Terms):
    qty: Decimal
    type: Literal["market", "limit", "stop", "stop_limit"]
    time_in_force: Lasts
    symbol: str = ""
    side: Side | None = None
    position_intent: Intent | None = None
    limit_price: Decimal | None = None
    stop_price: Decimal | None = None
    client_order_id: ClientId | None = None
    order_class: Literal["simple", "mleg"] = "simple"
    legs: tuple[LegBody, ...] = ()
    extended_hours: bool = False


class ChangeBody(Terms):
    qty: Decimal | None = None
    time_in_force: Lasts | None = None
    limit_price: Decimal | None = None
    stop_price: Decimal | None = None
    client_order_id: ClientId | None = None


def _side(call: Call, symbol: str, side: Side | None, stated: Intent | None) -> int:
    if side is None and stated is None:
        raise invalid("side or position_intent is required")
    sign = BUY if (side or stated or "").startswith("buy") else SELL
    inferred = intent(sign, sign * call.held(symbol) < 0)
    if stated not in (None, inferred):
        text = f"position intent mismatch in {symbol}, inferred: {inferred}, specified: {stated}"
        raise invalid(text)
    return sign


def _check_prices(kind: str, body: OrderBody | ChangeBody, whole: bool) -> None:
    for word, price in (("limit", body.limit_price), ("stop", body.stop_price)):
        if price is not None and word not in kind:
            raise invalid(f"a {kind} order takes no {word}_price")
        if price is None and word in kind and whole:
            raise invalid(f"a {kind} order needs a {word}_price")


def _set_terms(terms: NewOrder, body: OrderBody | ChangeBody) -> None:
    if body.qty is not None:
        terms.quantity = read_quantity("qty", body.qty)
    if body.limit_price is not None:
        terms.price = read_price("limit_price", body.limit_price, terms.spread is not None)
    if body.stop_price is not None:
        terms.contingency = terms.contingency or Contingency()
        terms.contingency.stop = read_price("stop_price", body.stop_price)
    if body.time_in_force is not None:
        has_options = terms.spread is not None or root_of(terms.symbol)
        if has_options and body.time_in_force not in ("day", "gtc"):
            raise invalid(f"time_in_force {body.time_in_force} is not for options; use day or gtc")
        terms.time_in_force = TIMES_IN_FORCE[body.time_in_force]


def _client_id(call: Call, asked: str | None) -> str:
    def is_used(name: str) -> bool:
        return name in call.page.by_client_id or call.member.has_used(name)

    if asked is None:
        numbers = count(call.simulation.exchange.matcher.last_order_id)
        names = (named_id(f"{call.name} {call.now} {number}") for number in numbers)
        return next(name for name in names if not is_used(name))
    if is_used(asked):
        raise invalid("client_order_id must be unique", code=40010001)
    return asked


def _admit(call: Call, controls: Controls) -> None:
    most = call.simulation.scenario.fix.member_names
    members = call.directory.members
    if call.name not in members and sum(not is_simulated(name) for name in members) >= most:
        raise BrokerError(403, f"too many members; fix.member_names allows {most}")
    controls.admit(call.name)


def _write_single(call: Call, controls: Controls, terms: NewOrder, body: OrderBody) -> None:
    if body.legs:
        raise invalid("legs need order_class mleg")
    listing = call.listing(body.symbol)
    terms.symbol = symbol = listing.instrument.symbol
    terms.side, terms.memo = _side(call, symbol, body.side, body.position_intent), memo(symbol)
    terms.short_sale = listing.is_stock and terms.side == SELL and call.held(symbol) <= 0
    _set_terms(terms, body)
    controls.crowd.look([listing])
    venues.direct(terms, listing, call.directory)


def _write_spread(call: Call, controls: Controls, terms: NewOrder, body: OrderBody) -> None:
    """Some SDKs add a side or the underlying's symbol to the whole; the legs say what is meant."""
    if not 2 <= len(body.legs) <= _MOST_LEGS:
        raise invalid(f"an mleg order has 2 to {_MOST_LEGS} legs, not {len(body.legs)}")
    if "stop" in body.type:
        raise invalid("an mleg order is market or limit")
    legs: list[tuple[Leg, Listing]] = []
    for sent in body.legs:
        listing = call.listing(sent.symbol)
        symbol = listing.instrument.symbol
        side = _side(call, symbol, sent.side, sent.position_intent)
        legs.append((Leg(symbol, side, read_quantity("ratio_qty", sent.ratio_qty)), listing))
    if body.symbol not in ("", legs[0][1].instrument.underlying) or body.position_intent:
        raise invalid("in an mleg order, symbol and position_intent belong to the legs")
    terms.spread = Spread([leg for leg, _ in legs], forgiving=True)
    terms.symbol, terms.side = terms.spread.root(), BUY
    _set_terms(terms, body)
    controls.crowd.look([listing for _, listing in legs])
    venues.direct_spread(terms, legs, call.directory)


def _write(call: Call, controls: Controls, terms: NewOrder, body: OrderBody) -> None:
    if body.extended_hours:
        raise invalid("extended_hours is not served: the market has one session")
    _check_prices(body.type, body, whole=True)
    terms.client_id = _client_id(call, body.client_order_id)
    if body.order_class == "mleg":
        _write_spread(call, controls, terms, body)
    else:
        _write_single(call, controls, terms, body)
    permissions.check(call, terms)


def _salvage(call: Call, terms: NewOrder, body: OrderBody | None) -> None:
    """Fills in each term that was sound, though the order was refused before it was read."""
    sent: Any = None
    with suppress(BrokerError):
        sent = call.sent() if body is None else structs.asdict(body)
    if not isinstance(sent, dict):
        return
    with suppress(BrokerError, ValidationError, UnicodeError):
        terms.quantity = read_quantity("qty", convert(sent.get("qty"), Decimal))
    with suppress(BrokerError, ValidationError, UnicodeError):
        price = convert(sent.get("limit_price"), Decimal)
        terms.price = read_price("limit_price", price, terms.spread is not None)
    if not sent.get("legs"):
        way = str(sent.get("side") or sent.get("position_intent")).partition("_")[0]
        terms.side = terms.side or {"buy": BUY, "sell": SELL}.get(way, 0)
        if isinstance(name := sent.get("symbol"), str) and (listing := call.find(name)):
            terms.symbol = listing.instrument.symbol


def _record_refusal(
    call: Call, controls: Controls, terms: NewOrder, error: BrokerError | RefusalError
) -> None:
    """For the timeline. It has an ID of our own, so that the bot may try its one again."""
    _admit(call, controls)
    terms.client_id = controls.new_id(call.member, f"refused-{call.simulation.timeline.last}")
    terms.symbol = terms.symbol or "[N/A]"
    # The member's FIX session hears of it too, and a report needs a symbol and a side.
    terms.memo = memo(terms.symbol) + ("" if terms.side else "54=7\x01")
    if isinstance(error, RefusalError):
        reason, text = error.reason, error.text
    else:
        reason = Reason.NOT_AUTHORIZED if error.status == 403 else Reason.UNSUPPORTED
        text = error.body["message"]
    controls.market.submit(Refuse(terms, reason, ascii(text[:_LONGEST_NOTE])[1:-1]))


def place(call: Call, body: OrderBody | None = None) -> Ticket:
    """By default the order is the call's own body."""

    def send(controls: Controls) -> Ticket:
        terms = NewOrder(call.name, "", "", 0, 0, MARKET)
        try:
            _write(call, controls, terms, body or call.body(OrderBody))
        except (BrokerError, RefusalError) as error:
            _salvage(call, terms, body)
            _record_refusal(call, controls, terms, error)
            raise
        _admit(call, controls)
        controls.send(terms)
        return call.simulation.blotter.page(call.name).by_client_id[terms.client_id]

    return act(call.runtime, send)


def _check_open(ticket: Ticket) -> None:
    if not ticket.is_open():
        raise invalid(f'order is already in "{status_of(ticket)}" state')


def cancel(call: Call, ticket: Ticket) -> None:
    def send(controls: Controls) -> None:
        _check_open(ticket)
        controls.cancel(call.name, ticket.client_id)

    act(call.runtime, send)


def replace(call: Call, ticket: Ticket, body: ChangeBody) -> Ticket:
    _check_prices(type_of(ticket), body, whole=False)
    if body == ChangeBody():
        raise invalid("give qty, limit_price, stop_price, time_in_force or client_order_id")

    def send(controls: Controls) -> Ticket:
        _check_open(ticket)
        terms = load_terms(store_terms(call.member.orders[ticket.client_id].terms))  # a copy
        if terms.spread is not None and terms.side != BUY:
            raise invalid("that spread was entered as a sale over FIX, so replace it there")
        terms.client_id = _client_id(call, body.client_order_id)
        _set_terms(terms, body)
        permissions.check(call, terms, ticket)
        controls.send(ReplaceOrder(ticket.client_id, terms))
        return call.page.by_client_id.get(terms.client_id, ticket)  # or else it is pending

    return act(call.runtime, send)
