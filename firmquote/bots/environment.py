"""The environment that an outside bot starts in."""

import re
from collections.abc import Iterable, Mapping
from urllib.parse import urlsplit

from firmquote.bots.shim import hosts
from firmquote.bots.shim.plan import Plan
from firmquote.bots.shim.variables import Variables, is_proxy


def allowed_hosts(names: Iterable[str]) -> tuple[str, ...]:
    found = tuple(map(hosts.plain, [names] if isinstance(names, str) else names))
    for host in found:
        if not (hosts.address(host) or re.fullmatch(r"[\w-]+(\.[\w-]+)*", host)):
            raise ValueError(f"{host!r} is not a host: give a name or an address, and no more")
        if hosts.is_broker(host):
            raise ValueError(f"{host} is a broker's, and a test must never reach a real account")
    return found


def environment(plan: Plan, given: Mapping[str, str]) -> dict[str, str]:
    ports = {_loopback_port(value) for name, value in given.items() if is_proxy(name)} - {0}
    defaults = {"PYTHONUNBUFFERED": "1"}  # or a bot that is ended would lose its last words
    if plan.fast:
        defaults["PYTHONHASHSEED"] = "0"  # the order of a set of symbols
    return Variables(plan._replace(proxy_ports=tuple(sorted(ports)))).whole({**defaults, **given})


def _loopback_port(proxy: str) -> int:
    try:
        url = urlsplit(proxy if "//" in proxy else f"//{proxy}")
        return (url.port or 0) if hosts.is_loopback(hosts.plain(url.hostname)) else 0
    except ValueError:
        return 0
