"""The data folder, and how much of the past is kept."""

from pathlib import Path

from pydantic import Field

from exchange.retention import DEFAULT_LIMITS
from firmquote.scenario.fields import Ceiling, Section


class Storage(Section):
    data_dir: Path | None = None
    fsync: bool = False
    snapshot_every: Ceiling = 200_000
    fork: bool = True
    journal_kept: int = Field(default=1 << 30, ge=0)
    finished_orders: Ceiling = DEFAULT_LIMITS.finished_orders
    order_ids: Ceiling = DEFAULT_LIMITS.order_ids
    trades: Ceiling = DEFAULT_LIMITS.trades
    activities: Ceiling = DEFAULT_LIMITS.activities
