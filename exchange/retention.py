"""Forgets the oldest of the day's orders, IDs and trades, so that memory follows what is live.

The member who holds the most gives way first, so a flood costs quieter members nothing.
"""

from itertools import islice
from typing import Final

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

    def count_command(self) -> None:
        self.commands += 1

    def look(self) -> None:
        """Before a command, because listeners may still need what the last one's events name."""
        if self.commands >= _COMMANDS_BETWEEN_LOOKS:
            self.commands = 0
            self._forget()

    def _forget(self) -> None:
        limits, members = self.limits, list(self._members.values())
        excess = sum([len(member.past.ids) for member in members]) - limits.finished_orders
        while excess > 0:
            past = _holder(members, False).past
            count = len(past.ids) // _SHARE_AT_ONCE + 1
            past.forget(count)
            excess -= count
        while sum([member.used.latest.count for member in members]) > limits.order_ids:
            _holder(members, True).used.forget_earlier()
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


def _holder(members: list[Member], of_ids: bool) -> Member:
    holder, most = members[0], 0
    for member in members:
        held = member.used.latest.count if of_ids else len(member.past.ids)
        if held > most:
            holder, most = member, held
    return holder
