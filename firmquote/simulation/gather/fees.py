"""Splits each member's fees by venue, root and kind. The exchange's accounts hold only the sum."""

from typing import Any, Final

from exchange.events import Filled, Traded
from exchange.matcher import Matcher
from exchange.orders import Order
from exchange.prices import times
from exchange.terms import Liquidity

KINDS: Final = ("maker", "taker", "auction", "routing")
_MAKER: Final = 0
_TAKER: Final = 1
_AUCTION: Final = 2
_ROUTING: Final = 3
_NEITHER: Final = 0


class FeeSplit:
    def __init__(self, matcher: Matcher) -> None:
        self._matcher = matcher
        # By member, venue and root, an amount for each of KINDS.
        self.sums: dict[tuple[str, str, str], list[int]] = {}
        # By trade that can still be busted, the side that added liquidity.
        self._adders: dict[int, int] = {}
        self._adder = _NEITHER

    def hear_fill(self, fill: Filled) -> None:
        if fill.liquidity is Liquidity.ADDED:
            self._adder = fill.terms.side

    def hear_trade(self, sale: Traded) -> None:
        """A trade comes right after its two fills."""
        self._adders[sale.trade_id] = self._adder
        self._adder = _NEITHER
        self.charge(sale, sale.size)
        trades = self._matcher.trades
        if len(self._adders) > 2 * len(trades):
            self._adders = {key: side for key, side in self._adders.items() if key in trades}

    def renumber(self, old: int, new: int) -> None:
        if old in self._adders:
            self._adders[new] = self._adders.pop(old)

    def charge(self, sale: Traded, size: int) -> None:
        """A negative size hands the fees back."""
        trade, adder = self._matcher.trades.get(sale.trade_id), self._adders.get(sale.trade_id)
        if trade is not None and adder is not None:
            self._charge(trade.buyer, sale, adder, trade.buyer_fee, size)
            self._charge(trade.seller, sale, adder, trade.seller_fee, size)

    def _charge(self, order: Order, sale: Traded, adder: int, rate: int, size: int) -> None:
        key = (order.member.name, sale.venue.name, sale.instrument.root)
        sums = self.sums.get(key)
        if sums is None:
            sums = self.sums[key] = [0] * len(KINDS)
        home = order.home.venue
        if home is not sale.venue:
            sums[_ROUTING] += home.fees.routing * size
            rate -= home.fees.routing
        kind = _AUCTION if adder == _NEITHER else _MAKER if adder == order.side else _TAKER
        sums[kind] += times(rate, size)

    def state(self) -> dict[str, Any]:
        return {
            "sums": [[list(key), list(sums)] for key, sums in self.sums.items()],
            "trades": list(self._adders),
            "adders": list(self._adders.values()),
        }

    def restore(self, state: dict[str, Any]) -> None:
        self.sums = {(key[0], key[1], key[2]): list(sums) for key, sums in state["sums"]}
        self._adders = dict(zip(state["trades"], state["adders"], strict=True))
