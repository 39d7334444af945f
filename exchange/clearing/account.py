"""One member's money, and what its positions require."""

from __future__ import annotations

from dataclasses import dataclass

from exchange.clearing.margin.cash import Cash
from exchange.clearing.margin.model import Margin, MarginModel
from exchange.clearing.margin.portfolio import Portfolio
from exchange.clearing.margin.reg_t import RegT
from exchange.clearing.margin.worst_loss import WorstLoss
from exchange.clearing.marks import Marks
from exchange.commands import Admit
from exchange.directory import Directory
from exchange.instruments import SHARES_PER_CONTRACT, Instrument, Series
from exchange.orders import Member
from exchange.prices import times


def model_for(settings: Admit) -> MarginModel:
    if settings.margin == "reg-t":
        return RegT(settings.broad_based)
    return Cash() if settings.margin == "cash" else WorstLoss()


def multiplier(instrument: Instrument) -> int:
    return SHARES_PER_CONTRACT if isinstance(instrument, Series) else 1


@dataclass
class Balances:
    """`held` is for working orders. `short_value` is zero or less."""

    cash: int
    equity: int
    last_equity: int
    long_value: int
    short_value: int
    requirement: int
    held: int
    buying_power: int
    deficit: int


class Holding:
    """A portfolio, with its margin as last worked out."""

    def __init__(self, underlying: str) -> None:
        self.portfolio = Portfolio(underlying)
        self.margin = Margin(0, 0, 0)
        self.revision = -1  # of its marks then


class Account:
    """Only `opening`, `last_equity` and `in_deficit` are its own. The rest follows the member."""

    def __init__(
        self, member: Member, directory: Directory, marks: Marks, moved: dict[str, Account]
    ) -> None:
        self.member = member
        self.marks = marks
        self.model = model_for(member.settings)
        self.opening = self.last_equity = member.settings.cash
        self.in_deficit = False
        self.moves = 0  # rises whenever a position changes
        # At least what working orders would hold if each stood alone, while marks stay as they are.
        self.ceiling = 0
        self.ceiling_revision = -1
        self._directory = directory
        self._moved = moved
        self._holdings: dict[str, Holding] = {}
        self._flow = 0  # cash from positions, open and expired
        self._need = self._requirement = 0
        self._unsummed: dict[str, Holding] = {}
        self._revision = -1
        self._counted = False

    def recount(self) -> None:
        """Something has changed other than by `move`."""
        self._counted = False
        self.ceiling_revision = -1
        self.moves += 1
        self._moved[self.member.name] = self

    def move(self, instrument: Instrument, size: int, cash: int, fees: int) -> None:
        self.moves += 1
        self._moved[self.member.name] = self
        if self._counted:
            self._add(instrument, size, cash, fees)

    def _add(self, instrument: Instrument, size: int, cash: int, fees: int) -> None:
        self._flow += times(cash, multiplier(instrument)) - fees
        if size:
            name = instrument.underlying
            holding = self._holdings.get(name)
            if holding is None:
                holding = self._holdings[name] = Holding(name)
            holding.portfolio.add(instrument, size)
            self._unsummed[name] = holding

    def _count(self) -> None:
        if self._counted:
            return
        expired = self.member.expired
        self._flow = times(expired.cash, SHARES_PER_CONTRACT) - expired.fees
        self._holdings, self._unsummed = {}, {}
        self._need = self._requirement = 0
        self._counted = True
        for symbol, position in self.member.positions.items():
            instrument = self._directory.listing(symbol).instrument
            self._add(instrument, position.net(), position.cash, position.fees)

    def cash(self) -> int:
        self._count()
        return self.opening + self._flow

    def portfolios(self) -> list[Portfolio]:
        self._count()
        return [holding.portfolio for holding in self._holdings.values()]

    def holding(self, underlying: str) -> Holding:
        self._sum()
        return self._holdings.get(underlying) or Holding(underlying)

    def excess(self) -> int:
        """Buying power, but for working orders. Below zero it is a deficit."""
        self._sum()
        return self.opening + self._flow - self._need

    def _sum(self) -> None:
        """Works out again only the underlyings whose positions or marks have changed."""
        self._count()
        marks = self.marks
        if self._revision != marks.revision:
            self._revision = marks.revision
            for name, holding in self._holdings.items():
                if holding.revision != marks.revisions.get(name, 0):
                    self._unsummed[name] = holding
        if not self._unsummed:
            return
        for name, holding in self._unsummed.items():
            old, new = holding.margin, self.model.margin(holding.portfolio, marks)
            self._need += new.need - old.need
            self._requirement += new.requirement - old.requirement
            holding.margin, holding.revision = new, marks.revisions.get(name, 0)
        self._unsummed.clear()

    def balances(self, held: int) -> Balances:
        values: list[int] = []
        for portfolio in self.portfolios():
            values.append(portfolio.shares * self.marks.stock(portfolio.underlying))
            for line in portfolio.lines:
                values.append(line.size * SHARES_PER_CONTRACT * self.marks.of(line.series))
        long = sum([value for value in values if value > 0])
        short = sum([value for value in values if value < 0])
        cash, excess = self.cash(), self.excess()
        return Balances(
            cash, cash + long + short, self.last_equity, long, short, self._requirement, held,
            excess - held, max(-excess, 0),
        )  # fmt: skip
