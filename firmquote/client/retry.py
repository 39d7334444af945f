"""What the feed and FIX clients share about failed connections."""

import os
from collections.abc import Iterator
from ssl import SSLError


def back_off() -> Iterator[float]:
    """Seconds to wait before each attempt to reconnect."""
    yield from (0.0, 0.1, 0.2, 0.5, 1.0, 2.0)
    while True:
        yield 5.0


def explain(error: Exception) -> str:
    # asyncio's own text for a refusal is "Connect call failed", which hides the cause.
    from_system = isinstance(error, OSError) and not isinstance(error, SSLError)
    number = getattr(error, "errno", None) or 0
    return os.strerror(number) if from_system and number > 0 else str(error) or "timed out"
