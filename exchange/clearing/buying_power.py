"""Whether an account can afford an order, beside its positions and working orders."""

from typing import Final

from exchange.book import Book
from exchange.clearing.account import Account
from exchange.clearing.exposure import Exposure, odd_lots, with_parts
from exchange.clearing.margin.portfolio import Portfolio
from exchange.clearing.tickets import Pricer, Ticket, without_gain
from exchange.commands import NewOrder
from exchange.contingencies import stop_ahead
from exchange.instruments import Series
from exchange.orders import Order
from exchange.prices import CENT, format_price
from exchange.reasons import Reason, RefusalError

_NEVER: Final = -1


class Request:
    """The orders of one message, which are all checked before the first is entered."""

    def __init__(self) -> None:
        self.accepted: list[Ticket] = []
        self.replaced: dict[Order, None] = {}


class BuyingPower:
    def __init__(self, pricer: Pricer) -> None:
        self._pricer = pricer

    def held(self, account: Account) -> int:
        """What the working orders take from the buying power."""
        return self._held(account, self._working(account, Request()))

    def check(
        self, account: Account, terms: NewOrder, book: Book, old: Order | None, request: Request
    ) -> None:
        """Adds the order to the request, or raises. `old` is the one that it replaces."""
        units = terms.quantity - (0 if old is None or old.is_quote else old.filled)
        if old is not None:
            request.replaced[old] = None
        if units <= 0:
            return
        ticket = self._pricer.ticket(terms, book, units, stop_ahead(terms, old))
        shrinks = old is not None and ticket.is_within(self._pricer.standing(old))
        ticket = without_gain(ticket, account.model, account.marks)
        if not (shrinks or self._is_ample(account, ticket, request)):
            self._check_closely(account, ticket, request)
        self._raise_ceiling(account, ticket)
        request.accepted.append(ticket)

    def _is_ample(self, account: Account, ticket: Ticket, request: Request) -> bool:
        """The short way: every order could stand alone, with room for any change in the pairing.

        The ceiling still counts orders that have ended, so it is made anew before it says no. The
        answer is then the same after a restart.
        """
        alone = Exposure(account.model, account.marks).alone(ticket)
        if alone.barred:
            return False
        requirement = account.holding(ticket.underlying).margin.requirement
        room = (account.excess() - requirement) // 2 - alone.need
        if room < 0:
            return False
        if account.ceiling_revision == account.marks.revision and account.ceiling <= room:
            return True
        account.ceiling, account.ceiling_revision = 0, account.marks.revision
        allowed = True
        for tickets in self._working(account, Request()).values():
            for each in tickets:
                allowed = self._raise_ceiling(account, each) and allowed
        for each in request.accepted:
            allowed = self._raise_ceiling(account, each) and allowed
        return allowed and account.ceiling <= room

    def _raise_ceiling(self, account: Account, ticket: Ticket) -> bool:
        """False if the order cannot stand alone."""
        alone = Exposure(account.model, account.marks).alone(ticket)
        account.ceiling += alone.need
        if alone.barred or ticket.floating:
            account.ceiling_revision = _NEVER
        return not alone.barred

    def _check_closely(self, account: Account, ticket: Ticket, request: Request) -> None:
        working = self._working(account, request)
        others = working.pop(ticket.underlying, [])
        exposure = Exposure(account.model, account.marks)
        holding = account.holding(ticket.underlying)
        before = exposure.worst(holding.portfolio, holding.margin, others)
        after = exposure.worst(with_parts(holding.portfolio, ticket.parts), None, others)
        power = account.excess() - self._held(account, working) - before.need + holding.margin.need
        rise = after.need - before.need
        needed = max(rise + ticket.cost, 0)
        for fill in odd_lots(holding.portfolio, ticket):
            partly = exposure.worst(with_parts(holding.portfolio, fill.parts), None, others)
            needed = max(needed, partly.need - before.need + fill.cost)
        has = f"the buying power is {dollars(power)}"
        if after.barred > before.barred:
            text = (
                f"a {account.member.settings.margin} account cannot have {account.model.bars},"
                f" and working orders count; the order would need {dollars(needed)} and {has}"
            )
            raise RefusalError(Reason.BUYING_POWER, text)
        if needed <= power:  # so below zero nothing passes here
            return
        if not _only_closes(ticket, holding.portfolio, others):
            text = f"not enough buying power: the order needs {dollars(needed)} and {has}"
            if power < 0:
                text += "; below zero an order may only close what working orders leave open"
        elif rise + _fair_cost(ticket, account) > max(power, 0):
            text = f"the order uncovers a short, which needs {dollars(needed)}, and {has}"
        else:
            return
        raise RefusalError(Reason.BUYING_POWER, text)

    def _working(self, account: Account, request: Request) -> dict[str, list[Ticket]]:
        """By underlying, oldest first."""
        tickets: list[Ticket] = []
        for order in account.member.live():
            if order not in request.replaced:
                for each in self._pricer.working(order):
                    tickets.append(without_gain(each, account.model, account.marks))
        found: dict[str, list[Ticket]] = {}
        for ticket in tickets + request.accepted:
            found.setdefault(ticket.underlying, []).append(ticket)
        return found

    def _held(self, account: Account, working: dict[str, list[Ticket]]) -> int:
        exposure, held = Exposure(account.model, account.marks), 0
        for underlying, tickets in working.items():
            holding = account.holding(underlying)
            worst = exposure.worst(holding.portfolio, holding.margin, tickets)
            held += max(worst.need - holding.margin.need, 0)
        return held


def _only_closes(ticket: Ticket, portfolio: Portfolio, others: list[Ticket]) -> bool:
    """Each part takes from a position, and no more than other working orders leave of it."""
    for part in ticket.parts:
        left = portfolio.size_of(part.instrument) + part.size
        for other in others:
            for each in other.parts:
                if each.instrument is part.instrument and (each.size > 0) == (part.size > 0):
                    left += each.size
        if left > 0 if part.size > 0 else left < 0:
            return False
    return True


def _fair_cost(ticket: Ticket, account: Account) -> int:
    """A closing order is not judged by its limit: it pays nothing, and shares fetch their mark."""
    proceeds = 0
    for part in ticket.parts:
        if part.size < 0 and not isinstance(part.instrument, Series):
            proceeds = part.size * account.marks.of(part.instrument)
    return min(ticket.cost, proceeds)


def dollars(amount: int) -> str:
    return f"{'-' if amount < 0 else ''}${format_price((abs(amount) + CENT // 2) // CENT * CENT)}"
