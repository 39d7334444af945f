"""Which hosts are this machine, and which are brokers."""

from __future__ import annotations

import contextlib
from ipaddress import IPv4Address, IPv6Address, ip_address

_BROKERS = """
    alpaca.markets etrade.com fidelity.com futunn.com ibkr.com ibllc.com interactivebrokers.com
    interactivebrokers.co.uk moomoo.com public.com questrade.com robinhood.com saxobank.com
    schwab.com schwabapi.com tastytrade.com tastyworks.com tdameritrade.com tradestation.com
    tradier.com webull.com
"""
# These programs listen on loopback, and pass what they are sent to the outside.
RELAYS = {
    53: "a DNS resolver",
    **dict.fromkeys((4001, 4002, 7496, 7497), "Interactive Brokers' gateway"),
    11111: "Futu's gateway",
}


def plain(host: str | bytes | bytearray | None) -> str:
    """One spelling for each name and address."""
    name = host if isinstance(host, str) else bytes(host or b"").decode("latin-1")
    if not name.isascii():
        with contextlib.suppress(UnicodeError):
            name = name.encode("idna").decode()
    return str(address(name) or name.lower().rstrip("."))


def address(host: str) -> IPv4Address | IPv6Address | None:
    try:
        found = ip_address(host.partition("%")[0])
    except ValueError:
        return None
    return getattr(found, "ipv4_mapped", None) or found


def is_loopback(host: str) -> bool:
    found = address(host)
    return host in ("", "localhost") if found is None else found.is_loopback or found.is_unspecified


def is_broker(host: str) -> bool:
    return any(f".{host}".endswith(f".{domain}") for domain in _BROKERS.split())
