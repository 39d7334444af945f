"""The client IDs that a member has used, as 62-bit fingerprints: 16 bytes each, not 130.

Among a million IDs, a new one is mistaken for a used one about once in four million million.
"""

from typing import Final

from librt.vecs import vec
from mypy_extensions import i64

_LEAST_SLOTS: Final = 16
# FNV-1a, cut short so that compiled and interpreted code agree. Snapshots store the results.
_MASK: Final = (1 << 62) - 1
_BASIS: Final = 0xCBF29CE484222325 & _MASK
_PRIME: Final = 0x100000001B3


def _fingerprint(text: str) -> i64:
    value: i64 = _BASIS
    size: i64 = len(text)
    for index in range(size):
        value = ((value ^ ord(text[index])) * _PRIME) & _MASK
    if value == 0:
        return 1
    return value


def _empty(slots: int) -> vec[i64]:
    return vec[i64](memoryview(bytes(8 * slots)).cast("q"))  # with no list of zeros to unbox


class Fingerprints:
    """An open hash table, at most half full. Zero marks an empty slot."""

    def __init__(self, slots: int) -> None:
        self.slots = _empty(slots)
        self.count = 0

    def find(self, fingerprint: i64) -> i64:
        """Its slot, or the empty one where it belongs."""
        last: i64 = len(self.slots) - 1
        slot = (fingerprint ^ fingerprint >> 29) & last
        while (held := self.slots[slot]) != 0 and held != fingerprint:
            slot = (slot + 1) & last
        return slot

    def has(self, fingerprint: i64) -> bool:
        return self.slots[self.find(fingerprint)] != 0

    def add(self, fingerprint: i64) -> bool:
        slot = self.find(fingerprint)
        if self.slots[slot] != 0:
            return False
        self.slots[slot] = fingerprint
        self.count += 1
        if 2 * self.count > len(self.slots):
            old = self.slots
            self.slots = _empty(2 * len(old))
            for each in old:
                if each != 0:
                    self.slots[self.find(each)] = each
        return True


class UsedIds:
    def __init__(self) -> None:
        self.latest = Fingerprints(_LEAST_SLOTS)
        self.earlier = Fingerprints(_LEAST_SLOTS)

    def has(self, client_id: str) -> bool:
        fingerprint = _fingerprint(client_id)
        return self.latest.has(fingerprint) or self.earlier.has(fingerprint)

    def add(self, client_id: str) -> bool:
        """False if it was there."""
        fingerprint = _fingerprint(client_id)
        return not self.earlier.has(fingerprint) and self.latest.add(fingerprint)

    def forget_earlier(self) -> None:
        self.earlier, self.latest = self.latest, Fingerprints(_LEAST_SLOTS)
