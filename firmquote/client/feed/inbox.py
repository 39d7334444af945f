"""The bounded queue between the feed and the program that iterates over it."""

from collections import deque

from firmquote.client.feed.opra_messages import Gap, Item, ends_snapshot, is_integrity


class Inbox:
    """A reader that falls too far behind loses what it has not read, and is told so."""

    def __init__(self, limit: int) -> None:
        self.items: deque[Item] = deque()
        self._limit = limit
        # One snapshot rides free, or a large one would overflow and ask for another for ever.
        self._snapshot_size = 0

    def put(self, items: list[Item]) -> bool:
        """Adds items. False if unread ones had to make way."""
        overflow = bool(items) and len(self.items) > self._limit + self._snapshot_size
        if overflow:
            self.items = deque(self._as_gaps())
        self.items += items
        size = 0
        for item in items:
            if item.line == 0:
                size += 1
                if ends_snapshot(item):
                    self._snapshot_size, size = size, 0
        return not overflow

    def _as_gaps(self) -> list[Gap]:
        spans: dict[int, tuple[int, int | None]] = {}
        for item in self.items:
            if item.line == 0 or is_integrity(item):
                continue
            first, last = (item.first, item.last) if isinstance(item, Gap) else (item.sequence,) * 2
            if item.line in spans:
                start, end = spans[item.line]
                first, last = start, (None if end is None or first <= end else last)
            spans[item.line] = first, last
        return [Gap(line, *span, "the reader fell behind") for line, span in spans.items()]
