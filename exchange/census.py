"""How much each member holds of what is limited over all members, without a walk of them all."""

from heapq import heapify, heappop, heappush
from typing import Final

_FEW: Final = 64


class Meter:
    """One member's. Once enrolled, it tells that the member must be counted again."""

    def __init__(self) -> None:
        self.rank = 0
        self.changes: list[int] | None = None
        self.noted = False

    def note(self) -> None:
        if not self.noted and self.changes is not None:
            self.noted = True
            self.changes.append(self.rank)


class Census:
    """Members are known by rank, which is the order of their admission."""

    def __init__(self) -> None:
        self.total = 0
        self._held: list[int] = []
        self._heap: list[tuple[int, int]] = []  # outdated entries stay until they come up

    def enrol(self) -> None:
        self._held.append(0)

    def count(self, rank: int, held: int) -> None:
        if held == self._held[rank]:
            return
        self.total += held - self._held[rank]
        self._held[rank] = held
        heappush(self._heap, (-held, rank))
        if len(self._heap) > 2 * len(self._held) + _FEW:
            self._heap = [(-each, at) for at, each in enumerate(self._held)]
            heapify(self._heap)

    def holder(self) -> int:
        """Who holds the most; of equals, the first."""
        while -self._heap[0][0] != self._held[self._heap[0][1]]:
            heappop(self._heap)
        return self._heap[0][1]
