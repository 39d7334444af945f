"""The stock venues and their routing strategies."""

from decimal import Decimal
from typing import Self

from pydantic import (
    Field,
    model_validator,
)

from exchange.rules.strategies import TABLE
from exchange.venues import Action, Step
from firmquote.scenario.fields import Name, Section, known
from firmquote.scenario.venues import Fees

_NAMES_VENUES = {
    Action.IN_TURN: "one or more",
    Action.AT_ONCE: "one or more",
    Action.SWEEP: "one or more",
    Action.MIDPOINT: "one",
    Action.POST: "one",
    Action.SEND: "one",
}
_LAST = (Action.POST, Action.SEND, Action.CANCEL)


def parse_step(text: str) -> Step:
    word, *venues = text.split() or [""]
    known("step", word, [action.value for action in Action if action is not Action.AGAIN])
    wanted = _NAMES_VENUES.get(Action(word), "no")
    one = len(venues) == 1 and venues != [TABLE]
    if not {"no": not venues, "one": one, "one or more": bool(venues)}[wanted]:
        raise ValueError(f"step {text!r}: {word} names {wanted} venue")
    return Step(Action(word), venues)


class Strategy(Section):
    steps: list[str] = Field(min_length=1)
    table: list[str] = []

    @model_validator(mode="after")
    def _steps_parse(self) -> Self:
        for step in [parse_step(text) for text in self.steps][:-1]:
            if step.action in _LAST:
                raise ValueError(
                    f"{step.action.value} ends a strategy, so it must be the last step"
                )
        return self

    def venues(self) -> list[str]:
        named = [name for text in self.steps for name in parse_step(text).venues if name != TABLE]
        return named + self.table


class StockVenue(Section):
    dark: bool = False
    delay: Decimal = Field(default=Decimal(0), ge=0, le=60)
    strategies: dict[Name, Strategy] = {}
    fees: Fees = Field(default_factory=Fees)
