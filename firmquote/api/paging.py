"""Lists come a page at a time, in the order of their IDs."""

from collections.abc import Callable, Iterable
from heapq import nlargest, nsmallest
from typing import Annotated, TypeVar

from fastapi import Query

T = TypeVar("T")
Key = TypeVar("Key", int, str)

Limit = Annotated[int, Query(ge=1, le=10_000)]
Newest = Annotated[bool, Query(description="Newest first; `after` then leads to older ones")]
After = Annotated[int, Query(ge=0, description="The last ID of the page before")]
AfterName = Annotated[str, Query(description="The last ID of the page before")]


def page(
    rows: Iterable[T], key: Callable[[T], Key], after: Key, limit: int, newest: bool = False
) -> list[T]:
    if newest:
        return nlargest(limit, (row for row in rows if not after or key(row) < after), key)
    return nsmallest(limit, (row for row in rows if key(row) > after), key)
