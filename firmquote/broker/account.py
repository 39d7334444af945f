"""The account's figures, its settings and its history."""

import re
from datetime import date, time, timedelta
from typing import Final, Literal

from exchange.clearing.account import Balances
from exchange.prices import SECOND
from firmquote.broker.calls import Call, Terms, route
from firmquote.broker.errors import BrokerError, Json, invalid
from firmquote.broker.formats import day_of, named_id, read_time, stamp
from firmquote.common import new_york
from firmquote.web.reach import act
from firmquote.web.valuation import cents

_PERIOD: Final = re.compile(r"([1-9][0-9]{0,2})([DWMA])")
_DAYS: Final = {"D": 1, "W": 7, "M": 30, "A": 365}


class HistoryQuery(Terms):
    period: str = ""
    timeframe: Literal["1D"] = "1D"
    start: str = ""
    end: str = ""
    date_end: str = ""
    # These three shape only the timeframes within a day.
    intraday_reporting: Literal["market_hours", "extended_hours", "continuous"] = "market_hours"
    pnl_reset: Literal["per_day", "no_reset"] = "per_day"
    extended_hours: bool = False
    cashflow_types: Literal["NONE"] = "NONE"


def account_id(call: Call) -> str:
    return named_id(f"account {call.name}")


def _balances(call: Call) -> tuple[str, Balances]:
    found = act(call.runtime, lambda controls: controls.balances(call.name))
    if found is None:
        remedy = "give it one in the scenario, with default_account or members.NAME.account"
        raise BrokerError(403, f"{call.name} has no account; {remedy}")
    return found


def _multiplier(margin: str) -> int:
    return 1 if margin == "cash" else 2


@route("GET", "/v2/account")
async def account(call: Call, query: Terms) -> Json:
    margin, it = _balances(call)
    free, level = max(it.buying_power, 0), call.profile.options_level
    for_stock = cents(free * _multiplier(margin))
    return {
        "id": account_id(call),
        "account_number": call.name,
        "status": "ACTIVE",
        "currency": "USD",
        "created_at": stamp(call.simulation.start),
        "cash": cents(it.cash),
        "equity": cents(it.equity),
        "portfolio_value": cents(it.equity),
        "last_equity": cents(it.last_equity),
        "long_market_value": cents(it.long_value),
        "short_market_value": cents(it.short_value),
        "position_market_value": cents(it.long_value - it.short_value),
        "initial_margin": cents(it.requirement),
        "maintenance_margin": cents(it.requirement),
        "multiplier": str(_multiplier(margin)),
        "buying_power": for_stock,
        "regt_buying_power": for_stock,
        "effective_buying_power": for_stock,
        "options_buying_power": cents(free),
        "non_marginable_buying_power": cents(free),
        "options_approved_level": level,
        "options_trading_level": level,
        "shorting_enabled": margin != "cash",
        # The market has no day-trading rule, unpaid fees or blocks.
        "daytrading_buying_power": "0",
        "daytrade_count": 0,
        "pattern_day_trader": False,
        "accrued_fees": "0",
        "trading_blocked": False,
        "transfers_blocked": False,
        "account_blocked": False,
        "trade_suspended_by_user": False,
    }


@route("GET", "/v2/account/configurations")
async def configurations(call: Call, query: Terms) -> Json:
    margin, _ = _balances(call)
    return {
        "max_margin_multiplier": str(_multiplier(margin)),
        "max_options_trading_level": call.profile.options_level,
        "no_shorting": margin == "cash",
        "fractional_trading": False,
        "suspend_trade": False,
        "ptp_no_exception_entry": False,
        "trade_confirm_email": "none",
    }


def _days(call: Call, query: HistoryQuery) -> tuple[date, date]:
    period, end = _PERIOD.fullmatch(query.period or "1M"), query.end or query.date_end
    if period is None:
        raise invalid("period: write a number and D, W, M or A, such as 1M")
    if query.period and query.start and end:
        raise invalid("give two of start, end and period at most")
    length = timedelta(days=int(period[1]) * _DAYS[period[2]] - 1)
    last = day_of(read_time("end", end) if end else call.now)
    if not query.start:
        return last - length, last
    first = day_of(read_time("start", query.start))
    if first > last:
        raise invalid("start is after end")
    return first, first + length if query.period else last


@route("GET", "/v2/account/portfolio/history")
async def history(call: Call, query: HistoryQuery) -> Json:
    """Equity at each close, and for a day that is under way its equity now."""
    first, last = _days(call, query)
    _, balances = _balances(call)
    member, closes = call.member, dict(call.page.closes)
    if call.simulation.tape.is_open(call.now):
        closes[day_of(call.now).toordinal()] = balances.equity
    earlier = [equity for day, equity in closes.items() if day < first.toordinal()]
    opening = member.settings.cash if member.account is None else member.account.opening
    base = float(cents(earlier[-1] if earlier else opening))
    days = [day for day in closes if first.toordinal() <= day <= last.toordinal()]
    equities = [float(cents(closes[day])) for day in days]
    return {
        "timestamp": [new_york.at(date.fromordinal(day), time()) // SECOND for day in days],
        "equity": equities,
        "profit_loss": [round(each - base, 2) for each in equities],
        "profit_loss_pct": [round(each / base - 1, 6) if base else None for each in equities],
        "base_value": base,
        "timeframe": query.timeframe,
    }
