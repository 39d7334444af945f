"""Gives accounts the makers' prices, without quoting, whenever one is about to be judged."""

from typing import Final

from exchange.clearing.account import Account
from exchange.commands import (
    Command,
    EndDay,
    MarkAccounts,
    MassQuote,
    NewOrder,
    ReplaceOrder,
    SetAccount,
    StartPip,
)
from exchange.instruments import Instrument
from firmquote.simulation.model.values import TICK
from firmquote.simulation.traders.desk import Desk
from firmquote.simulation.traders.quoting import midpoint

_TICKS_PER_REVIEW: Final = 120  # a minute


class Marking:
    """Whatever reads a mark is preceded by this, so no answer depends on who looked before."""

    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        self._accounts = desk.market.exchange.accounts
        self._moment = (-1, -1)
        # Of this moment: the symbols priced, and the accounts gone through, with their `moves`.
        self._priced: set[str] = set()
        self._seen: dict[str, int] = {}
        self._prices: dict[str, int] = {}  # to be sent
        self._now = 0
        self._review_due = False

    def before(self, command: Command) -> None:
        desk, accounts = self._desk, self._accounts.by_name
        if isinstance(command, NewOrder):
            self._before_order(command.member, symbols_in(command))
        elif isinstance(command, ReplaceOrder):
            self._before_order(command.terms.member, [])
        elif isinstance(command, StartPip):
            self._before_order(command.customer.member, [command.customer.symbol])
        elif isinstance(command, MassQuote) and command.member in accounts:
            self._before_order(command.member, [entry.symbol for entry in command.entries])
        elif isinstance(command, SetAccount):
            self.value([accounts[command.member]], list(command.positions), desk.moment())
        elif isinstance(command, EndDay):
            self.value(
                list(accounts.values()), [], min(desk.moment(), desk.values.eve(desk.market.now))
            )

    def _before_order(self, name: str, symbols: list[str]) -> None:
        account = self._accounts.by_name.get(name)
        if account is not None:
            self._turn_to(self._desk.moment())
            self._price_account(account, False)
            self._price_symbols(symbols)
            self._send([])

    def value(self, accounts: list[Account], symbols: list[str], now: int) -> None:
        """Every position of these accounts, and those symbols too."""
        self._turn_to(now)
        for account in accounts:
            self._price_account(account, True)
        self._price_symbols(symbols)
        self._send([])

    def review(self, accounts: list[Account]) -> None:
        self._turn_to(self._desk.moment())
        for account in accounts:
            self._price_account(account, False)
        self._send([])
        # Nothing need be journaled about an account that stays as it was.
        self._send([each.member.name for each in accounts if _has_turned(each)])
        for account in accounts:
            self._accounts.moved.pop(account.member.name, None)

    def review_all(self) -> None:
        self.review(list(self._accounts.by_name.values()))

    def each_tick(self) -> None:
        if (self._desk.market.now - self._desk.start) // TICK % _TICKS_PER_REVIEW == 0:
            self.review_all()

    def hear(self) -> None:
        if self._accounts.moved and not self._review_due:
            self._review_due = True
            self._desk.market.schedule(self._desk.market.now, self._review_moved)

    def _review_moved(self) -> None:
        self._review_due = False
        self.review(list(self._accounts.moved.values()))

    def _turn_to(self, now: int) -> None:
        values, self._now = self._desk.values, now
        moment = values.tick_of(now), values.revision
        if moment != self._moment:
            self._moment = moment
            self._priced.clear()
            self._seen.clear()

    def _price_account(self, account: Account, longs: bool) -> None:
        """Without `longs`, only what its buying power rests on."""
        member, shorts = account.member, longs or account.model.reads_premiums
        seen = self._seen.get(member.name, -1)
        if seen == account.moves and not longs:
            return
        self._seen[member.name] = account.moves
        for portfolio in account.portfolios():
            self._price_stock(portfolio.underlying)
            for line in portfolio.lines if shorts else []:
                if longs or line.size < 0:
                    self._price(line.series)
        if seen < 0:  # later orders are priced as they come
            for order in [*member.orders.values(), *member.quote_sides]:
                self._price_symbols(symbols_in(order.terms))

    def _price_symbols(self, symbols: list[str]) -> None:
        for symbol in symbols:
            series = self._desk.directory.listings.get(symbol)
            if series is not None:
                self._price(series.instrument)
            self._price_stock(symbol if series is None else series.instrument.underlying)

    def _price_stock(self, symbol: str) -> None:
        stock = self._desk.directory.stocks.get(symbol)
        if stock is not None:
            self._price(stock.instrument)

    def _price(self, instrument: Instrument) -> None:
        symbol = instrument.symbol
        if symbol not in self._priced:
            self._priced.add(symbol)
            price = midpoint(self._desk.values, instrument, self._now)
            if self._accounts.marks.given.get(symbol, -1) != price:
                self._prices[symbol] = price

    def _send(self, review: list[str]) -> None:
        if self._prices or review:
            prices, self._prices = self._prices, {}
            self._desk.send(MarkAccounts(prices, review))


def symbols_in(terms: NewOrder) -> list[str]:
    return [terms.symbol] if terms.spread is None else [leg.symbol for leg in terms.spread.legs]


def _has_turned(account: Account) -> bool:
    return (account.excess() < 0) != account.in_deficit
