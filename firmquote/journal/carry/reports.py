"""What a journal's sent messages say, read back."""

from enum import Enum, auto

from exchange.commands import MARKET
from exchange.prices import BUY, DOLLAR, SELL
from exchange.reasons import Reason
from exchange.terms import Liquidity
from gateway.wire.values import scaled

_ROLES = {"A": Liquidity.ADDED, "R": Liquidity.REMOVED, "C": Liquidity.AUCTION}
_ROLES["X"] = Liquidity.REMOVED
_REASONS = {reason.value.partition(";")[0]: reason for reason in Reason}  # advice follows a ";"


class ContradictionError(Exception):
    """The journal disagrees with itself, which no change of rule explains."""


class Kind(Enum):
    ACCEPTED = auto()
    REJECTED = auto()
    FILLED = auto()
    CANCELLED = auto()
    REPLACED = auto()
    PENDING = auto()
    RESTATED = auto()
    TRADE_CHANGED = auto()
    QUOTES_ANSWERED = auto()
    OTHER = auto()


_KINDS = {
    "0": Kind.ACCEPTED, "8": Kind.REJECTED, "1": Kind.FILLED, "2": Kind.FILLED, "F": Kind.FILLED,
    "4": Kind.CANCELLED, "C": Kind.CANCELLED, "5": Kind.REPLACED, "6": Kind.PENDING,
    "E": Kind.PENDING, "D": Kind.RESTATED,
}  # fmt: skip


class Report:
    """One message, of FIX 4.2 or 4.4, to its member or to a drop copy."""

    def __init__(self, frame: bytes) -> None:
        self.text = frame.decode("latin-1")
        self.tags = tags = dict(field.partition("=")[::2] for field in self.text.split("\x01"))
        self.is_42 = tags["8"] == "FIX.4.2"
        self.member = tags.get("448") or tags.get("109") or tags["56"]
        self.kind = _kind(tags)
        self.exec_id, self.client_id = tags.get("17", ""), tags.get("11", "")
        self.order_id, self.quantity = self._number("37"), self._number("38")
        self.filled, self.leaves, self.size = map(self._number, ("14", "151", "32"))
        self.side = BUY if tags.get("54") == "1" else SELL
        fill_id = tags.get("19", self.exec_id) if self.size else "T0"
        self.trade_id = int(fill_id.partition(".")[0].partition("-")[0].strip("MTBS"))
        self.step = 0  # the first of its batch that can have caused it
        self.spent = False

    def _number(self, tag: str) -> int:
        text = self.tags.get(tag, "")
        return int(text) if text.isdecimal() else 0

    def money(self, tag: str) -> int:
        text = self.tags[tag]
        return scaled(text.lstrip("-"), DOLLAR) * (-1 if text.startswith("-") else 1)

    def limit(self) -> int:
        return self.money("44") if "44" in self.tags else MARKET

    def resting_at(self) -> tuple[int, int] | None:
        """Ranked and shown, for a session that asked for the extra tags."""
        return (self.money("9690"), self.money("9691")) if "9690" in self.tags else None

    def role(self) -> Liquidity | None:
        return _ROLES.get(self.tags.get("9730", ""))

    def reason(self) -> Reason | None:
        """Of a cancel. None if it is worded as no reason is now."""
        return _REASONS.get(self.tags.get("58", Reason.REQUESTED.value).partition(";")[0])


def _kind(tags: dict[str, str]) -> Kind:
    if tags["35"] == "9":
        return Kind.REJECTED
    if tags["35"] == "b":
        return Kind.QUOTES_ANSWERED if tags.get("297") in ("0", "5") else Kind.OTHER
    if tags["35"] != "8" or tags["17"] == "0" or tags.get("442") == "2":
        return Kind.OTHER
    return Kind.TRADE_CHANGED if "19" in tags else _KINDS[tags["150"]]
