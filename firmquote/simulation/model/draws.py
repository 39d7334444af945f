"""Random numbers by name and not by turn, so that none depends on which were drawn before."""

from hashlib import blake2b
from math import cos, log, pi, sqrt
from typing import Final

from mypy_extensions import i64

_MASK: Final = 0xFFFFFFFF
_SCALE: Final = 1.0 / 4294967296.0
_TURN: Final = 2 * pi


def key_of(seed: int, name: str) -> int:
    return int.from_bytes(blake2b(f"{seed} {name}".encode(), digest_size=4).digest(), "big")


def _mix(bits: i64) -> i64:
    """Wellons's 32-bit hash. Its products fit 64 bits, so both builds give the same."""
    bits = ((bits ^ (bits >> 16)) * 0x21F0AAAD) & _MASK
    bits = ((bits ^ (bits >> 15)) * 0x735A2D97) & _MASK
    return bits ^ (bits >> 15)


def normal(key: i64, number: i64) -> float:
    one = _mix(_mix((number ^ key) & _MASK) ^ ((key + (number >> 32)) & _MASK))
    two = _mix(one ^ key)
    return sqrt(-2.0 * log((float(one) + 0.5) * _SCALE)) * cos(_TURN * _SCALE * float(two))
