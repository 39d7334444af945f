"""Forgets the oldest orders, IDs, trades and activities, so that memory follows what is live.

The member who holds the most gives way first, so a flood costs quieter members nothing.
"""

from itertools import islice
from typing import Final

from exchange.census import Census
from exchange.commands import Retain
from exchange.listing import Trade
from exchange.matcher import Matcher
from exchange.orders import Member
from exchange.tally import Tally

DEFAULT_LIMITS: Final = Retain(finished_orders=40_000, order_ids=500_000, trades=20_000)
_COMMANDS_BETWEEN_LOOKS: Final = 256
_SHARE_AT_ONCE: Final = 64  # one part in this many, to keep each pause short


class Retention:
    def __init__(self, matcher: Matcher, members: dict[str, Member]) -> None:
        self._matcher = matcher
        self._members = members
        self.limits = DEFAULT_LIMITS
        self.commands = 0
        self._ranked: list[Member] = []
        self._changed: list[int] = []
        self._finished = Census()
        self._ids = Census()
        self._activities = Census()

    def look_next_time(self) -> None:
        """For a command that does the work of many, or a great deal would be forgotten at once."""
        self.commands = _COMMANDS_BETWEEN_LOOKS

    def count_command(self) -> None:
        self.commands += 1

    def look(self) -> None:
        """Before a command, because listeners may still need what the last one's events name."""
        if self.commands >= _COMMANDS_BETWEEN_LOOKS:
            self.commands = 0
            self._forget()

    def _take_census(self) -> None:
        new = list(islice(reversed(self._members.values()), len(self._members) - len(self._ranked)))
        for member in reversed(new):
            member.meter.rank, member.meter.changes = len(self._ranked), self._changed
            member.meter.note()
            self._ranked.append(member)
            self._finished.enrol()
            self._ids.enrol()
            self._activities.enrol()
        while self._changed:
            self._count(self._ranked[self._changed.pop()])

    def _count(self, member: Member) -> None:
        member.meter.noted = False
        self._finished.count(member.meter.rank, len(member.past.ids))
        self._ids.count(member.meter.rank, member.used.latest.count)
        self._activities.count(member.meter.rank, len(member.activities))

    def _forget(self) -> None:
        self._take_census()
        limits = self.limits
        while self._finished.total > limits.finished_orders:
            member = self._ranked[self._finished.holder()]
            member.past.forget(len(member.past.ids) // _SHARE_AT_ONCE + 1)
            self._count(member)
        while self._ids.total > limits.order_ids:
            member = self._ranked[self._ids.holder()]
            member.used.forget_earlier()
            self._count(member)
        while self._activities.total > limits.activities:
            member = self._ranked[self._activities.holder()]
            del member.activities[: len(member.activities) // _SHARE_AT_ONCE + 1]
            self._count(member)
        trades = self._matcher.trades
        if len(trades) > limits.trades:
            count = len(trades) - limits.trades + limits.trades // _SHARE_AT_ONCE
            for trade_id in list(islice(trades, count)):
                add_to_tally(self._matcher.tallies, trades.pop(trade_id))


def add_to_tally(tallies: dict[tuple[str, str], Tally], trade: Trade) -> None:
    if not trade.busted:
        sale = trade.sale
        key = (sale.instrument.symbol, sale.venue.name)
        tally = tallies.get(key)
        if tally is None:
            tally = tallies[key] = Tally()
        tally.add(sale.price, sale.size)
