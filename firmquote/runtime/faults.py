"""The faults that are set, and the seeded choice of what each one strikes."""

from collections.abc import Callable
from decimal import Decimal
from random import Random
from typing import Annotated, Final, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, StrictBool, StrictInt, model_validator

from firmquote.runtime.runtime import Runtime
from firmquote.simulation import engine_settings

MOST_FAULTS: Final = 1000
_FEED_KINDS: Final = ("drop", "repeat", "reorder")
_CALL_KINDS: Final = ("rate-limit", "server-error", "slow-answer", "lose-answer")
BROKER_KINDS: Final = (*_CALL_KINDS, "drop-stream")

Kind = Literal[
    "disconnect",
    "delay",
    "skip-sequence",
    "repeat-sequence",
    "garble",
    "silence",
    "reject",
    "drop",
    "repeat",
    "reorder",
    "rate-limit",
    "server-error",
    "slow-answer",
    "lose-answer",
    "drop-stream",
]
Count = Annotated[StrictInt, Field(ge=1)]


class FaultRequest(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    kind: Kind
    member: str | None = Field(None, pattern=r"^[ -~]{1,64}$", description="A SenderCompID")
    line: Count | None = Field(None, description="For drop, repeat and reorder")
    stream: Literal["A", "B"] | None = Field(
        None, description="The only UDP stream that a feed fault strikes"
    )
    count: Count | None = Field(1, description="How often it strikes; null for no end")
    probability: float = Field(1, gt=0, le=1, description="For each message or block")
    after: StrictInt | None = Field(
        None,
        ge=0,
        description="Messages or blocks that pass first. Without it or a probability,"
        " disconnect and silence strike at once",
    )
    seconds: float | None = Field(
        None,
        ge=0.001,
        le=86_400,
        description="Wall time of a delay, silence or slow answer; by default until it is deleted",
    )
    poss_dup: StrictBool | None = Field(
        None, description="Whether repeat-sequence marks its copy 43=Y; by default it does"
    )
    status: StrictInt | None = Field(
        None, ge=500, le=599, description="Of a server-error; by default 500"
    )
    path: str | None = Field(
        None, pattern=r"^/[!-~]{0,200}$", description="Only the broker's routes that begin so"
    )
    seed: StrictInt | None = Field(None, description="By default, the scenario's")

    @model_validator(mode="after")
    def _fits_the_kind(self) -> Self:
        target, other = ("line", "member") if self.kind in _FEED_KINDS else ("member", "line")
        if getattr(self, target) is None or getattr(self, other) is not None:
            raise ValueError(f"{self.kind} is aimed at a {target}: give {target} and no {other}")
        if self.seconds is not None and self.kind not in ("delay", "silence", "slow-answer"):
            raise ValueError("only delay and silence take seconds, and the broker's slow-answer")
        if self.status is not None and self.kind != "server-error":
            raise ValueError("only server-error takes status")
        if self.path is not None and self.kind not in BROKER_KINDS:
            raise ValueError(f"only {', '.join(BROKER_KINDS)} take path")
        if self.stream is not None and self.kind not in _FEED_KINDS:
            raise ValueError("only drop, repeat and reorder take stream")
        if self.poss_dup is not None and self.kind != "repeat-sequence":
            raise ValueError("only repeat-sequence takes poss_dup")
        return self


class Fault:
    def __init__(self, number: int, request: FaultRequest, scenario_seed: int) -> None:
        self.id = number
        self.request = request
        self.kind: str = request.kind
        self.duration = engine_settings.duration(Decimal(request.seconds or 0))
        self.poss_dup = request.poss_dup is not False
        self.seed = scenario_seed if request.seed is None else request.seed
        self.struck = 0
        self.spent = self.lifted = False
        self._to_pass = request.after or 0
        # With the seed alone, two faults would always strike together.
        aim = f"{request.member or request.line}{request.stream or ''}"
        self._random = Random(f"{self.seed} {self.kind} {aim}")

    def strikes(self) -> bool:
        if self._to_pass:
            self._to_pass -= 1
            return False
        if self.spent or self._random.random() >= self.request.probability:
            return False
        self.struck += 1
        self.spent = self.struck == self.request.count
        return True

    def is_at_once(self) -> bool:
        return self.request.after is None and self.request.probability == 1

    def pick(self, choices: int) -> int:
        return self._random.randrange(choices)


class Faults:
    """Keeps spent faults too, so that a test can see what they struck."""

    def __init__(self, runtime: Runtime) -> None:
        self.by_id: dict[int, Fault] = {}
        self.on_change: list[Callable[[], None]] = []
        self._runtime = runtime
        self._last_id = 0
        runtime.after_reset.append(self._forget)

    def _forget(self) -> None:
        for fault in self.by_id.values():
            fault.spent = fault.lifted = True
        self.by_id.clear()
        self._last_id = 0
        self._tell()

    def _tell(self) -> None:
        for call in list(self.on_change):
            call()

    def aimed_at(self, member: str, path: str, *kinds: str) -> list[Fault]:
        """Those that may yet strike at the broker's port."""
        return [
            fault
            for fault in self.by_id.values()
            if fault.kind in kinds and fault.request.member == member and not fault.spent
            if path.startswith(fault.request.path or "")
        ]

    def inject(self, request: FaultRequest) -> Fault:
        runtime = self._runtime
        self._last_id += 1
        fault = Fault(self._last_id, request, runtime.simulation.scenario.seed)
        self.by_id[fault.id] = fault
        if request.kind in BROKER_KINDS:
            self._tell()
        elif (member := request.member) is not None:
            runtime.batch(lambda: runtime.fix.inject(member, fault, fault.is_at_once()))
        elif request.line is not None:
            runtime.feed.inject(request.line, fault, request.stream or "")
        return fault

    def lift(self, faults: list[Fault]) -> None:
        """Ends them, and writes whatever they held back."""
        for fault in faults:
            fault.spent = fault.lifted = True
            del self.by_id[fault.id]
        self._tell()
        self._runtime.batch(self._runtime.fix.review_faults)
