"""Market time and the trading day."""

from datetime import datetime, time
from decimal import Decimal
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    model_validator,
)

from firmquote.scenario.fields import Section

LAST_YEAR = 2095  # an OSI symbol has two digits for the year, and series list years ahead
_TIME_OF_DAY = "write a New York time of day, such as 09:30:00"


def _start(value: Any) -> Any:
    if value == "now":
        return None
    if isinstance(value, int | Decimal):
        raise ValueError('write a New York time such as 2027-01-04T10:00:00, or "now"')
    return value


def _not_a_number(value: Any) -> Any:
    if isinstance(value, int | Decimal):  # which pydantic would read as seconds in UTC
        raise ValueError(_TIME_OF_DAY)
    return value


def _without_zone(value: time) -> time:
    if value.tzinfo is not None:
        raise ValueError(_TIME_OF_DAY)
    return value


TimeOfDay = Annotated[time, BeforeValidator(_not_a_number), AfterValidator(_without_zone)]


class Clock(Section):
    mode: Literal["real", "manual"] = "real"
    speed: float = Field(default=1, gt=0, le=1_000_000)
    start: Annotated[datetime | None, BeforeValidator(_start)] = None
    calendar: Literal["always-open", "new-york"] = "always-open"
    pre_open: TimeOfDay = time(7, 30)
    open: TimeOfDay = time(9, 30)
    close: TimeOfDay = time(16)
    half_day_close: TimeOfDay = time(13)

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not self.pre_open <= self.open < min(self.close, self.half_day_close):
            raise ValueError("pre_open, open and the closes must come in that order")
        if self.start is not None and not 2000 <= self.start.year <= 2090:
            raise ValueError("start must be in the years 2000 to 2090")
        return self
