"""Makers that move to the NBBO just before orders directed to them (SR-BATS-2011-009)."""

from collections import Counter

from exchange.prices import SECOND
from firmquote.reports import flow
from firmquote.reports.scope import Scope, grouped
from firmquote.reports.tables import Row, Table, booleans, numbers, percent, quotient, table, texts
from firmquote.scenario.reports import Surveillance

_SEVERITIES = ["high", "medium", "low"]
_PAIR_COLUMNS = [
    *texts(severity="Severity", maker="Maker", sender="Sender"),
    *booleans(same_firm="Same firm"),
    *numbers(directed_orders="Directed", flagged="Flagged", flagged_percent="Flagged (%)"),
    *numbers(traded="Traded"),
]
_ALERT_COLUMNS = [
    *flow.ORDER_COLUMNS,
    *booleans(same_firm="Same firm"),
    *numbers(lead="Moved before (s)", traded="Traded"),
]


def build(scope: Scope) -> tuple[list[Table], list[str]]:
    settings, flows = scope.scenario.reports.surveillance, flow.flows(scope)
    pairs: list[Row] = []
    for (maker, sender), group in sorted(grouped(flows, lambda f: (f.maker, f.sender)).items()):
        counts = flow.summed(group)
        if counts["flagged"]:
            pairs.append({"maker": maker, "sender": sender, **_pair_row(counts, settings)})
    pairs.sort(key=lambda row: _SEVERITIES.index(str(row["severity"])))
    alerts = [
        flow.order_row(each)
        | {
            "same_firm": each.same_firm,
            "lead": quotient(each.lead, SECOND, 3),
            "traded": each.counts()["flagged_contracts"],
        }
        for each in flow.arrivals(scope, scope.reporter.directed.flagged)
    ]
    rule = (
        f"An order is flagged if its maker moved to the NBBO at most {settings.window:f} s before"
        f" it, or {settings.same_firm_window:f} s within one firm."
    )
    tables = [
        table("pairs", "Makers and senders", _PAIR_COLUMNS, pairs),
        table("alerts", "Flagged orders", _ALERT_COLUMNS, alerts),
    ]
    return tables, [rule, *flow.omitted(len(alerts), flow.summed(flows)["flagged"])]


def _pair_row(counts: Counter[str], settings: Surveillance) -> Row:
    """Between firms a single match may be chance, so it takes a pattern to raise the severity."""
    flagged, arrivals = counts["flagged"], counts["arrivals"]
    same_firm = counts["flagged_same_firm"] > 0
    usual = 100 * flagged >= settings.pattern_percent * arrivals
    pattern = usual and flagged >= settings.pattern_orders
    return {
        "severity": "high" if same_firm else "medium" if pattern else "low",
        "same_firm": same_firm,
        "directed_orders": arrivals,
        "flagged": flagged,
        "flagged_percent": percent(flagged, arrivals),
        "traded": counts["flagged_contracts"],
    }
