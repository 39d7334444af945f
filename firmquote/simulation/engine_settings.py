"""Turns a scenario's dollars and seconds into the settings of the exchange and the gateway."""

import time
from dataclasses import fields
from decimal import Decimal
from typing import Any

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
from firmquote.scenario.members import Account
from firmquote.scenario.stock_venues import parse_step
from firmquote.scenario.venues import Fees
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


def _fees(fees: Fees) -> venues.Fees:
    return venues.Fees(**{kind: price(fee) for kind, fee in fees})


def _stock_venue(name: str, rules: scenario.StockVenue) -> venues.Venue:
    venue = venues.Venue(name, "", trades_stocks=True, dark=rules.dark, fees=_fees(rules.fees))
    if rules.strategies:
        venue.routing = venues.RoutingRule([], [], 0, duration(rules.delay), False)
        for key, strategy in rules.strategies.items():
            steps = [parse_step(text) for text in strategy.steps]
            venue.routing.stepped[key] = venues.Strategy(steps, list(dict.fromkeys(strategy.table)))
    return venue


def _venue(name: str, rules: scenario.Venue, names: list[str]) -> venues.Venue:
    venue = venues.Venue(name, rules.opra_id)
    venue.slide_once = rules.slide == "once"
    venue.hold = duration(rules.hold)
    venue.exhausted_side = ExhaustedSide[constant_name(rules.exhausted_side)]
    venue.fees = _fees(rules.fees)
    venue.exposure = duration(rules.exposure)
    if (improvement := rules.price_improvement) is not None:
        lists = {maker: list(names) for maker, names in improvement.directed.items()}
        venue.price_improvement = venues.PriceImprovementRule(improvement.midpoint, lists)
    if rules.pip is not None:
        venue.pip = venues.PipRule(duration(rules.pip.timer), rules.pip.guarantee_percent)
    if (spreads := rules.complex) is not None:
        venue.complex = venues.ComplexRule(
            duration(spreads.auction), price(spreads.band), spreads.band_percent
        )
    if rules.pro_rata is not None:
        venue.pro_rata = venues.ProRataRule(**rules.pro_rata.model_dump())
    if (exhaust := rules.quote_exhaust) is not None:
        venue.quote_exhaust = venues.QuoteExhaustRule(
            duration(exhaust.timer), _table(exhaust.acceptable_range)
        )
    if (auction := rules.market_exhaust) is not None:
        venue.market_exhaust = venues.MarketExhaustRule(
            duration(auction.timer), auction.repeats, _table(auction.valid_width)
        )
    if (opening := rules.opening) is not None:
        venue.opening = venues.OpeningRule(
            duration(opening.imbalance_timer),
            opening.repeats,
            duration(opening.quote_wait),
            _table(opening.valid_width),
            _table(opening.range_extension),
        )
    if (routing := rules.routing) is not None:
        table = names if routing.table is None else routing.table
        venue.routing = venues.RoutingRule(
            list(routing.strategies),
            [other for other in dict.fromkeys(table) if other != name],
            duration(routing.timer),
            duration(routing.delay),
            routing.customers_only,
        )
    return venue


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
