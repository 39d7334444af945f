"""CheckSum (10)."""

from typing import Final

from zlib_ng import zlib_ng

TRAILERS: Final = [b"10=%03d\x01" % total for total in range(256)]
_EXACT: Final = 256  # so many bytes cannot reach Adler-32's modulus
_adler32: Final = zlib_ng.adler32


def checksum(data: bytes) -> int:
    """The low half of Adler-32 is one more than the sum, and needs no loop of ours."""
    if len(data) <= _EXACT:
        return (_adler32(data) - 1) & 0xFF
    return sum([checksum(data[at : at + _EXACT]) for at in range(0, len(data), _EXACT)]) & 0xFF
