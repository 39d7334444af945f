"""All the accounts: opening them, setting them outright, and telling of a deficit."""

from typing import Final

from exchange.book import Book, Books
from exchange.clearing.account import Account, Balances, model_for
from exchange.clearing.buying_power import BuyingPower, Request
from exchange.clearing.marks import Marks
from exchange.clearing.tickets import Pricer
from exchange.commands import Admit, MarkAccounts, NewOrder, SetAccount
from exchange.directory import Directory
from exchange.events import DeficitChanged
from exchange.matcher import move_holding
from exchange.orders import Member, Order

HOUSE: Final = "CTL-HOUSE"  # has the other side of positions that were set outright


class Accounts:
    def __init__(self, directory: Directory) -> None:
        self._directory = directory
        self._matcher = directory.matcher
        self.marks = Marks(directory)
        self.by_name: dict[str, Account] = {}
        self.moved: dict[str, Account] = {}  # since they were last reviewed
        self._power = BuyingPower(Pricer(list(directory.venues.values()), self.marks))
        self._revision = -1  # of the marks, when all were last reviewed

    def admit(self, settings: Admit) -> Member:
        """An account keeps its cash when its member's settings change."""
        member = self._directory.members.setdefault(settings.name, Member(settings))
        was, member.settings = member.settings, settings
        account = member.account
        if not settings.margin:
            member.account = None
            self.by_name.pop(member.name, None)
            self.moved.pop(member.name, None)
        elif account is None:
            self.marks.doubt()  # they are not followed while there is no account
            member.account = self.by_name[member.name] = self.blank(member)
        elif (was.margin, was.broad_based) != (settings.margin, settings.broad_based):
            account.model = model_for(settings)
            account.recount()
        return member

    def blank(self, member: Member) -> Account:
        return Account(member, self._directory, self.marks, self.moved)

    def balances(self, account: Account) -> Balances:
        return account.balances(self._power.held(account))

    def check(
        self,
        account: Account,
        terms: NewOrder,
        book: Book,
        old: Order | None = None,
        request: Request | None = None,
    ) -> None:
        self._power.check(account, terms, book, old, request or Request())

    def set(self, command: SetAccount) -> None:
        """Positions come and go at their marks, so they bring no profit, and no cash moves."""
        member = self._directory.members[command.member]
        account = self.by_name[member.name]
        listings = [self._directory.listing(symbol) for symbol in command.positions]
        before = account.balances(0)
        for listing in listings:
            symbol = listing.instrument.symbol
            position = member.positions.get(symbol)
            change = command.positions[symbol] - (0 if position is None else position.net())
            if change:
                house = self._directory.members.setdefault(HOUSE, Member(Admit(HOUSE, HOUSE)))
                price = self.marks.of(listing.instrument)
                bought, sold = max(change, 0), max(-change, 0)
                move_holding(member, listing, bought, sold, -change * price, 0)
                move_holding(house, listing, sold, bought, change * price, 0)
        account.opening += (before.cash if command.cash is None else command.cash) - account.cash()
        account.last_equity += account.balances(0).equity - before.equity  # not the day's gain
        account.recount()

    def mark(self, command: MarkAccounts) -> None:
        self.marks.give(command.prices)
        for name in command.review:
            self._review(self.by_name[name])

    def follow(self, changed: Books) -> None:
        """After each command. Where marks are given, their giver says when to review."""
        marks = self.marks
        if marks.are_read():
            for place in range(changed.size):
                marks.follow(changed.at(place).listing)
        if not marks.given and (self.moved or self._revision != marks.revision):
            everyone, self._revision = self._revision != marks.revision, marks.revision
            for name in sorted(self.by_name if everyone else self.moved):
                self._review(self.by_name[name])

    def close_day(self) -> None:
        self.marks.drop_expired()
        self.marks.doubt()
        for name in sorted(self.by_name):
            account = self.by_name[name]
            account.recount()
            account.last_equity = account.balances(0).equity
            self._review(account)

    def _review(self, account: Account) -> None:
        self.moved.pop(account.member.name, None)
        deficit = max(-account.excess(), 0)
        if (deficit > 0) != account.in_deficit:
            account.in_deficit = deficit > 0
            self._matcher.events.append(DeficitChanged(account.member.name, deficit))
