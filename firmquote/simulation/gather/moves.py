"""When each market maker price improving order last moved to the NBBO."""

from typing import Any, Final

from exchange.engine import Exchange
from exchange.events import OrderEvent
from exchange.prices import reaches

NO_MOVE: Final = 0


class Move:
    def __init__(self, maker: str, price: int, time: int) -> None:
        self.maker = maker
        self.price = price
        self.time = time


class Moves:
    def __init__(self, exchange: Exchange) -> None:
        self._exchange = exchange
        self._by_order: dict[int, Move] = {}

    def priced(self, event: OrderEvent, now: int) -> None:
        """A new size or hidden price is no move. Nor is it one if the NBBO comes to the order."""
        terms = event.terms
        last = self._by_order.get(event.order_id)
        order = self._exchange.directory.members[terms.member].orders.get(terms.client_id)
        if order is not None and (last is None or last.price != terms.price):
            best = order.book.listing.best(terms.side)
            at_nbbo = best > 0 and reaches(terms.side, terms.price, best)
            self._by_order[order.id] = Move(terms.member, terms.price, now if at_nbbo else NO_MOVE)

    def ended(self, order_id: int) -> None:
        self._by_order.pop(order_id, None)

    def there_since(self, order_ids: list[int]) -> int:
        """A maker that was at the NBBO already does not move there by adding an order."""
        moves = [self._by_order.get(order_id) for order_id in order_ids]
        return min([NO_MOVE if move is None else move.time for move in moves], default=NO_MOVE)

    def state(self) -> list[list[Any]]:
        return [[key, move.maker, move.price, move.time] for key, move in self._by_order.items()]

    def restore(self, state: list[list[Any]]) -> None:
        self._by_order = {row[0]: Move(row[1], row[2], row[3]) for row in state}
