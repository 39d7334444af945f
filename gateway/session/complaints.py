"""Warnings about one connection."""

from typing import Final

import structlog

from gateway.session.session import Session

_log: Final = structlog.get_logger()


class Complaints:
    """Each kind is logged once, so that a flood cannot fill the log."""

    def __init__(self) -> None:
        self._made: set[str] = set()

    def make(self, session: Session, event: str, **details: object) -> None:
        if event not in self._made:
            self._made.add(event)
            _log.warning(event, member=session.profile.name, **details)
