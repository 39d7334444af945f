"""The reports by name, and the checking of what they are asked."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from firmquote.common import new_york
from firmquote.reports import investor_support, pilot, statement, surveillance
from firmquote.reports.scope import NotFoundError, Scope
from firmquote.reports.tables import Report, Steps, Table
from firmquote.simulation.simulation import Simulation


@dataclass
class Entry:
    title: str
    description: str
    filters: list[str]
    build: Callable[[Scope], tuple[list[Table], list[str]] | Steps]


REPORTS = {
    "pilot": Entry(
        "Directed order pilot",
        "The ten figures of SR-BATS-2011-009, with spreads and depth",
        ["month", "member", "root"],
        pilot.build,
    ),
    "surveillance": Entry(
        "Directed order surveillance",
        "Makers that move to the NBBO just before orders directed to them",
        ["month", "member", "root"],
        surveillance.build,
    ),
    "statement": Entry(
        "Statement",
        "Positions, fees and profit per member",
        ["member", "root"],
        statement.build,
    ),
    "isp": Entry(
        "Investor Support Program",
        "Execution ratio, daily liquidity, eligibility and credit under SR-NASDAQ-2010-153",
        ["month", "member"],
        investor_support.build,
    ),
}


def _check(what: str, name: str, names: list[str]) -> None:
    if name not in names:
        some = ", ".join(names[:12]) + (", ..." if len(names) > 12 else "")
        raise NotFoundError(f"no {what} {name!r}; use one of {some or 'none'}")


def entry(name: str) -> Entry:
    _check("report", name, list(REPORTS))
    return REPORTS[name]


def report_in_steps(
    simulation: Simulation,
    name: str,
    month: str = "",
    member: str = "",
    root: str = "",
    table: str = "",
) -> Iterator[Report | None]:
    """None wherever the caller may pause, and at last the report.

    An empty month means that of the latest trading day, and any other empty filter all.
    """
    chosen, directory = entry(name), simulation.exchange.directory
    time = new_york.to_datetime(simulation.market.now)
    months = simulation.reporter.ledger.months() or [f"{time:%Y-%m}"]
    month, root = month or months[-1], root.upper()
    _check("month", month, months)
    if member:
        firms = [each.settings.firm for each in directory.members.values()]
        _check("member or firm", member, sorted({*directory.members, *firms}))
    if root:
        _check("root", root, sorted({*directory.roots, *directory.stocks}))
    built = chosen.build(
        Scope(
            simulation.exchange,
            simulation.reporter,
            simulation.scenario,
            simulation.market.now,
            month,
            member,
            root,
            table,
            simulation.crowd.names,
        )
    )
    tables, notes = built if isinstance(built, tuple) else (yield from built)
    if table:
        _check("table", table, [each.name for each in tables])
    yield Report(
        name=name,
        title=chosen.title,
        time=time,
        month=month if "month" in chosen.filters else None,
        tables=[each for each in tables if table in ("", each.name)],
        notes=notes,
    )
