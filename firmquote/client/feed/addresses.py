"""Where each line is: on one address, or by OPRA's plan of a group for each line."""

from ipaddress import IPv4Address, IPv4Network
from typing import Final, Literal, NamedTuple

Addressing = Literal["single", "opra"]

MAPPING_LINE: Final = 220
OVERNIGHT_LINES: Final = range(201, 205)
_REGULAR_LINES: Final = 96
# Lines 220 to 225 stand where 105 to 110 would, and their retransmissions at 232 to 237.
_MAPPING_SLOT: Final = 105
_MAPPING_LINES: Final = 6
_RESENT_GROUP: Final = 127
_RESENT_PORT: Final = 1000
_OVERNIGHT_PORT: Final = 48000
_OVERNIGHT: Final = IPv4Network("224.0.200.0/24")
_PLAYBACK: Final = (IPv4Network("224.0.205.0/24"), IPv4Network("224.0.207.0/24"))
_OVERNIGHT_PLAYBACK_PORT: Final = 50000


class Endpoint(NamedTuple):
    address: IPv4Address
    port: int


def parse_stream(text: str, lines: int) -> Endpoint:
    """The address and base port in `ADDRESS:PORT`."""
    address, _, port = text.rpartition(":")
    try:
        stream = Endpoint(
            IPv4Address("127.0.0.1" if address == "localhost" else address), int(port)
        )
    except ValueError:
        raise ValueError(f"{text!r} is not an IPv4 ADDRESS:PORT") from None
    if not 0 <= stream.port <= 65535 - lines:
        raise ValueError(f"the port of {text!r} must be from 0 to {65535 - lines}")
    return stream


def plan(stream: Endpoint, lines: int, addressing: Addressing) -> dict[Endpoint, int]:
    """Each place that one stream's blocks come to, live or resent, and its line."""
    address, port = stream
    if addressing == "single":
        return {
            Endpoint(address, port + n): MAPPING_LINE if n == _MAPPING_SLOT else n
            for n in range(1, lines + 1)
        }
    if addressing != "opra":
        raise ValueError(f"addressing must be 'single' or 'opra', not {addressing!r}")
    if lines > _REGULAR_LINES:
        raise ValueError(f"OPRA's addressing has at most {_REGULAR_LINES} lines")
    steps: list[tuple[int, int, int]] = []  # a line, and how far on its group and its port are
    if address in _OVERNIGHT:
        resent = 15 if address == _OVERNIGHT.network_address else 16  # A's step is not B's
        for n, line in enumerate(OVERNIGHT_LINES, 1):
            steps += [(line, n, n), (line, resent + n, _RESENT_PORT + n)]
    else:
        for n in range(1, lines + 1):
            steps += [(n, n, n), (n, _RESENT_GROUP + n, _RESENT_PORT + n)]
        resent = _RESENT_GROUP + _MAPPING_SLOT
        steps.append((MAPPING_LINE, _MAPPING_SLOT, _MAPPING_SLOT))
        steps.append((MAPPING_LINE, resent, _RESENT_PORT + resent))
    _, groups, ports = map(max, zip(*steps, strict=True))
    if port + ports > 65535 or (address.is_multicast and not (address + groups).is_multicast):
        raise ValueError(f"{address}:{port} leaves no room above it for OPRA's addressing")
    return {
        # A plain host keeps its address: its neighbours are other machines.
        Endpoint(address + group if address.is_multicast else address, port + offset): line
        for line, group, offset in steps
    }


def guess_line(address: IPv4Address, port: int, *, overnight: bool) -> int:
    """The line of a captured datagram. `overnight` is what its block says of its session."""
    slot = port % 1000
    if 1 <= slot <= len(OVERNIGHT_LINES) and (overnight or address in _OVERNIGHT):
        return OVERNIGHT_LINES[slot - 1]
    if 45000 < port < _OVERNIGHT_PORT or (address.is_multicast and address.packed[3] == slot):
        for first in (_MAPPING_SLOT, _RESENT_GROUP + _MAPPING_SLOT):
            if first <= slot < first + _MAPPING_LINES:
                return MAPPING_LINE + slot - first
    return slot


def is_playback(address: IPv4Address, port: int) -> bool:
    """OPRA's test groups, which number their lines apart from the live ones."""
    if address in _OVERNIGHT:
        return port > _OVERNIGHT_PLAYBACK_PORT
    return any(address in network for network in _PLAYBACK)
