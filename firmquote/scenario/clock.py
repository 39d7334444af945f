"""Market time and the trading day."""

from datetime import datetime, time
from decimal import Decimal
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    model_validator,
)

from firmquote.scenario.fields import Section


def _start(value: Any) -> Any:
    if value == "now":
        return None
    if isinstance(value, int | Decimal):
        raise ValueError('write a New York time such as 2027-01-04T10:00:00, or "now"')
    return value


class Clock(Section):
    mode: Literal["real", "manual"] = "real"
    speed: float = Field(default=1, gt=0, le=1_000_000)
    start: Annotated[datetime | None, BeforeValidator(_start)] = None
    calendar: Literal["always-open", "new-york"] = "always-open"
    pre_open: time = time(7, 30)
    open: time = time(9, 30)
    close: time = time(16)
    half_day_close: time = time(13)

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not self.pre_open <= self.open < min(self.close, self.half_day_close):
            raise ValueError("pre_open, open and the closes must come in that order")
        if self.start is not None and not 2000 <= self.start.year <= 2090:
            raise ValueError("start must be in the years 2000 to 2090")
        return self
