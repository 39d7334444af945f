"""The data folder, and how much of the past is kept."""

from pathlib import Path

from pydantic import Field

from exchange.retention import DEFAULT_LIMITS
from firmquote.scenario.fields import Positive, Section


class Storage(Section):
    data_dir: Path | None = None
    fsync: bool = False
    snapshot_every: Positive = 200_000
    journal_kept: int = Field(default=1 << 30, ge=0)
    finished_orders: Positive = DEFAULT_LIMITS.finished_orders
    order_ids: Positive = DEFAULT_LIMITS.order_ids
    trades: Positive = DEFAULT_LIMITS.trades
