"""The trades that a step really had: those reported, and those of the trial that still fit."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable

from exchange.commands import DO_NOT_ROUTE, Admit, NewOrder
from exchange.engine import Exchange
from exchange.events import Traded
from exchange.orders import Member, Order
from exchange.prices import BUY, SELL, reaches
from exchange.terms import Sale
from firmquote.journal.carry.deals import Deal
from firmquote.journal.carry.placing import Draft
from firmquote.journal.carry.register import Register
from firmquote.journal.carry.reports import ContradictionError, Report

# Takes the other side of a reported fill that no known order can have had.
NOBODY = "(unknown)"


class Trades:
    def __init__(
        self,
        exchange: Exchange,
        register: Register,
        tried: list[Deal],
        ended: list[Order],
        draft: Callable[[Order], Draft],
        is_silent: Callable[[Order], bool],
    ) -> None:
        self._exchange, self._register, self._ended = exchange, register, ended
        self._tried, self._draft, self._is_silent = tried, draft, is_silent
        self._twins: dict[tuple[object, ...], list[Deal]] = defaultdict(list)
        for deal in tried:
            self._twins[deal.substance()].append(deal)
        self._unmatched = dict.fromkeys(tried)
        self._drifts: dict[Deal, int] = {}
        self.doubts: list[str] = []
        self.novel: list[Deal] = []  # those that the trial did not have

    def reported(self, fills: list[tuple[Report, Order]]) -> Deal:
        report, order = fills[0]
        if len({(each.size, each.tags["31"], each.tags["30"]) for each, _ in fills}) > 1:
            raise ContradictionError(f"the two reports of trade {report.trade_id} disagree")
        venue = self._exchange.directory.venues[report.tags["30"]]
        instrument, price = order.book.listing.instrument, report.money("31")
        sale = Traded(report.trade_id, instrument, venue, price, report.size, Sale.REGULAR)
        other = fills[1][1] if len(fills) > 1 else self._counterparty(order, sale)
        buyer, seller = (order, other) if order.side == BUY else (other, order)
        deal = Deal(sale, buyer, seller, (BUY, False))
        deal.reports = {each.side: each for each, _ in fills}
        twins = self._twins[deal.substance()]
        if twins:
            twin = twins.pop(0)
            del self._unmatched[twin]
            self._drifts[twin] = sale.trade_id - twin.sale.trade_id
            sale.sale, deal.manner, deal.had_twin = twin.sale.sale, twin.manner, True
        else:
            self.novel.append(deal)
        if len(fills) == 1:
            self.doubts.append(f"the other side of trade {sale.trade_id}: {deal.describe()}")
        self._count(deal)
        return deal

    def _count(self, deal: Deal) -> None:
        for side, order in deal.orders.items():
            draft = self._draft(order)
            draft.filled += deal.sale.size
            draft.notional += deal.sale.size * deal.sale.price
            deal.note_fill(side, draft.quantity, draft.filled, draft.notional)

    def _has_room(self, order: Order, size: int) -> bool:
        draft = self._draft(order)
        return draft.quantity - draft.filled >= size

    def _counterparty(self, order: Order, sale: Traded) -> Order:
        """The trial's choice if it can be; else the first in price and time that can."""
        side, listing = -order.side, order.book.listing
        left = [each for each in self._unmatched if each.orders[order.side] is order]
        left.sort(key=lambda each: (each.sale.price != sale.price, each.sale.size != sale.size))
        members = self._exchange.directory.members.values()
        live = [
            each for member in members for each in (*member.orders.values(), *member.quote_sides)
        ]
        others = [
            other
            for other in [*live, *self._ended]
            if other.book.listing is listing
            and (other.book.venue is sale.venue or other.terms.routing != DO_NOT_ROUTE)
        ]
        others.sort(key=lambda o: (o.book.venue is not sale.venue, -side * o.own_limit(), o.turn))
        # An order that was only inferred to have been cancelled may have lived on.
        others += [each for each in self._register.doubted if each.book.listing is listing]
        for other in [*(each.orders[side] for each in left), *others]:
            fits = other.side == side and reaches(side, other.own_limit(), sale.price)
            if fits and self._is_silent(other) and self._has_room(other, sale.size):
                return other
        return self._stand_in(order, sale)

    def _stand_in(self, order: Order, sale: Traded) -> Order:
        directory, register = self._exchange.directory, self._register
        member = directory.members.setdefault(NOBODY, Member(Admit(NOBODY, NOBODY)))
        name, symbol = f"T{sale.trade_id}", sale.instrument.symbol
        terms = NewOrder(NOBODY, name, symbol, -order.side, sale.size, sale.price, sale.venue.name)
        register.spare_order += 1
        book = directory.book(order.book.listing, sale.venue)
        other = member.orders[name] = Order(register.spare_order, terms, member, book)
        register.orders[other.id] = other
        return other

    def unreported(self, last_id: int, reported: list[Deal]) -> list[Deal]:
        """The trial's trades between members without reports. IDs run without gaps."""
        register = self._register
        used = {deal.sale.trade_id for deal in reported}
        told = register.told_trades
        after = bisect_right(told, max(used, default=last_id))
        end = told[after] if after < len(told) else register.first_spare_trade
        changed = {each.sale.instrument for each in self.novel}
        changed |= {
            each.sale.instrument for each in self._unmatched if not self._is_unreported(each)
        }
        drift = next(iter(self._drifts.values()), 0)
        kept: list[Deal] = []
        for tried in self._tried:
            drift = self._drifts.get(tried, drift)
            if tried not in self._unmatched or not self._is_unreported(tried):
                continue
            old = tried.sale
            trade_id = max(old.trade_id + drift, last_id + 1)
            while trade_id in used:
                trade_id += 1
            fits = all(self._has_room(order, old.size) for order in tried.orders.values())
            if not fits or (trade_id >= end and old.instrument in changed):
                continue
            if trade_id >= end:
                trade_id = register.next_spare_trade()
            used.add(trade_id)
            sale = Traded(trade_id, old.instrument, old.venue, old.price, old.size, old.sale)
            deal = Deal(sale, tried.orders[BUY], tried.orders[SELL], tried.manner)
            deal.manner_known = True
            self._count(deal)
            del self._unmatched[tried]
            self.doubts.append(f"trade {trade_id} follows the present rules: {deal.describe()}")
            kept.append(deal)
        return kept

    def _is_unreported(self, deal: Deal) -> bool:
        return all(map(self._is_silent, deal.orders.values()))

    def undone(self) -> list[Deal]:
        return list(self._unmatched)
