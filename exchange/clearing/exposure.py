"""The most that positions in one underlying can need, whichever of its working orders fill.

A few orders are tried in every combination. Of more, most are first folded into one bound.
"""

from typing import Final

from exchange.clearing.margin.model import Margin, MarginModel
from exchange.clearing.margin.portfolio import Portfolio
from exchange.clearing.marks import Marks
from exchange.clearing.tickets import Part, Ticket
from exchange.instruments import SHARES_PER_CONTRACT, Series

_MOST_TRIED: Final = 3


class Exposure:
    def __init__(self, model: MarginModel, marks: Marks) -> None:
        self._model = model
        self._marks = marks

    def alone(self, ticket: Ticket) -> Margin:
        """What an order would need in an empty account."""
        if ticket.only_buys_options():
            return Margin(max(ticket.cost, 0), 0, 0)
        margin = self._margin(with_parts(Portfolio(ticket.underlying), ticket.parts))
        return Margin(max(margin.need + ticket.cost, 0), 0, margin.barred)

    def worst(self, portfolio: Portfolio, known: Margin | None, tickets: list[Ticket]) -> Margin:
        """`known` is the portfolio's own margin, if that has been worked out."""
        # A long only ever helps, so at worst it is paid for and covers nothing.
        paid = sum([max(each.cost, 0) for each in tickets if each.only_buys_options()])
        others = [each for each in tickets if not each.only_buys_options()]
        if len(others) <= _MOST_TRIED:
            worst = self._try(portfolio, known, others)
        else:
            worst = self._fold(portfolio.copy(), others)
            apart = known or self._margin(portfolio)
            for ticket in others:
                alone = self.alone(ticket)
                apart = Margin(apart.need + alone.need, 0, apart.barred + alone.barred)
            if (apart.barred, apart.need) < (worst.barred, worst.need):
                worst = apart
        return Margin(worst.need + paid, 0, worst.barred)

    def _margin(self, portfolio: Portfolio) -> Margin:
        return self._model.margin(portfolio, self._marks)

    def _try(self, portfolio: Portfolio, known: Margin | None, tickets: list[Ticket]) -> Margin:
        if not tickets:
            return known or self._margin(portfolio)
        first, rest = tickets[0], tickets[1:]
        worst = self._try(portfolio, known, rest)
        for fill in [first, *odd_lots(portfolio, first)]:
            filled = self._try(with_parts(portfolio, fill.parts), None, rest)
            need = max(worst.need, filled.need + fill.cost)
            worst = Margin(need, 0, max(worst.barred, filled.barred))
        return worst

    def _fold(self, portfolio: Portfolio, tickets: list[Ticket]) -> Margin:
        """Sales of options are taken as filled for nothing, and spreads as standing apart."""
        extra = 0
        tried: list[Ticket] = []
        buys: list[Ticket] = []
        sales: list[Ticket] = []
        for ticket in tickets:
            part = ticket.parts[0]
            if len(ticket.parts) > 1:
                apart = self._set_apart(portfolio, ticket)
                if apart >= 0:
                    extra += apart
                    continue
                if len(tried) < _MOST_TRIED:
                    tried.append(ticket)
                    continue
            elif not isinstance(part.instrument, Series):
                (buys if part.size > 0 else sales).append(ticket)
                continue
            extra += max(ticket.cost, 0)
            for part in ticket.parts:
                if not isinstance(part.instrument, Series):
                    (buys if part.size > 0 else sales).append(Ticket([part], 1, 0, False))
                elif part.size < 0:
                    portfolio.add(part.instrument, part.size)
        tried += [self._as_one(each) for each in (buys, sales) if each]
        worst = self._try(portfolio, None, tried)
        return Margin(worst.need + extra, 0, worst.barred)

    def _as_one(self, tickets: list[Ticket]) -> Ticket:
        """Orders on one side of the stock. One far from the market must not pay for another."""
        stock = tickets[0].parts[0].instrument
        price = self._marks.of(stock)
        size = sum([each.parts[0].size for each in tickets])
        if size > 0:
            cost = sum([max(each.cost, self._least_cost(each)) for each in tickets])
        else:
            cost = sum([max(each.cost, each.parts[0].size * price) for each in tickets])
        return Ticket([Part(stock, size)], abs(size), cost, False)

    def _least_cost(self, purchase: Ticket) -> int:
        return -self._margin(with_parts(Portfolio(purchase.underlying), purchase.parts)).need

    def _set_apart(self, portfolio: Portfolio, ticket: Ticket) -> int:
        """Moves out what a spread closes, and gives their need. Minus one if they need the rest."""
        closed: list[Part] = []
        for part in ticket.parts:
            held = portfolio.size_of(part.instrument)
            size = min(max(-part.size, min(held, 0)), max(held, 0))
            closed.append(Part(part.instrument, size))
        worst = self._try(with_parts(Portfolio(ticket.underlying), closed), None, [ticket])
        if worst.barred:
            return -1
        for part in closed:
            portfolio.add(part.instrument, -part.size)
        return max(worst.need, 0)


def odd_lots(portfolio: Portfolio, ticket: Ticket) -> list[Ticket]:
    """Partial fills of a stock order that may need more than the whole: 99 shares cover nothing."""
    part = ticket.parts[0]
    if len(ticket.parts) > 1 or isinstance(part.instrument, Series):
        return []
    way, whole = (1 if part.size > 0 else -1), abs(part.size)
    start = way * portfolio.shares
    breaks_a_lot = -start % SHARES_PER_CONTRACT + 1 if start < 0 else 0
    short_of_a_lot = whole - (start + whole) % SHARES_PER_CONTRACT - 1
    return [
        Ticket([Part(part.instrument, way * size)], size, ticket.cost * size // whole, False)
        for size in (breaks_a_lot, short_of_a_lot)
        if 0 < size < whole
    ]


def with_parts(portfolio: Portfolio, parts: list[Part]) -> Portfolio:
    changed = portfolio.copy()
    for part in parts:
        changed.add(part.instrument, part.size)
    return changed
