"""Turns a scenario's dollars and seconds into the settings of the exchange and the gateway."""

import time
from collections.abc import Callable
from copy import deepcopy
from dataclasses import fields
from decimal import Decimal
from typing import Any, Final

from exchange import venues
from exchange.clearing.rules import ClearingRules
from exchange.commands import ListStock
from exchange.instruments import Stock
from exchange.prices import DOLLAR, SECOND
from exchange.rules.erroneous import ReviewRule
from exchange.terms import ExhaustedSide, SelfTrade
from feeds.feed import FeedSettings
from firmquote import scenario
from firmquote.common.enum_names import constant_name
from firmquote.common.new_york import to_nanoseconds
from firmquote.scenario.erroneous import ErroneousTrades
from firmquote.scenario.fields import Dollars, Fee, Section, Table
from firmquote.scenario.members import Account
from firmquote.scenario.stock_venues import parse_step
from firmquote.scenario.venues import Fees, Seconds
from gateway.session.members import Profile, Roster
from gateway.wire.limits import Limits


def price(dollars: Decimal) -> int:
    return int(dollars * DOLLAR)


def duration(seconds: Decimal) -> int:
    return round(seconds * SECOND)


def start_time(market: scenario.Scenario) -> int:
    start = market.clock.start
    # In whole microseconds, so that the time which the clock shows can start the same market.
    return to_nanoseconds(start) if start else time.time_ns() // 1000 * 1000


def _table(rows: list[tuple[Decimal, Decimal]]) -> venues.PriceTable:
    return venues.PriceTable([(price(start), price(amount)) for start, amount in rows])


def build_venues(market: scenario.Scenario) -> list[venues.Venue]:
    options = [_venue(name, rules, list(market.venues)) for name, rules in market.venues.items()]
    return options + [_stock_venue(name, rules) for name, rules in market.stock_venues.items()]


def default_venues(market: scenario.Scenario) -> list[str]:
    stocks = [market.default_stock_venue or name for name in market.stock_venues]
    return [market.default_venue, *stocks[:1]]


def build_stocks(market: scenario.Scenario) -> list[ListStock]:
    return [
        ListStock(
            Stock(symbol, stock.primary or default_venues(market)[-1]),
            price(stock.previous_close or stock.price),
            price(stock.price),
        )
        for symbol, stock in market.stocks.items()
    ]


_UNITS: Final[list[tuple[object, Callable[[Any], Any]]]] = [
    (Seconds, duration),
    (Dollars, price),
    (Fee, price),
    (Table, _table),
]
_RENAMED: Final = {"opra_id": "participant", "directed": "lists"}


def _settings(table: Section) -> dict[str, Any]:
    return {_RENAMED.get(key, key): _setting(table, key, value) for key, value in table}


def _setting(table: Section, key: str, value: object) -> object:
    if isinstance(value, Section):
        return _rule(value)
    for unit, convert in _UNITS:
        if type(table).__annotations__[key] is unit:
            return convert(value)
    if isinstance(value, Decimal):
        raise TypeError(f"{type(table).__name__}.{key} has no unit; declare it Seconds or Dollars")
    return deepcopy(value)  # the market may change a list while it runs


def _rule(table: Section) -> Any:
    kind = "Fees" if isinstance(table, Fees) else f"{type(table).__name__}Rule"
    return getattr(venues, kind)(**_settings(table))


def _stock_venue(name: str, rules: scenario.StockVenue) -> venues.Venue:
    venue = venues.Venue(name, "", trades_stocks=True, dark=rules.dark, fees=_rule(rules.fees))
    if rules.strategies:
        venue.routing = venues.RoutingRule([], [], 0, duration(rules.delay), False)
        for key, strategy in rules.strategies.items():
            steps = [parse_step(text) for text in strategy.steps]
            venue.routing.stepped[key] = venues.Strategy(steps, list(dict.fromkeys(strategy.table)))
    return venue


def _venue(name: str, rules: scenario.Venue, names: list[str]) -> venues.Venue:
    if (routing := rules.routing) is not None:
        listed = dict.fromkeys(names if routing.table is None else routing.table)
        table = [other for other in listed if other != name]
        rules = rules.model_copy(update={"routing": routing.model_copy(update={"table": table})})
    settings = _settings(rules)
    settings["slide_once"] = settings.pop("slide") == "once"
    settings["exhausted_side"] = ExhaustedSide[constant_name(rules.exhausted_side)]
    return venues.Venue(name, **settings)


def build_clearing_rules(market: scenario.Scenario) -> ClearingRules:
    delivery = market.clearing.settlement == "delivery"
    return ClearingRules(delivery, market.european_roots(), market.seed)


def build_review_rule(rule: ErroneousTrades) -> ReviewRule:
    return ReviewRule(_table(rule.stock_percent), _table(rule.option_amount), duration(rule.window))


def build_roster(market: scenario.Scenario, reserved: list[str]) -> Roster:
    profiles = []
    for pattern, member in market.members.items():
        settings = member.model_dump(exclude={"account"}) | _account(member.account)
        settings["self_trade"] = SelfTrade[constant_name(member.self_trade)]
        settings["price_collar"] = price(member.price_collar)
        profiles.append(Profile(pattern, **settings))
    default = Profile("", **_account(market.default_account)) if market.default_account else None
    return Roster(profiles, market.fix.closed_list, reserved, default)


def _account(account: Account | None) -> dict[str, Any]:
    return {} if account is None else account.model_dump() | {"cash": price(account.cash)}


def build_limits(fix: scenario.Fix) -> Limits:
    values = {field.name: getattr(fix, field.name) for field in fields(Limits)}
    return Limits(**{k: duration(v) if isinstance(v, Decimal) else v for k, v in values.items()})


def build_feed_settings(feed: scenario.Feed) -> FeedSettings:
    return FeedSettings(**{field.name: getattr(feed, field.name) for field in fields(FeedSettings)})
