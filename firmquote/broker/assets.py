"""What is listed: stocks and option contracts."""

from datetime import date, timedelta
from decimal import Decimal
from typing import Annotated, Final, Literal

from msgspec import Meta

from exchange.instruments import SHARES_PER_CONTRACT, Stock
from exchange.listing import Listing
from exchange.prices import DOLLAR, format_price
from firmquote.broker.calls import Call, Terms, listed, route
from firmquote.broker.errors import BrokerError, Json, invalid
from firmquote.broker.formats import asset_class, day_of, named_id

_EXCHANGES: Final = {
    "AMEX": "AMEX",
    "ARCA": "ARCA",
    "NASDAQ": "NASDAQ",
    "NYSE": "NYSE",
    "BZX": "BATS",
}
_SUNDAY: Final = 6


class SeriesFilter(Terms):
    type: Literal["call", "put"] | None = None
    root_symbol: str = ""
    expiration_date: date | None = None
    expiration_date_gte: date | None = None
    expiration_date_lte: date | None = None
    strike_price_gte: Decimal | None = None
    strike_price_lte: Decimal | None = None
    page_token: str = ""


class ContractsQuery(SeriesFilter):
    underlying_symbols: str = ""
    status: Literal["active", "inactive"] = "active"
    style: Literal["american", "european"] | None = None
    limit: Annotated[int, Meta(ge=1, le=10_000)] = 100
    show_deliverables: Literal["false"] = "false"


class AssetsQuery(Terms):
    status: Literal["active", "inactive"] = "active"
    asset_class: Literal["us_equity", "us_option", "crypto"] = "us_equity"
    exchange: str = ""
    attributes: str = ""


def exchange_of(listing: Listing) -> str:
    stock = listing.instrument
    return _EXCHANGES.get(stock.primary, "OTC") if isinstance(stock, Stock) else ""


def _strike_bound(name: str, bound: Decimal | None, default: float) -> float:
    if bound is not None and not bound.is_finite():
        raise invalid(f"{name} must be a number")
    return default if bound is None else float(bound)


def series_of(call: Call, stocks: list[str], query: SeriesFilter) -> list[Listing]:
    """Those that pass and come after the page token, by symbol. No stocks means all."""
    first = max(query.expiration_date or date.min, query.expiration_date_gte or date.min)
    last = min(query.expiration_date or date.max, query.expiration_date_lte or date.max)
    low = _strike_bound("strike_price_gte", query.strike_price_gte, 0)
    high = _strike_bound("strike_price_lte", query.strike_price_lte, float("inf"))
    if query.page_token and asset_class(query.page_token) != "us_option":
        raise invalid("page_token is not one that this route gave")
    found = [
        listing
        for root, listings in call.directory.roots.items()
        if listings and query.root_symbol.upper() in ("", root)
        if not stocks or listings[0].instrument.underlying in stocks
        for listing in listings
        if first <= (series := listing.series()).expiry <= last
        if low <= series.strike / DOLLAR <= high and series.symbol > query.page_token
        if query.type is None or series.call == (query.type == "call")
    ]
    return sorted(found, key=lambda listing: listing.instrument.symbol)


def next_token(found: list[Listing], limit: int) -> str | None:
    return found[limit - 1].instrument.symbol if len(found) > limit else None


def _style(call: Call, listing: Listing) -> str:
    rules = call.simulation.exchange.clearing.rules
    early = rules.delivery and listing.instrument.root not in rules.european
    return "american" if early else "european"


def _name(listing: Listing) -> str:
    if listing.is_stock:
        return listing.instrument.symbol
    series = listing.series()
    kind = "Call" if series.call else "Put"
    return f"{series.root} {series.expiry:%b %d %Y} {series.strike / DOLLAR:g} {kind}"


def _contract(call: Call, listing: Listing) -> Json:
    series, simulation = listing.series(), call.simulation
    closed, close = simulation.tape.last_close(listing, call.now)
    return {
        "id": named_id(series.symbol),
        "symbol": series.symbol,
        "name": _name(listing),
        "status": "active",
        "tradable": True,
        "expiration_date": series.expiry,
        "root_symbol": series.root,
        "underlying_symbol": series.underlying,
        "underlying_asset_id": named_id(series.underlying),
        "type": "call" if series.call else "put",
        "style": _style(call, listing),
        "strike_price": format_price(series.strike).rstrip("0").rstrip("."),
        "multiplier": str(SHARES_PER_CONTRACT),
        "size": str(SHARES_PER_CONTRACT),
        "open_interest": str(listing.open_interest + simulation.outside_interest(series)),
        "open_interest_date": day_of(closed),
        "close_price": format_price(close) if close else None,
        "close_price_date": day_of(closed) if close else None,
    }


@route("GET", "/v2/options/contracts")
async def contracts(call: Call, query: ContractsQuery) -> Json:
    if query.status == "inactive":
        raise invalid("status inactive is not served: the market forgets a series at its expiry")
    stocks = listed(query.underlying_symbols)
    if stocks and call.directory.stocks.keys().isdisjoint(stocks):
        call.directory.stock(stocks[0])  # refuses, and says which there are
    if not (query.expiration_date or query.expiration_date_gte or query.expiration_date_lte):
        today = day_of(call.now)
        query.expiration_date_lte = today + timedelta(days=(_SUNDAY - today.weekday()) or 7)
    found = [it for it in series_of(call, stocks, query) if query.style in (None, _style(call, it))]
    rows = []
    for listing in found[: query.limit]:
        rows.append(_contract(call, listing))
        await call.pause()
    return {"option_contracts": rows, "next_page_token": next_token(found, query.limit)}


@route("GET", "/v2/options/contracts/{symbol}")
async def contract(call: Call, query: Terms) -> Json:
    listing = call.find(call.subject)
    if listing is None or listing.is_stock:
        raise BrokerError(404, f"option contract {call.subject} not found")
    return _contract(call, listing)


def _asset(call: Call, listing: Listing) -> Json:
    symbol, roots = listing.instrument.symbol, call.directory.roots.values()
    has_options = any(each and each[0].instrument.underlying == symbol for each in roots)
    return {
        "id": named_id(symbol),
        "class": asset_class(symbol),
        "exchange": exchange_of(listing),
        "symbol": symbol,
        "name": _name(listing),
        "status": "active",
        "tradable": True,
        "marginable": listing.is_stock,
        "shortable": True,
        "easy_to_borrow": listing.is_stock,
        "fractionable": False,
        "attributes": ["has_options", "options_enabled"] if has_options else [],
    }


@route("GET", "/v2/assets")
async def assets(call: Call, query: AssetsQuery) -> list[Json]:
    classes = {"us_equity": call.directory.stocks, "us_option": call.directory.listings}
    wanted, rows = set(query.attributes.split(",")) - {""}, []
    for listing in list(classes.get(query.asset_class, {}).values()):
        row = _asset(call, listing)
        has_one = not wanted or not wanted.isdisjoint(row["attributes"])
        if has_one and query.status == row["status"] and query.exchange in ("", row["exchange"]):
            rows.append(row)
        await call.pause()
    return rows


@route("GET", "/v2/assets/{symbol}")
async def asset(call: Call, query: Terms) -> Json:
    listing = call.find(call.subject)
    if listing is None:
        raise BrokerError(404, f"asset not found for {call.subject}")
    return _asset(call, listing)
