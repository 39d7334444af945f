"""Where each line goes by UDP: OPRA's address plan, moved to the user's own base address."""

from ipaddress import IPv4Address
from typing import Final

MAPPING_LINE: Final = 220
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
    host = IPv4Address(base[0])
    return str(host + groups if host.is_multicast else host), base[1] + ports
