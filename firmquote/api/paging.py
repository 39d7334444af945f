"""Lists come a page at a time, in the order of their IDs."""

from typing import Annotated

from fastapi import Query

Limit = Annotated[int, Query(ge=1, le=10_000)]
Newest = Annotated[bool, Query(description="Newest first; `after` then leads to older ones")]
After = Annotated[int, Query(ge=0, description="The last ID of the page before")]
AfterName = Annotated[str, Query(description="The last ID of the page before")]
