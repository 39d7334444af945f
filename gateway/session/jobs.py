"""Long work, written as a generator that yields wherever other clients may have a turn."""

from collections.abc import Iterator
from typing import Final

Job = Iterator[None]

SLICE: Final = 1000  # orders, quotes or series


def step(job: Job) -> bool:
    """False once it is done."""
    for _ in job:
        return True
    return False


def ends_slice(place: int) -> bool:
    return place % SLICE == SLICE - 1
