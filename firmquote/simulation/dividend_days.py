"""Pays each dividend at the moment when the stock's value drops by it."""

from functools import partial

from exchange.commands import PayDividend
from exchange.timers import NEVER
from firmquote.simulation.market import Market
from firmquote.simulation.model.values import Values


def plan_dividends(market: Market, values: Values) -> None:
    for symbol in market.exchange.directory.stocks:
        _plan(market, values, symbol)


def _plan(market: Market, values: Values, symbol: str) -> None:
    """Being planned long before, it goes ahead of whatever makers do at that moment."""
    due = values.next_dividend(symbol, market.now)
    if due < NEVER:
        market.schedule(due, partial(_pay, market, values, symbol))


def _pay(market: Market, values: Values, symbol: str) -> None:
    _plan(market, values, symbol)
    amount = values.dividend_at(symbol, market.now)
    if amount:
        market.submit(PayDividend(symbol, amount))
