"""Makes one step's trial agree with the step's reports."""

from collections import defaultdict
from dataclasses import dataclass, field

from exchange import events as said
from exchange.commands import MARKET, Command, EndDay, ReplaceOrder
from exchange.engine import Exchange
from exchange.events import Event, OrderEvent
from exchange.listing import Listing
from exchange.orders import Order
from exchange.prices import BUY, format_price
from exchange.reasons import Reason
from exchange.rules.good_till import ending_at_close
from exchange.spreads.events import SpreadFilled
from exchange.terms import Liquidity, Status
from firmquote.journal.carry.account import Account
from firmquote.journal.carry.deals import Deal, unbook
from firmquote.journal.carry.manners import guess, prove
from firmquote.journal.carry.placing import Draft, Placing
from firmquote.journal.carry.register import Register
from firmquote.journal.carry.reports import ContradictionError, Kind, Report
from firmquote.journal.carry.trades import Trades

_REDONE = (said.Filled, said.Traded, said.Quoted, said.DayEnded)
_CERTAIN = (Reason.REQUESTED, Reason.DISCONNECTED, Reason.DAY_ENDED, Reason.SERIES_EXPIRED)


@dataclass
class Desk:
    """What lasts from step to step."""

    exchange: Exchange
    register: Register
    placing: Placing
    account: Account
    reported: set[str] = field(default_factory=set)  # the members whose reports the journal has
    knows_price: set[str] = field(default_factory=set)  # those of them who hear of repricing
    changes: dict[tuple[str, str], Command] = field(default_factory=dict)  # by client ID
    inferred: set[Order] = field(default_factory=set)
    unsure: set[Listing] = field(default_factory=set)  # a step there is not confirmed


