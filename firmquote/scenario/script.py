"""What a scenario may script. An action has the body of its HTTP call, plus what the path says."""

from datetime import datetime, time
from decimal import Decimal
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, ValidationInfo, model_validator

from exchange.instruments import root_of
from firmquote.scenario import actions
from firmquote.scenario.actions import SituationName, Text
from firmquote.scenario.clock import LAST_YEAR
from firmquote.scenario.fields import Section, known

_TIMES = ("after", "at")


class Cancel(Section):
    member: Text | None = None
    client_id: Text


class Situation(actions.SituationRequest):
    name: SituationName


class StockMove(actions.StockPrice):
    symbol: Text


class VenueSwitch(actions.VenueChange):
    name: Text


def _moment(value: Any) -> Any:
    """A dump has text where the file had a time."""
    try:
        if isinstance(value, str):
            value = (time if value[2:3] == ":" else datetime).fromisoformat(value)
    except ValueError:
        pass
    if isinstance(value, time) and value.tzinfo is None:
        return value
    if isinstance(value, datetime) and 2000 <= value.year <= LAST_YEAR:
        return value
    raise ValueError("write a New York time, 10:00:05 or 2027-01-04T10:00:05; seconds go in after")


class Action(Section):
    after: Decimal | None = Field(default=None, ge=0, le=10**9)
    at: Annotated[datetime | time, BeforeValidator(_moment)] | None = None
    order: actions.OrderRequest | None = None
    cancel: Cancel | None = None
    quote: actions.QuoteRequest | None = None
    exercise: actions.ExerciseRequest | None = None
    assignment: actions.AssignmentRequest | None = None
    situation: Situation | None = None
    stock: StockMove | None = None
    traders: actions.TradersChange | None = None
    venue: VenueSwitch | None = None
    halt: actions.HaltRequest | None = None
    resume: actions.HaltRequest | None = None

    def bodies(self) -> list[tuple[str, Section]]:
        return [(key, body) for key, body in self if key not in _TIMES and body is not None]

    @model_validator(mode="after")
    def _one_time_and_one_action(self) -> Self:
        if (self.after is None) == (self.at is None):
            raise ValueError("give either after (seconds from the start) or at (a New York time)")
        if len(self.bodies()) != 1:
            names = [key for key in type(self).model_fields if key not in _TIMES]
            raise ValueError(f"give exactly one of {', '.join(names)}")
        return self


def _names_resolve(cue: Action, scenario: ValidationInfo) -> Action:
    """Whether a series is listed depends on the day, so only its root is checked here."""
    tables = [scenario.data.get(key) for key in ("venues", "stock_venues", "stocks", "options")]
    if None in tables:
        return cue  # the mistake there is the one to report
    venues, stock_venues, stocks, roots = (list(table or ()) for table in tables)
    [(kind, body)] = cue.bodies()
    key = "name" if kind == "venue" else "venue"
    if venue := getattr(body, key, None):
        known(f"{kind}.{key}", venue, venues + stock_venues)
    for leg in getattr(body, "legs", None) or []:
        root = root_of(leg.symbol)
        known(f"{kind}.legs", root or leg.symbol, roots if root else stocks)
    if symbol := getattr(body, "symbol", None):
        if kind != "stock" and root_of(symbol):
            known(f"{kind}.symbol", root_of(symbol), roots)
        else:
            scopes = roots if kind in ("situation", "halt", "resume") else []
            known(f"{kind}.symbol", symbol, list(dict.fromkeys(stocks + scopes)))
    return cue


Cue = Annotated[Action, AfterValidator(_names_resolve)]
