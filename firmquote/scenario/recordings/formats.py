"""Finds a recording's files, and tells each one's format from its content."""

import csv
from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal
from pathlib import Path

from firmquote.common.new_york import NEW_YORK
from firmquote.scenario.history import History
from firmquote.scenario.recordings.rows.collector import Collector


def files_in(paths: Sequence[Path]) -> list[tuple[Path, int]]:
    return [(Path(path), Path(path).stat().st_mtime_ns) for path in paths]


def read_files(
    files: list[tuple[Path, int]], settings: History, collector: Collector
) -> tuple[dict[str, int], list[str]]:
    """Reads the columns symbol, time, bid, ask, bid_size and ask_size."""
    for path, _ in files:
        collector.start_file(str(path))
        with path.open() as file:
            for number, row in enumerate(csv.DictReader(file), 2):
                collector.next_row(number)
                symbol, at = row["symbol"], datetime.fromisoformat(row["time"])
                collector.quote(
                    collector.series(symbol) if len(symbol) > 15 else collector.stock(symbol),
                    round(at.replace(tzinfo=at.tzinfo or NEW_YORK).timestamp() * 1e6) * 1000,
                    int(Decimal(row["bid"] or 0) * 10_000),
                    int(Decimal(row["ask"] or 0) * 10_000),
                    int(row.get("bid_size") or 0),
                    int(row.get("ask_size") or 0),
                )
    return {"CSV": len(files)}, []
