"""What the clearing house tells a member."""

from dataclasses import dataclass

from exchange.clearing.activity import Activity
from exchange.commands import Exercise
from exchange.events import MemberEvent
from exchange.instruments import Instrument


@dataclass
class Instructed(MemberEvent):
    """An exercise or a decline of so many contracts was accepted."""

    request: Exercise
    quantity: int


class Cleared(MemberEvent):
    """A position or its cash changed, and not by a fill."""

    def __init__(self, member: str, instrument: Instrument, activity: Activity) -> None:
        self.member = member
        self.instrument = instrument
        self.kind = activity.kind
        self.quantity = activity.quantity
        self.price = activity.price
        self.cash = activity.cash()  # before any multiplier
        self.position = activity.held + activity.quantity
        self.series = activity.series
