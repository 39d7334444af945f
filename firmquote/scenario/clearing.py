"""How options end."""

from typing import Literal

from firmquote.scenario.fields import Section


class Clearing(Section):
    settlement: Literal["cash", "delivery"] = "cash"
    holders_exercise: bool = True
