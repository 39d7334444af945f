"""The monthly report on the directed order pilot, with the ten figures of SR-BATS-2011-009."""

from collections import Counter
from collections.abc import Callable

from exchange.prices import DOLLAR
from firmquote.reports import flow
from firmquote.reports.flow import Flow
from firmquote.reports.scope import Scope, grouped
from firmquote.reports.tables import (
    Row,
    Table,
    booleans,
    numbers,
    percent,
    quotient,
    table,
    texts,
)
from firmquote.simulation.gather.arrival import MILLION
from firmquote.simulation.gather.directed import NO_MAKER
from firmquote.simulation.gather.ledger import QuoteSums
from firmquote.simulation.gather.quotes import DEPTH_LEVELS

# The filing's own numbers.
_FIGURES = [
    (1, "directed_orders", "Directed orders submitted"),
    (2, "mmpi_orders", "Market maker price improving (MMPI) orders submitted"),
    (3, "sender_types", "Types of participant that sent directed orders"),
    (4, "makers", "Market makers that took part"),
    (5, "maker_at_nbbo_percent", "Maker at the NBBO when a directed order arrived (%)"),
    (6, "other_orders", "Other orders that directed orders traded with"),
    (7, "mmpi_percent", "Mean part of a directed order that traded with an MMPI order (%)"),
    (8, "improved_percent", "Directed orders that got price improvement (%)"),
    (9, "improvement", "Mean price improvement per improved contract ($)"),
    (10, "quote_at_nbbo_percent", "Time that the venue's bids and offers were at the NBBO (%)"),
    (10, "spread", "Mean spread ($)"),
    (10, "best_size", "Mean size at the best bid or offer"),
    (10, "depth", f"Mean size in a side's best {DEPTH_LEVELS} prices"),
]
_TRADING = numbers(
    directed_orders="Directed",
    contracts="Contracts",
    traded="Traded",
    mmpi_percent="With MMPI (%)",
    improved_percent="Improved (%)",
    improvement="Improvement ($)",
)
_MAKING = numbers(mmpi_orders="MMPI orders", maker_at_nbbo_percent="Maker at NBBO (%)")
_QUOTING = numbers(
    two_sided_percent="Two-sided (%)",
    quote_at_nbbo_percent="At NBBO (%)",
    spread="Spread ($)",
    best_size="Size",
    depth="Depth",
)

Quoting = tuple[str, tuple[str, str], QuoteSums]  # day, venue and root, sums


def build(scope: Scope) -> tuple[list[Table], list[str]]:
    flows, quoting = flow.flows(scope), _quoting(scope)
    # Taking part is a matter of the whole month, whichever rows the filters leave.
    makers = {
        route[2]
        for day in scope.days()
        for route, counts in day.directed.items()
        if counts.get("mmpi_orders") or counts.get("at_nbbo")
    }

    def by(name: str, key: Callable[[Flow], str], some: list[Flow]) -> list[Row]:
        groups = sorted(grouped(some, key).items())
        return [{name: value or None, **_flow_row(group, makers)} for value, group in groups]

    senders = by("capacity", lambda each: each.capacity, [each for each in flows if each.sender])
    whole = _flow_row(flows, makers) | _quote_row(quoting) | {"sender_types": len(senders)}
    figures: list[Row] = [
        {"item": item, "name": name, "figure": text, "value": whole[name]}
        for item, name, text in _FIGURES
    ]
    classes: list[Row] = [
        {"venue": venue, "root": root, **_quote_row(group)}
        for (venue, root), group in sorted(grouped(quoting, lambda each: each[1]).items())
    ]
    flows_on, quoting_on = grouped(flows, lambda f: f.day), grouped(quoting, lambda q: q[0])
    days: list[Row] = [
        {"day": day}
        | _flow_row(flows_on.get(day, []), makers)
        | _quote_row(quoting_on.get(day, []))
        for day in sorted({*flows_on, *quoting_on})
    ]
    orders = _orders(scope)
    figure_columns = numbers(item="Item") + texts(figure="Figure") + numbers(value="Value")
    tables = [
        table("figures", "The filing's figures", figure_columns + texts(name="Name"), figures),
        table(
            "senders",
            "Directed orders by type of participant",
            texts(capacity="Capacity") + numbers(senders="Senders") + _TRADING,
            senders,
        ),
        table(
            "makers",
            "Market makers",
            texts(maker="Maker") + _MAKING + _TRADING,
            by("maker", lambda each: each.maker, flows),
        ),
        table("quotes", "Spreads and depth", texts(venue="Venue", root="Root") + _QUOTING, classes),
        table("days", "Day by day", texts(day="Day") + _TRADING + _QUOTING[1:], days),
        orders,
    ]
    notes = flow.omitted(len(orders.rows), flow.summed(flows)["arrivals"])
    if any(each.maker == NO_MAKER for each in flows):
        notes.append("Rows without a maker are orders whose tag 1462 named no market maker.")
    if not flows:
        notes.append("There were no directed or MMPI orders; see tags 1462 and 9601.")
    return tables, notes


def _trading_row(counts: Counter[str]) -> Row:
    return {
        "directed_orders": counts["orders"],
        "mmpi_orders": counts["mmpi_orders"],
        "contracts": counts["contracts"],
        "traded": counts["traded"],
        "other_orders": counts["other_orders"],
        "mmpi_percent": percent(counts["mmpi_millionths"], counts["arrivals"] * MILLION),
        "improved_percent": percent(counts["improved_orders"], counts["arrivals"]),
        "improvement": quotient(counts["improvement"], counts["improved_contracts"] * DOLLAR, 4),
    }


def _flow_row(flows: list[Flow], makers: set[str]) -> Row:
    to_makers = flow.summed(each for each in flows if each.maker in makers)
    return _trading_row(flow.summed(flows)) | {
        "senders": len({each.sender for each in flows if each.sender}),
        "makers": len({each.maker for each in flows} & makers),
        "maker_at_nbbo_percent": percent(to_makers["at_nbbo"], to_makers["arrivals"]),
    }


def _quoting(scope: Scope) -> list[Quoting]:
    found: list[Quoting] = []
    for day in scope.days():
        sums = list(day.quotes.items())
        if day is scope.reporter.ledger.today:
            sums += scope.reporter.quotes.uncounted(scope.now)
        found += [(day.name, key, each) for key, each in sums if scope.has_root(key[1])]
    return found


def _quote_row(quoting: list[Quoting]) -> Row:
    sums = QuoteSums()
    for _, _, each in quoting:
        sums.include(each.state())
    return {
        "two_sided_percent": percent(sums.two_sided, sums.quoted),
        "quote_at_nbbo_percent": percent(sums.at_nbbo, sums.sides),
        "spread": quotient(sums.spread, sums.two_sided * DOLLAR, 4),
        "best_size": quotient(sums.size, sums.sides),
        "depth": quotient(sums.depth, sums.sides),
    }


def _orders(scope: Scope) -> Table:
    rows = [
        flow.order_row(each)
        | _trading_row(Counter(each.counts()))
        | {"maker_at_nbbo": bool(each.makers_orders)}
        for each in flow.arrivals(scope, scope.reporter.directed.latest)
    ]
    columns = flow.ORDER_COLUMNS + booleans(maker_at_nbbo="Maker at NBBO")
    columns += numbers(
        traded="Traded",
        other_orders="Other orders",
        mmpi_percent="With MMPI (%)",
        improvement="Improvement ($)",
    )
    return table("orders", "Directed orders", columns, rows)
