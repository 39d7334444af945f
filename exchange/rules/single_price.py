"""Trading many orders at one price, as openings and auctions do."""

from itertools import groupby

from exchange.book import Book
from exchange.matcher import Matcher
from exchange.orders import Order
from exchange.prices import BUY, SELL, any_price, beyond, reaches
from exchange.rules.allocation import Shares, allocate
from exchange.terms import Sale
from exchange.venues import PriceTable


class Cross:
    """What would trade at a price, and what is priced through it but would not."""

    def __init__(self, orders: list[Order], price: int) -> None:
        self.price = price
        self.matched = min(size_at(orders, BUY, price), size_at(orders, SELL, price))
        self.side = 0
        self.unmatched = 0
        for side in (BUY, SELL):
            through = size_at(orders, side, price + side)
            if through > self.matched:
                self.side = side
                self.unmatched = through - self.matched


def size_at(orders: list[Order], side: int, price: int) -> int:
    size = 0
    for order in orders:
        if order.side == side and reaches(side, order.limit, price):
            size += order.open
    return size


def best_cross(book: Book, orders: list[Order], low: int, high: int) -> Cross:
    """The price from low to high that trades the most.

    Among equals it takes the midpoint of those that leave no imbalance, rounded toward the
    last sale, or in a stock the nearest to the reference price. If all leave one, it goes as
    far as it may in the imbalance's direction.
    """
    prices = {low, high} | {order.limit for order in orders if low < order.limit < high}
    crosses = [Cross(orders, price) for price in sorted(prices)]
    most = max(cross.matched for cross in crosses)
    tied = [cross for cross in crosses if cross.matched == most]
    balanced = [cross.price for cross in tied if cross.unmatched == 0]
    if not balanced:
        return tied[-1] if tied[-1].side == BUY else tied[0]
    if book.listing.is_stock:
        return Cross(orders, min(max(_reference(book, orders), balanced[0]), balanced[-1]))
    return Cross(orders, _on_tick(book, orders, (balanced[0] + balanced[-1]) // 2))


def limit_range(book: Book, orders: list[Order]) -> tuple[int, int]:
    """The lowest and highest limits; with none, and in a stock, the reference price counts too."""
    limits = [order.limit for order in orders if order.limit != any_price(order.side)]
    if not limits or book.listing.is_stock:
        limits.append(_reference(book, orders))
    return min(limits), max(limits)


def _reference(book: Book, orders: list[Order]) -> int:
    reference = book.listing.reference_price()
    return reference and _on_tick(book, orders, reference)


def _on_tick(book: Book, orders: list[Order], price: int) -> int:
    """Rounds toward the last sale. Where that does not decide, in the oldest party's favour."""
    last = book.listing.last_price
    if last and last != price:
        return book.ticks.round_back(SELL if last > price else BUY, price)
    able = [order for order in orders if reaches(order.side, order.limit, price)]
    oldest = min(able, key=lambda order: order.turn, default=None)
    return book.ticks.round_back(BUY if oldest is None else oldest.side, price)


def quote_range(book: Book, valid_width: PriceTable) -> tuple[int, int, list[str]]:
    """The lowest bid and highest offer of the valid-width quotes, and who made them."""
    low, high = any_price(BUY), 0
    makers: list[str] = []
    for name, quote in book.quotes.items():
        if quote.bid is not None and quote.offer is not None:
            bid, offer = quote.bid.terms.price, quote.offer.terms.price
            if offer - bid <= valid_width.at(bid):
                low, high = min(low, bid), max(high, offer)
                makers.append(name)
    return low, high, makers


def by_priority(orders: list[Order], side: int, price: int) -> list[Order]:
    """The orders on one side that reach the price: market orders, then by price and time."""
    eligible = [o for o in orders if o.side == side and o.open and reaches(side, o.limit, price)]
    return sorted(eligible, key=lambda order: -side * order.limit)


def priced_through(order: Order, price: int) -> bool:
    return beyond(order.side, order.limit, price)


def execute(matcher: Matcher, book: Book, orders: list[Order], price: int, sale: Sale) -> None:
    volume = Cross(orders, price).matched
    sells = _shares(book, by_priority(orders, SELL, price), volume)
    sells.reverse()
    for buyer, wanted in _shares(book, by_priority(orders, BUY, price), volume):
        while wanted:
            seller, offered = sells.pop()
            size = min(wanted, offered)
            matcher.cross(buyer, seller, price, size, sale)
            wanted -= size
            if offered > size:
                sells.append((seller, offered - size))


def _shares(book: Book, ranked: list[Order], volume: int) -> Shares:
    shares: Shares = []
    for _, equals in groupby(ranked, key=lambda order: order.limit):
        for order, size in allocate(list(equals), volume, book.venue):
            shares.append((order, size))
            volume -= size
    return shares
