"""Commands to their stored form and back."""

from typing import Any, Final

from exchange import commands
from exchange.commands import (
    DO_NOT_ROUTE,
    CancelOrder,
    Command,
    Contingency,
    ListSeries,
    ListStock,
    MassQuote,
    NewOrder,
    QuoteEntry,
    Refuse,
    ReplaceOrder,
    StartPip,
)
from exchange.instruments import OptionClass, Series, Stock
from exchange.prices import Ticks
from exchange.reasons import Reason, RefusalError
from exchange.spreads.terms import Leg, Spread
from exchange.terms import Capacity, Improvement, TimeInForce
from firmquote.journal import journal_format as stored

# Bound once, because compiled code would otherwise look each up in its module per message.
_NEW_ORDER: Final = stored.NewOrder
_CANCEL_ORDER: Final = stored.CancelOrder
_LEG: Final = stored.Leg
_SPREAD: Final = stored.Spread
_QUOTE_ENTRY: Final = stored.QuoteEntry

_TIMES_IN_FORCE: Final = list(TimeInForce)
_CAPACITIES: Final = list(Capacity)

Classes = dict[str, OptionClass]


def store_command(command: Command) -> Any:
    if isinstance(command, NewOrder):
        return store_terms(command)
    if isinstance(command, CancelOrder):
        return _CANCEL_ORDER(
            command.member, command.client_id, command.original_id, command.symbol, command.side
        )
    if isinstance(command, MassQuote):
        entries = [_store_entry(entry) for entry in command.entries]
        return stored.MassQuote(
            command.member, command.quote_id, command.venue, entries, command.most, command.memo
        )
    if isinstance(command, ReplaceOrder):
        return stored.ReplaceOrder(command.original_id, store_terms(command.terms))
    if isinstance(command, Refuse):
        return stored.Refuse(store_command(command.request), command.reason.name, command.text)
    if isinstance(command, ListSeries):
        return stored.ListSeries([store_series(series) for series in command.series])
    if isinstance(command, ListStock):
        stock = stored.Stock(command.stock.symbol, command.stock.primary)
        return stored.ListStock(stock, command.previous_close, command.price)
    record: Any = getattr(stored, type(command).__name__)
    values = {name: getattr(command, name) for name in record.__struct_fields__}
    if isinstance(command, StartPip):
        values["customer"] = store_terms(command.customer)
        values["initiator"] = store_terms(command.initiator)
    return record(**values)


def load_command(record: Any) -> Command:
    kind = type(record)
    if kind is _NEW_ORDER:
        return load_terms(record)
    if kind is _CANCEL_ORDER:
        return CancelOrder(
            record.member, record.client_id, record.original_id, record.symbol, record.side
        )
    if kind is stored.MassQuote:
        entries = [_load_entry(entry) for entry in record.entries]
        quote = MassQuote(record.member, record.quote_id, record.venue, entries, record.memo)
        quote.most = record.most
        return quote
    if kind is stored.ReplaceOrder:
        return ReplaceOrder(record.original_id, load_terms(record.terms))
    if kind is stored.Refuse:
        return Refuse(load_command(record.request), Reason[record.reason], record.text)
    if kind is stored.ListSeries:
        classes: Classes = {}
        return ListSeries([load_series(series, classes) for series in record.series])
    if kind is stored.ListStock:
        stock = Stock(record.stock.symbol, record.stock.primary)
        return ListStock(stock, record.previous_close, record.price)
    values = {name: getattr(record, name) for name in record.__struct_fields__}
    if kind is stored.StartPip:
        values["customer"] = load_terms(record.customer)
        values["initiator"] = load_terms(record.initiator)
    command: Command = getattr(commands, kind.__name__)(**values)
    return command


def store_terms(terms: NewOrder) -> stored.NewOrder:
    plain = (
        not (terms.post_only or terms.sweep or terms.reenter or terms.short_sale)
        and terms.routing == DO_NOT_ROUTE
        and terms.improvement is Improvement.NONE
        and not (terms.auction or terms.hidden or terms.directed_to)
        and terms.contingency is None
    )
    handling = None
    if not plain:
        handling = stored.Handling(
            terms.post_only, terms.sweep, terms.routing, terms.reenter, terms.auction,
            terms.improvement, terms.hidden, terms.directed_to, terms.short_sale,
        )  # fmt: skip
        if (it := terms.contingency) is not None:
            handling.contingency = stored.Contingency(
                it.stop, it.shown, it.minimum, it.all_or_none, it.expire_time, it.expire_date
            )
    return _NEW_ORDER(
        terms.member, terms.client_id, terms.symbol, terms.side, terms.quantity, terms.price,
        terms.venue, _plain(terms.time_in_force), _plain(terms.capacity), terms.memo, handling,
        None if terms.spread is None else _store_spread(terms.spread),
    )  # fmt: skip


def _store_spread(spread: Spread) -> stored.Spread:
    legs = [_LEG(leg.symbol, leg.side, leg.ratio, leg.memo) for leg in spread.legs]
    return _SPREAD(legs, spread.expose, spread.forgiving)


def _plain(member: int) -> int:
    """The encoder takes several times as long over an enum."""
    return member + 0


def load_terms(record: stored.NewOrder) -> NewOrder:
    terms = NewOrder(
        record.member, record.client_id, record.symbol, record.side, record.quantity, record.price,
        record.venue, _TIMES_IN_FORCE[record.time_in_force], _CAPACITIES[record.capacity],
    )  # fmt: skip
    terms.memo = record.memo
    if (spread := record.spread) is not None:
        legs = [Leg(leg.symbol, leg.side, leg.ratio, leg.memo) for leg in spread.legs]
        terms.spread = Spread(legs, spread.expose, spread.forgiving)
    handling = record.handling
    if handling is not None:
        terms.post_only, terms.sweep = handling.post_only, handling.sweep
        terms.routing, terms.reenter = handling.routing, handling.reenter
        terms.auction, terms.improvement = handling.auction, handling.improvement
        terms.hidden, terms.directed_to = handling.hidden, handling.directed_to
        terms.short_sale = handling.short_sale
        if (it := handling.contingency) is not None:
            terms.contingency = Contingency(
                it.stop, it.shown, it.minimum, it.all_or_none, it.expire_time, it.expire_date
            )
    return terms


def _store_entry(entry: QuoteEntry) -> stored.QuoteEntry:
    fault = "" if entry.fault is None else entry.fault.reason.name
    return _QUOTE_ENTRY(
        entry.entry_id, entry.symbol, entry.bid, entry.bid_size, entry.offer, entry.offer_size,
        entry.memo, fault, entry.venue,
    )  # fmt: skip


def _load_entry(record: stored.QuoteEntry) -> QuoteEntry:
    entry = QuoteEntry(
        record.entry_id, record.symbol, record.bid, record.bid_size, record.offer,
        record.offer_size, record.memo,
    )  # fmt: skip
    entry.venue = record.venue
    if record.fault:
        entry.fault = RefusalError(Reason[record.fault])
    return entry


def store_series(series: Series) -> stored.Series:
    ticks = series.ticks
    return stored.Series(
        series.root, series.underlying, ticks.small, ticks.large, series.expiry, series.call,
        series.strike,
    )  # fmt: skip


def load_series(record: stored.Series, classes: Classes) -> Series:
    option_class = classes.get(record.root)
    if option_class is None:
        ticks = Ticks(record.small_tick, record.large_tick)
        option_class = classes[record.root] = OptionClass(record.root, record.underlying, ticks)
    return Series(option_class, record.expiry, record.call, record.strike)
