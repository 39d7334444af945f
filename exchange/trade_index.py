"""The day's trades by instrument. It is filled on demand, because most days have no bust."""

from bisect import bisect_left

from exchange.instruments import Instrument
from exchange.listing import Trade
from exchange.venues import Venue


class TradeIndex:
    def __init__(self) -> None:
        self._trades: dict[int, Trade] = {}
        self._ids: dict[Instrument, list[int]] = {}
        self._count = 0
        self._latest: Trade | None = None

    def catch_up(self, trades: dict[int, Trade]) -> None:
        latest = self._latest
        kept = latest is not None and trades.get(latest.sale.trade_id) is latest
        if not kept or trades is not self._trades or self._count > 2 * len(trades):
            self._trades, self._ids, self._count, latest = trades, {}, 0, None
        new: list[Trade] = []
        for trade in reversed(trades.values()):
            if trade is latest:
                break
            new.append(trade)
        for trade in reversed(new):
            ids = self._ids.setdefault(trade.sale.instrument, [])
            ids.insert(bisect_left(ids, trade.sale.trade_id), trade.sale.trade_id)
            self._latest = trade
        self._count += len(new)

    def beside(self, trade: Trade, step: int, venue: Venue | None) -> Trade | None:
        """The instrument's nearest standing trade before it (-1) or after it (1)."""
        ids = self._ids[trade.sale.instrument]
        at = bisect_left(ids, trade.sale.trade_id) + step
        while 0 <= at < len(ids):
            other = self._trades.get(ids[at])
            if (
                other is not None
                and not other.busted
                and (venue is None or venue is other.sale.venue)
            ):
                return other
            at += step
        return None
