"""Latest quotes, trades and snapshots, of stocks and of options."""

from collections.abc import Callable
from typing import Annotated, Final, Literal

from msgspec import Meta

from exchange.instruments import root_of
from exchange.listing import Listing
from firmquote.broker import market_views as views
from firmquote.broker.assets import SeriesFilter, next_token, series_of
from firmquote.broker.calls import Call, Terms, listed, route
from firmquote.broker.errors import BrokerError, Json, invalid
from firmquote.broker.formats import read_time
from firmquote.simulation.model.variance_clock import DAY, MINUTE
from firmquote.web.chain_figures import ChainFigures
from firmquote.web.reach import look, looking

_GREEKS: Final = ("delta", "gamma", "theta", "vega", "rho")

StockFeed = Literal["iex", "sip"]  # each is the whole market here
OptionFeed = Literal["indicative", "opra"]
PageSize = Annotated[int, Meta(ge=1, le=1000)]
View = Callable[[Call, Listing], Json | None]


class StockQuery(Terms):
    feed: StockFeed = "sip"
    currency: Literal["USD"] = "USD"


class StocksQuery(StockQuery, kw_only=True):
    symbols: str


class OptionsQuery(Terms):
    symbols: str
    feed: OptionFeed = "opra"


class SnapshotsQuery(OptionsQuery):
    limit: PageSize = 100
    page_token: str = ""
    updated_since: str = ""


class ChainQuery(SeriesFilter):
    feed: OptionFeed = "opra"
    limit: PageSize = 100
    updated_since: str = ""


def stocks_named(call: Call, symbols: str) -> list[Listing]:
    """One that is not listed is left out, as at the broker."""
    if wrong := [name for name in listed(symbols) if root_of(name)]:
        raise invalid(f"symbols: {wrong[0]} is an option, and this route is for stocks")
    return [it for name in listed(symbols) if (it := call.directory.stocks.get(name))]


def series_named(call: Call, symbols: str) -> list[Listing]:
    if wrong := [name for name in listed(symbols) if not root_of(name)]:
        raise invalid(f"symbols: {wrong[0]} is not an option symbol, such as SPY270115C00500000")
    return [it for name in listed(symbols) if (it := call.directory.listings.get(name))]


def stock_in_path(call: Call) -> Listing:
    stock = call.directory.stocks.get(call.subject.upper())
    if stock is None:
        raise BrokerError(404, f"no stock {call.subject}; GET /v2/assets lists them")
    return stock


async def _each(call: Call, listings: list[Listing], view: View) -> Json:
    found: Json = {}
    for listing in looking(call.runtime, listings):
        if (row := view(call, listing)) is not None:
            found[listing.instrument.symbol] = row
        await call.pause()
    return found


def _quote(call: Call, listing: Listing) -> Json:
    return views.quote(listing, call.now)


def _trade(call: Call, listing: Listing) -> Json | None:
    return views.last_trade(call.simulation, listing)


def _minute_bar(call: Call, listing: Listing) -> Json | None:
    """The last that is complete."""
    found = views.bars(call.simulation, listing.instrument, MINUTE, 0, call.now - MINUTE, -1)
    return found[0] if found else None


def _stock_snapshot(call: Call, listing: Listing) -> Json:
    days = views.bars(call.simulation, listing.instrument, DAY, 0, call.now, -2)
    before, today = [None, None, *days][-2:]  # a recording has nothing before its first day
    return {
        "latestQuote": _quote(call, listing),
        "latestTrade": _trade(call, listing),
        "minuteBar": _minute_bar(call, listing),
        "dailyBar": today,
        "prevDailyBar": before,
    }


def _serve_stocks(many: str, one: str, key: str, view: View) -> None:
    """Each view has a route for a list of symbols, and one for a single stock."""

    @route("GET", f"/v2/stocks/{many}")
    async def of_many(call: Call, query: StocksQuery) -> Json:
        found = await _each(call, stocks_named(call, query.symbols), view)
        return {key + "s": found} if key else found

    @route("GET", f"/v2/stocks/{{symbol}}/{one}")
    async def of_one(call: Call, query: StockQuery) -> Json:
        stock = stock_in_path(call)
        look(call.runtime, [stock])
        found = view(call, stock)
        return {"symbol": stock.instrument.symbol} | ({key: found} if key else found or {})


_serve_stocks("quotes/latest", "quotes/latest", "quote", _quote)
_serve_stocks("trades/latest", "trades/latest", "trade", _trade)
_serve_stocks("bars/latest", "bars/latest", "bar", _minute_bar)
_serve_stocks("snapshots", "snapshot", "", _stock_snapshot)


@route("GET", "/v1beta1/options/quotes/latest")
async def option_quotes(call: Call, query: OptionsQuery) -> Json:
    return {"quotes": await _each(call, series_named(call, query.symbols), _quote)}


@route("GET", "/v1beta1/options/trades/latest")
async def option_trades(call: Call, query: OptionsQuery) -> Json:
    return {"trades": await _each(call, series_named(call, query.symbols), _trade)}


async def _snapshots(call: Call, found: list[Listing], limit: int, since: str) -> Json:
    if since and read_time("updated_since", since) > call.now:  # every quote is of this moment
        found = []
    figures: dict[str, ChainFigures] = {}

    def snapshot(call: Call, listing: Listing) -> Json:
        name = listing.instrument.underlying
        if name not in figures:
            look(call.runtime, [stock := call.directory.stock(name)])
            figures[name] = ChainFigures(call.simulation, stock)
        row, worked = {"latestQuote": _quote(call, listing)}, figures[name].of(listing)
        if sale := _trade(call, listing):
            row["latestTrade"] = sale
        if worked["implied_volatility"] is not None:
            row["impliedVolatility"] = worked["implied_volatility"]
            row["greeks"] = {greek: worked[greek] for greek in _GREEKS}
        return row

    rows = await _each(call, found[:limit], snapshot)
    return {"snapshots": rows, "next_page_token": next_token(found, limit)}


@route("GET", "/v1beta1/options/snapshots")
async def option_snapshots(call: Call, query: SnapshotsQuery) -> Json:
    if query.page_token and not root_of(query.page_token):
        raise invalid("page_token is not one that this route gave")
    named = sorted(series_named(call, query.symbols), key=lambda it: it.instrument.symbol)
    found = [each for each in named if each.instrument.symbol > query.page_token]
    return await _snapshots(call, found, query.limit, query.updated_since)


@route("GET", "/v1beta1/options/snapshots/{underlying}")
async def chain(call: Call, query: ChainQuery) -> Json:
    found = series_of(call, [stock_in_path(call).instrument.symbol], query)
    return await _snapshots(call, found, query.limit, query.updated_since)
