"""What this machine would refuse a scenario: its ports, folders and certificates."""

import os
from collections.abc import Iterator
from pathlib import Path

from firmquote.common.errors import UserError
from firmquote.journal.folder import Folder
from firmquote.runtime.tls import tls_context
from firmquote.scenario import Scenario


def obstacles(scenario: Scenario) -> list[str]:
    return [*_shared_ports(scenario), *_unusable_paths(scenario)]


def is_new(scenario: Scenario) -> bool:
    """Whether it starts a market, and does not carry on a stored one."""
    path = scenario.storage.data_dir
    try:
        return path is None or not Folder(path).generations()
    except OSError:
        return True


def _shared_ports(scenario: Scenario) -> Iterator[str]:
    taken: dict[int, str] = {}
    for key in ("fix_port", "feed_port", "http_port", "broker_port"):
        port = getattr(scenario.server, key)
        if port and taken.setdefault(port, key) != key:
            yield f"server.{key}: {taken[port]} is {port} too; choose another port"


def _unusable_paths(scenario: Scenario) -> Iterator[str]:
    folders = {
        "fix.message_log": scenario.fix.message_log,
        "storage.data_dir": scenario.storage.data_dir,
    }
    for key, folder in folders.items():
        if folder is not None and not _can_write_in(folder):
            yield f"{key}: cannot write in {folder}; name a folder that is yours or can be made"
    try:
        tls_context(scenario.fix)
    except UserError as error:
        yield str(error)


def _can_write_in(folder: Path) -> bool:
    nearest = next(each for each in [folder, *folder.absolute().parents] if os.path.lexists(each))
    return nearest.is_dir() and os.access(nearest, os.W_OK)