class Amendment:
    def __init__(self, desk: Desk, command: Command | None, events: list[Event]) -> None:
        self._desk, self._command, self._events = desk, command, events
        self._matcher, self._register = desk.exchange.matcher, desk.register
        self._drafts: dict[Order, Draft] = {}
        self._about = {
            event: order
            for event in events
            if isinstance(event, OrderEvent) and (order := desk.register.of(event)) is not None
        }
        self._ended = list({order: None for order in self._about.values() if not order.open})
        self._reports: dict[Order, list[Report]] = defaultdict(list)

    def knows(self, report: Report) -> bool:
        return self._register.find(report, self._ended, set()) is not None

    def _draft(self, order: Order) -> Draft:
        if order not in self._drafts:
            self._drafts[order] = Draft(order)
        return self._drafts[order]

    def _is_silent(self, order: Order) -> bool:
        return order.member.name not in self._desk.reported and order not in self._reports

    def make(self, reports: list[Report], last_trade_id: int, digest: int | None) -> list[Event]:
        """Returns the step's events as they now stand. A timer of ours alone has no digest."""
        told = any(each.kind is Kind.FILLED and "442" in each.tags for each in reports)
        if told or any(isinstance(event, SpreadFilled) for event in self._events):
            raise ContradictionError("a multi-leg order traded in it, which cannot be amended")
        fills = self._identify(reports)
        tried = self._undo()
        self._restate()
        trades = Trades(
            self._desk.exchange, self._register, tried, self._ended, self._draft, self._is_silent
        )
        deals = [trades.reported(fills[trade_id]) for trade_id in sorted(fills)]
        guess(deals, tried, self._events, self._register)
        deals += trades.unreported(last_trade_id, deals)
        deals.sort(key=lambda deal: deal.sale.trade_id)
        self._finish_drafts()
        changed = {order: draft for order, draft in self._drafts.items() if draft.differs()}
        for draft in changed.values():
            self._desk.placing.reshape(draft)
        for order in self._reports:
            if order in self._desk.placing.pending and order.open and not order.pieces:
                self._matcher.withdraw(order)
                self._desk.placing.aside.setdefault(order, (order.terms, None))
        self._desk.placing.settle(self._desk.knows_price)
        head, tail = self._retell(changed, deals)
        bare = [event for event in head if not isinstance(event, said.Repriced)]
        proven = digest is not None and prove(deals, [head, bare], tail, digest)
        middle = [event for deal in deals for event in deal.events()]
        self._book(deals, tried)
        self._tell(trades, changed, proven)
        if not proven:
            self._doubt(trades, deals, changed)
        return [*head, *middle, *tail]

    def _identify(self, reports: list[Report]) -> dict[int, list[tuple[Report, Order]]]:
        fills: dict[int, list[tuple[Report, Order]]] = defaultdict(list)
        by_id: dict[int, Order] = {}
        claimed: set[Order] = set()
        for report in reports:
            order = by_id.get(report.order_id) or self._register.find(report, self._ended, claimed)
            if order is None:
                raise ContradictionError(f"report {report.exec_id} is of an order never entered")
            by_id[report.order_id] = order
            claimed.add(order)
            self._reports[order].append(report)
            if report.kind is Kind.FILLED:
                fills[report.trade_id].append((report, order))
        self._register.renumber({order: told for told, order in by_id.items() if order.id != told})
        for event, order in self._about.items():
            event.order_id = order.id
        return fills

    def _undo(self) -> list[Deal]:
        """Takes back, in the drafts, all that the trial did and a report would have told."""
        tried: list[Deal] = []
        for at, event in enumerate(self._events):
            if isinstance(event, said.Traded):
                trade, first = self._matcher.trades[event.trade_id], self._events[at - 2]
                assert isinstance(first, said.Filled)
                manner = first.terms.side, first.liquidity is Liquidity.AUCTION
                tried.append(Deal(event, trade.buyer, trade.seller, manner))
                for draft in map(self._draft, (trade.buyer, trade.seller)):
                    draft.filled -= event.size
                    draft.notional -= event.size * event.price
        for deal in reversed(tried):
            unbook(self._matcher.trades.pop(deal.sale.trade_id))
        self._matcher.last_trade_id -= len(tried)
        for event, order in self._about.items():
            if self._is_silent(order) or isinstance(event, said.FillBusted | said.StatusGiven):
                continue
            draft, before = self._draft(order), self._register.before.get(order)
            if isinstance(event, said.Cancelled):
                draft.ended = None
            elif isinstance(event, said.Replaced) and before is not None:
                draft.terms, draft.quantity = before.terms, before.quantity
        return tried

    def _restate(self) -> None:
        for order, reports in self._reports.items():
            draft = self._draft(order)
            for report in reports:
                draft.quantity = report.quantity
                if report.kind is Kind.ACCEPTED:
                    draft.ended = None
                elif report.kind is Kind.REPLACED:
                    request = self._desk.changes.get((report.member, report.client_id))
                    if not isinstance(request, ReplaceOrder):
                        raise ContradictionError(f"report {report.exec_id} answers no request")
                    draft.terms = request.terms
                elif report.kind is Kind.CANCELLED:
                    expired = report.tags["39"] == "C"
                    draft.ended = report.reason() or (
                        Reason.DAY_ENDED if expired else order.ended or Reason.REQUESTED
                    )
                    if "41" in report.tags and order.member.find(report.client_id) is None:
                        order.member.past.add(report.client_id, order)
                draft.price = report.resting_at() or draft.price

    def _finish_drafts(self) -> None:
        for order, draft in self._drafts.items():
            terms, before = draft.terms, self._register.before.get(order)
            if order in self._reports:
                self._check(draft, self._reports[order])
            if draft.filled == draft.quantity and draft.ended is not Reason.BUSTED:
                draft.ended = None
            elif not self._is_silent(order):
                if draft.price is None and order.member.name in self._desk.knows_price:
                    same = before is not None and before.terms.price == terms.price
                    if before is not None and same and before.ranked:
                        draft.price = before.ranked, before.shown
                    elif order.is_quote:
                        draft.price = terms.price, terms.price
            elif draft.differs():
                self._desk.inferred.add(order)
                if not draft.leaves() or order.open + order.away:
                    continue
                if order.ended is Reason.TIME_EXPIRED:
                    draft.ended = order.ended
                elif order.immediate or terms.price == MARKET or terms.auction:
                    draft.ended = Reason.NO_LIQUIDITY
                elif isinstance(self._command, EndDay):
                    draft.ended = ending_at_close(terms, self._command.next_day)

    def _check(self, draft: Draft, reports: list[Report]) -> None:
        order, told = draft.order, max(report.filled for report in reports)
        if draft.filled != told:
            text = f"order {order.id} has fills for {draft.filled}, and its reports say {told}"
            if not (order.is_quote or order in self._desk.inferred):
                raise ContradictionError(text)
            self._desk.account.infer(f"the average price: {text}")
            price = draft.notional // draft.filled if draft.filled else max(order.terms.price, 0)
            draft.filled, draft.notional = told, told * price

    def _retell(
        self, changed: dict[Order, Draft], deals: list[Deal]
    ) -> tuple[list[Event], list[Event]]:
        """The events before the trades, and those after."""
        head: list[Event] = []
        tail: list[Event] = []
        traded = False
        for event in self._events:
            traded = traded or isinstance(event, said.Traded)
            order = self._about.get(event) if isinstance(event, OrderEvent) else None
            stands = order not in changed or isinstance(event, said.Accepted | said.Directed)
            if stands and not isinstance(event, _REDONE):
                late = traded or (bool(deals) and isinstance(event, said.Cancelled))
                (tail if late else head).append(event)
        for order in changed:
            reports, before = self._reports.get(order, []), self._register.before.get(order)
            for report in reports:
                if report.kind is Kind.REPLACED:
                    head.append(_as_told(said.Replaced(order, report.tags["41"]), report))
                elif report.kind is Kind.RESTATED:
                    head.append(_as_told(said.Repriced(order), report))
            if not self._is_silent(order) or before is not None:
                text = "earlier rules decided this step, and its outcome was carried over"
                tail.append(said.Noted(order, "carry-over", text))
            if order.ended is not None:
                asked = [each.client_id for each in reports[-1:] if "41" in each.tags]
                tail.append(said.Cancelled(order, order.ended, "".join(asked)))
        for deal in deals:
            for fill, order in ((deal.fills[side], deal.orders[side]) for side in deal.orders):
                fill.terms = order.terms
                fill.ranked, fill.shown = self._price_then(order)
        tail += self._desk.placing.publish()
        return head, tail + [event for event in self._events if isinstance(event, said.DayEnded)]

    def _price_then(self, order: Order) -> tuple[int, int]:
        before = self._register.before.get(order)
        if before is not None and before.terms.price == order.terms.price:
            return before.ranked, before.shown
        return max(order.terms.price, 0), max(order.terms.price, 0)

    def _book(self, deals: list[Deal], tried: list[Deal]) -> None:
        matcher, register, exchange = self._matcher, self._register, self._desk.exchange
        ids = [
            deal.sale.trade_id for deal in deals if deal.sale.trade_id <= register.first_spare_trade
        ]
        if ids:
            register.count_trades_from(ids[0] - 1)
            matcher.last_trade_id = ids[-1]
        for deal in deals:
            register.file_trade(deal.book(matcher))
        for order in {order: None for deal in tried + deals for order in deal.orders.values()}:
            listing, member = order.book.listing, order.member
            symbol = listing.instrument.symbol
            position = member.positions.get(symbol)
            if not listing.is_stock and symbol not in exchange.directory.listings:
                if position is not None:
                    exchange.clearing.settle_late(member, listing)
                    matcher.events.clear()  # nobody is listening, and no later step may have them
            elif position is not None and not (position.bought or position.sold):
                busted = (each for each in matcher.trades.values() if each.busted)
                parties = (party for each in busted for party in (each.buyer, each.seller))
                if not any(o.member is member and o.book.listing is listing for o in parties):
                    del member.positions[symbol]

    def _tell(self, trades: Trades, changed: dict[Order, Draft], proven: bool) -> None:
        account = self._desk.account
        account.amended += bool(changed or trades.novel or trades.undone())
        for deal in trades.undone():
            account.say(f"not made, as the present rules would have: {_words(deal)}")
        for deal in trades.novel:
            account.say(f"trade {deal.sale.trade_id} stands as reported: {_words(deal)}")
        for order in changed:
            state = f"{order.filled} of {order.quantity} filled, {order.open} open"
            words = f"order {order.id} of {order.member.name} has {state}"
            (account.infer if self._is_silent(order) and not proven else account.say)(words)

    def _doubt(self, trades: Trades, deals: list[Deal], changed: dict[Order, Draft]) -> None:
        """The digest confirms nothing of this step, so all that no report says is inferred."""
        account = self._desk.account
        for deal in deals:
            if not deal.manner_known:
                first, auction = deal.manner
                taker = "the buyer taking" if first == BUY else "the seller taking"
                how = "an auction" if auction else taker
                account.infer(f"the fees of trade {deal.sale.trade_id} are those of {how}")
        self._desk.unsure.update(book.listing for book in self._desk.exchange.changed.all())
        for event, order in self._about.items():
            by_rule = isinstance(event, said.Cancelled) and event.reason not in _CERTAIN
            if by_rule and self._is_silent(order):
                self._register.doubted.append(order)
        for doubt in trades.doubts:
            account.infer(doubt)
        silent = {order for order in self._about.values() if self._is_silent(order)}
        self._desk.inferred |= silent
        account.ids_in_doubt |= bool(silent or trades.doubts)
        if silent - changed.keys():
            names = ", ".join(sorted({order.member.name for order in silent}))
            symbols = sorted({order.terms.symbol for order in silent})
            where = symbols[0] if len(symbols) == 1 else f"{len(symbols)} series"
            account.infer(f"the orders of {names} in {where} follow the present rules")


def _as_told(event: OrderEvent, report: Report) -> OrderEvent:
    event.filled, event.leaves, event.quantity = report.filled, report.leaves, report.quantity
    event.status = Status.PARTIALLY_FILLED if report.filled else Status.NEW
    if not report.leaves:
        event.status = Status.FILLED
    event.ranked, event.shown = report.resting_at() or (max(event.terms.price, 0),) * 2
    return event


def _words(deal: Deal) -> str:
    sale = deal.sale
    where = f"{sale.instrument.symbol} at {format_price(sale.price)} on {sale.venue.name}"
    return f"{sale.size} {where}, {deal.describe()}"
