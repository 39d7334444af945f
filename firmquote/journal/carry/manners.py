"""Who took liquidity in a reported trade, which sets its fees. Only the extra tags tell it."""

from collections.abc import Iterator
from itertools import islice, product

from exchange.book import Book
from exchange.events import Event, Repriced
from exchange.orders import Order
from exchange.prices import BUY, SELL
from exchange.rules.outage import OUTAGE
from exchange.rules.waiting import Waiting
from exchange.terms import Liquidity, Sale
from firmquote.journal.carry.deals import Deal, Manner
from firmquote.journal.carry.digests import shuffles
from firmquote.journal.carry.register import Register
from firmquote.journal.outcome import outcome

_MANNERS = [(BUY, False), (SELL, False), (BUY, True), (SELL, True)]
_MOST_TRIES = 256


def guess(deals: list[Deal], tried: list[Deal], trial: list[Event], register: Register) -> None:
    """Gives each deal its likeliest manner. One that the trial also had starts with the trial's."""
    moves = {(each.order_id, each.ranked) for each in trial if isinstance(each, Repriced)}
    by_book: dict[Book, list[Deal]] = {}
    for deal in deals:
        _read_tags(deal)
        homes = [order.book for order in deal.orders.values()]
        if homes[0] is homes[1] and homes[0].venue is deal.sale.venue:
            by_book.setdefault(homes[0], []).append(deal)
        if not (deal.manner_known or deal.had_twin):
            ranks = {side: _newness(it, deal, moves, register) for side, it in deal.orders.items()}
            deal.manner = (BUY if ranks[BUY] > ranks[SELL] else SELL), False
            if not register.in_pips.isdisjoint(deal.orders.values()):
                deal.manner, deal.sale.sale = (BUY, True), Sale.AUCTION
    for book, here in by_book.items():
        for deal in _cross(book, here, tried, moves, register):
            if not deal.manner[1]:
                deal.manner = BUY, True
            if not (deal.had_twin or isinstance(register.episodes.get(book), Waiting)):
                deal.sale.sale = Sale.AUCTION


def _read_tags(deal: Deal) -> None:
    for side, report in deal.reports.items():
        role = report.role()
        if role is Liquidity.AUCTION:
            deal.manner = deal.manner if deal.manner[1] else (BUY, True)
        elif role is not None:
            deal.manner = (side if role is Liquidity.REMOVED else -side), False
        deal.manner_known |= role is not None


def _newness(
    order: Order, deal: Deal, moves: set[tuple[int, int]], register: Register
) -> tuple[int, ...]:
    """The greater is the taker: a trade is at the price of the order that rested."""
    before, price = register.before.get(order), deal.sale.price
    routed = order.book.venue is not deal.sale.venue
    if before is None or before.terms.price != order.terms.price:
        return routed, True, order.turn
    rested = before.resting and before.ranked == price
    moved = (order.id, price) in moves
    return routed, False, not rested, not moved, order.terms.price != price, before.turn


def _cross(
    book: Book, here: list[Deal], tried: list[Deal], moves: set[tuple[int, int]], register: Register
) -> list[Deal]:
    """An auction or an opening is its book's first trades, all at one price."""
    first, price = [], here[0].sale.price
    for deal in here:
        if deal.sale.price != price or (deal.manner_known and not deal.manner[1]):
            break
        first.append(deal)
    if not first or any(deal.manner_known for deal in first):
        return first
    episode = register.episodes.get(book)
    opening = isinstance(episode, Waiting) and episode.name != OUTAGE
    if opening and book.venue.opening is None:
        return first
    if episode is None or not (opening or episode.auction_id):
        return []
    limits = [(order, order.terms.price) for order in first[0].orders.values()]
    rested = [register.before[order] for order, _ in limits if order in register.before]
    if not opening and any(each.resting and each.ranked == price for each in rested):
        return []
    crossed = any(each.manner[1] and each.orders[BUY].book is book for each in tried)
    explained = any(limit == price or (order.id, price) in moves for order, limit in limits)
    return first if crossed or not explained else []


def _guesses(deals: list[Deal]) -> Iterator[list[Manner]]:
    yield [deal.manner for deal in deals]
    yield from ([manner] * len(deals) for manner in _MANNERS)
    yield from map(list, islice(product(_MANNERS[:3], repeat=len(deals)), _MOST_TRIES))


def prove(deals: list[Deal], heads: list[list[Event]], tail: list[Event], digest: int) -> bool:
    """Looks for manners that give the step its recorded digest, which covers every fee."""
    open_ = [deal for deal in deals if not deal.manner_known]
    guessed = [deal.manner for deal in open_]
    for manners in _guesses(open_) if open_ else [guessed]:
        for deal, manner in zip(open_, manners, strict=True):
            deal.manner = manner
        middle = [event for deal in deals for event in deal.events()]
        for head in heads:
            if any(outcome(each) == digest for each in shuffles([*head, *middle, *tail])):
                return True
    for deal, manner in zip(open_, guessed, strict=True):
        deal.manner = manner
    return False
