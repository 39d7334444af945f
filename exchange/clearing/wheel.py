"""Which shorts are assigned. After OCC's wheel (SR-OCC-2002-19), turned once for each exercise."""

from hashlib import blake2b


def spin(seed: int, symbol: str, shorts: list[int], exercised: int) -> list[int]:
    """The contracts assigned to each: one run round the wheel, from a seeded place.

    Every contract is as likely as any other. Neither the time nor any ID enters the draw.
    """
    total = sum(shorts)
    if exercised >= total:
        return shorts
    draw = blake2b(f"{seed} {symbol} {total} {exercised}".encode(), digest_size=16).digest()
    first = int.from_bytes(draw, "big") % total
    end = first + exercised
    assigned: list[int] = []
    low = 0
    for size in shorts:
        high = low + size
        wrapped = max(min(high, end - total) - low, 0)
        assigned.append(max(min(high, end) - max(low, first), 0) + wrapped)
        low = high
    return assigned
