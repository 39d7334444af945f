"""The Investor Support Program, NASDAQ Rule 7014 as SR-NASDAQ-2010-153 amends it.

A port is a SenderCompID, and the rule's member is the firm that it belongs to.
"""

from collections import Counter
from datetime import date
from fractions import Fraction

from exchange.prices import format_price
from firmquote.common import new_york
from firmquote.reports.scope import NotFoundError, Scope, grouped, total
from firmquote.reports.tables import Row, Table, booleans, numbers, percent, quotient, table, texts
from firmquote.scenario.reports import InvestorSupport
from firmquote.simulation import engine_settings
from firmquote.simulation.gather import liquidity
from firmquote.simulation.gather.ledger import Day

_EXCLUDED = [liquidity.PEGGED, liquidity.ODD_LOT, liquidity.CANNOT_REST, liquidity.TOOK_ONLY]
_ORDERS = numbers(entered="Entered", executed="Executed")
_FIRM_COLUMNS = [
    *texts(firm="Firm"),
    *_ORDERS,
    *numbers(ratio="Ratio", full_days="Full days", daily_liquidity="Daily liquidity"),
    *booleans(eligible="Eligible"),
    *numbers(credit="Credit ($)"),
    *texts(reason="Reason"),
]
_CREDIT_COLUMNS = [
    *texts(firm="Firm"),
    *numbers(firm_shares="Firm's shares", participation_percent="Of volume (%)"),
    *numbers(baseline="Baseline", above_baseline="Above baseline"),
    *numbers(earning_shares="Earning shares", credit="Credit ($)"),
]
_PORT_COLUMNS = [
    *texts(firm="Firm", port="Port"),
    *_ORDERS,
    *numbers(pegged="Pegged", odd_lot="Odd lot", cannot_rest="Cannot rest", took_only="Took only"),
    *numbers(port_shares="Shares added"),
]
_DAY_COLUMNS = [
    *texts(day="Day"),
    *booleans(full_day="Full day"),
    *_ORDERS,
    *numbers(port_shares="Shares added", volume="Consolidated volume"),
]


def build(scope: Scope) -> tuple[list[Table], list[str]]:
    settings, days = scope.scenario.reports.isp, scope.days()
    if settings.venue not in scope.scenario.stock_venues:
        names = ", ".join(scope.scenario.stock_venues) or "none"
        raise NotFoundError(f"reports.isp.venue: {settings.venue} is not one of {names}")
    firms: list[Row] = []
    ports: list[Row] = []
    shown: list[str] = []
    for firm, members in sorted(grouped(scope.exchange.directory.members, scope.firm_of).items()):
        designated = sorted(filter(scope.reporter.liquidity.is_port, members))
        if designated and scope.has_member(*members):
            shown += designated
            firms.append(_firm_row(scope, firm, members))
            ports += [
                {"firm": firm, "port": port, **_order_row(_counts(days, [port]))}
                for port in designated
            ]
    daily: list[Row] = [
        {
            "day": day.name,
            "full_day": _is_full(scope, day),
            "volume": day.stock_volume,
            **_order_row(_counts([day], shown)),
        }
        for day in days
    ]
    tables = [
        table("firms", "Eligibility", _FIRM_COLUMNS, firms),
        table("credits", "Credit", _CREDIT_COLUMNS, firms),
        table("ports", "Designated ports, and the orders left out", _PORT_COLUMNS, ports),
        table("days", "Day by day", _DAY_COLUMNS, daily),
    ]
    ratio, shares = _conditions(settings)
    return tables, [
        f"Designated ports on {settings.venue}: {', '.join(settings.ports) or 'none'}.",
        f"A firm needs a ratio {ratio} and daily liquidity of {shares}. The filing's wording of"
        " both is ambiguous, so they are settings, under reports.isp.",
    ]


def _counts(days: list[Day], members: list[str]) -> Counter[str]:
    return total(day.liquidity.get(member, {}) for day in days for member in members)


def _is_full(scope: Scope, day: Day) -> bool:
    clock = scope.scenario.clock
    closes_early = clock.calendar == "new-york" and clock.half_day_close < clock.close
    half_day = closes_early and new_york.is_half_day(date.fromisoformat(day.name))
    return not (half_day or day.interrupted)


def _entered(counts: Counter[str]) -> int:
    return counts[liquidity.EXECUTED] + counts[liquidity.UNEXECUTED]


def _order_row(counts: Counter[str]) -> Row:
    row: Row = {name: counts[name] for name in (liquidity.EXECUTED, *_EXCLUDED, "port_shares")}
    return row | {"entered": _entered(counts)}


def _conditions(settings: InvestorSupport) -> tuple[str, str]:
    ratio, shares = f"{settings.ratio_threshold:f}", f"{settings.liquidity_threshold:,} shares"
    if settings.literal_thresholds:
        return f"of {ratio} or above", f"at most {shares}"
    return f"below {ratio}", f"at least {shares}"


def _shortfalls(
    settings: InvestorSupport, counts: Counter[str], shares: int, days: int
) -> list[str]:
    """Compares exact values, so that rounding never decides."""
    literal, (wanted_ratio, wanted_shares) = settings.literal_thresholds, _conditions(settings)
    found: list[str] = []
    if not counts[liquidity.EXECUTED]:
        found.append("no order executed")
    else:
        ratio = Fraction(_entered(counts), counts[liquidity.EXECUTED])
        if (ratio < Fraction(settings.ratio_threshold)) == literal:
            found.append(f"needs a ratio {wanted_ratio}")
    limit = settings.liquidity_threshold * days
    if not days:
        found.append("no full trading day")
    elif shares > limit if literal else shares < limit:
        found.append(f"needs {wanted_shares} a day")
    return found


def _firm_row(scope: Scope, firm: str, members: list[str]) -> Row:
    settings, days = scope.scenario.reports.isp, scope.days()
    counts, volume = _counts(days, members), sum(day.stock_volume for day in days)
    full_days = [day for day in days if _is_full(scope, day)]
    on_full_days = _counts(full_days, members)["port_shares"]
    shortfalls = _shortfalls(settings, counts, on_full_days, len(full_days))
    if firm in settings.baseline_percent:
        baseline = round(settings.baseline_percent[firm] * volume / 100)
    else:
        baseline = settings.baseline_shares * len(days)
    above = max(counts["shares"] - baseline, 0)
    credited = 0 if shortfalls else min(above, counts["earning_shares"])
    if not (shortfalls or above):
        reason: str | None = "adds nothing above its baseline"
    else:
        reason = "; ".join(shortfalls) or None
    return _order_row(counts) | {
        "firm": firm,
        "ratio": quotient(_entered(counts), counts[liquidity.EXECUTED]),
        "full_days": len(full_days),
        "daily_liquidity": quotient(on_full_days, len(full_days)),
        "eligible": not shortfalls,
        "reason": reason,
        "firm_shares": counts["shares"],
        "participation_percent": percent(counts["shares"], volume, 4),
        "baseline": baseline,
        "above_baseline": above,
        "earning_shares": counts["earning_shares"],
        "credit": format_price(credited * engine_settings.price(settings.credit)),
    }
