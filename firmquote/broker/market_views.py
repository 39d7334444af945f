"""Quotes, trades and bars in the data API's letters."""

from typing import Final

from exchange.instruments import Instrument, Series
from exchange.listing import Listing
from exchange.prices import BUY, SECOND, SELL
from exchange.venues import Venue
from firmquote.broker.errors import Json
from firmquote.broker.formats import number, utc
from firmquote.simulation.model.values import Bar
from firmquote.simulation.simulation import Simulation
from firmquote.simulation.tape import Print, to_cent

# The consolidated tape's letters. D stands for every venue that has none, and the outside world.
_LETTERS: Final = {
    "AMEX": "A", "BX": "B", "EDGA": "J", "EDGX": "K", "NYSE": "N", "ARCA": "P", "NASDAQ": "Q",
    "BYX": "Y", "BZX": "Z",
}  # fmt: skip
_SHARES_IN_A_TRADE: Final = 100
_CONTRACTS_IN_A_TRADE: Final = 5


def _letter(venue: Venue | None) -> str:
    if venue is None:
        return "D"
    return _LETTERS.get(venue.name, "D") if venue.trades_stocks else venue.participant


def quote(listing: Listing, now: int) -> Json:
    """The NBBO. An empty side is zero for zero."""
    found: Json = {"t": utc(now), "c": ["R"] if listing.is_stock else " "}
    for side, key in ((BUY, "b"), (SELL, "a")):
        price = listing.best(side)
        books = listing.books_showing(side, price)
        found[key + "p"] = number(price)
        found[key + "s"] = sum(book.side(side).size for book in books)
        found[key + "x"] = _letter(books[0].venue) if books else " "
    return found


def trade(simulation: Simulation, instrument: Instrument, sale: Print) -> Json:
    return {
        "t": utc(sale.time),
        "p": number(sale.price),
        "s": sale.size,
        "x": _letter(simulation.exchange.directory.venues.get(sale.venue)),
        "i": sale.trade_id,
        "c": " " if isinstance(instrument, Series) else [" "],
    }


def last_trade(simulation: Simulation, listing: Listing) -> Json | None:
    sale = simulation.tape.last_sale(listing, simulation.market.now)
    return None if sale is None else trade(simulation, listing.instrument, sale)


def bar(instrument: Instrument, prices: Bar, volume: int) -> Json:
    first, high, low, last = map(to_cent, (prices.open, prices.high, prices.low, prices.close))
    lot = _CONTRACTS_IN_A_TRADE if isinstance(instrument, Series) else _SHARES_IN_A_TRADE
    return {
        "t": utc(prices.time),
        "o": number(first),
        "h": number(high),
        "l": number(low),
        "c": number(last),
        "v": volume,
        "n": -(-volume // lot),
        "vw": number((first + high + low + last) // 4),
    }


def bars(
    simulation: Simulation,
    instrument: Instrument,
    span: int,
    start: int,
    end: int,
    most: int,
    adjusted: bool = False,
) -> list[Json]:
    """Oldest first; with a negative `most`, the last so many."""
    tape, now = simulation.tape, simulation.market.now
    found = tape.bars(instrument, span, start, end, now, most)
    for it in found if adjusted else ():
        factor = tape.dividend_factor(instrument.symbol, it.time + SECOND, now)
        prices = (it.open, it.high, it.low, it.close)
        it.open, it.high, it.low, it.close = (round(price * factor) for price in prices)
    return [bar(instrument, it, tape.volume(instrument, it.time, span, now)) for it in found]


def joined(begins: int, parts: list[Json]) -> Json:
    """One bar from several."""
    volume = sum(part["v"] for part in parts)
    paid = sum(part["vw"] * part["v"] for part in parts)
    return {
        "t": utc(begins),
        "o": parts[0]["o"],
        "h": max(part["h"] for part in parts),
        "l": min(part["l"] for part in parts),
        "c": parts[-1]["c"],
        "v": volume,
        "n": sum(part["n"] for part in parts),
        "vw": round(paid / volume, 4) if volume else parts[-1]["vw"],
    }
