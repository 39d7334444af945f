"""Where each line goes by UDP: OPRA's address plan, moved to the user's own base address."""

from ipaddress import AddressValueError, IPv4Address
from typing import Final

MAPPING_LINE: Final = 220
LINES: Final = [*range(1, 97), MAPPING_LINE]
# Line 220 has the group and port that line 105 would.
_MAPPING_PLACE: Final = 105
_RESENT_GROUPS: Final = 127
_RESENT_PORTS: Final = 1000

Address = tuple[str, int]


def live(base: Address, line: int, by_line: bool) -> Address:
    """`by_line` is a group for each line, as on OPRA. Otherwise only the ports differ."""
    place = _MAPPING_PLACE if line == MAPPING_LINE else line
    return _moved(base, place if by_line else 0, place)


def resent(base: Address, line: int) -> Address:
    # OPRA's table gives line 220 port 46232, where the other lines' rule would give 46105.
    more_ports = _RESENT_GROUPS if line == MAPPING_LINE else 0
    return _moved(live(base, line, True), _RESENT_GROUPS, _RESENT_PORTS + more_ports)


def _moved(base: Address, groups: int, ports: int) -> Address:
    """A plain host keeps its address: its neighbours are other machines."""
    host, port = base
    return str(IPv4Address(host) + groups) if is_group(host) else host, port + ports


def is_group(host: str) -> bool:
    try:
        return IPv4Address(host).is_multicast
    except AddressValueError:  # a name
        return False
