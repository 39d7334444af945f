"""What a connection needs from the rest of the gateway."""

from collections import deque
from collections.abc import Callable

from gateway.session.jobs import Job
from gateway.session.session import Outbox, Session, WallClock
from gateway.wire.limits import Limits
from gateway.wire.message import Message


class Application:
    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self.clock = WallClock()
        self.sessions: dict[str, Session] = {}
        self.unsent: list[Outbox] = []
        self.chores: deque[Job] = deque()  # work that no connection waits for
        # Sees each message before `deliver`, while a fault is set.
        self.screen: Callable[[Session, Message], None] | None = None
        self.received = 0
        self.sent = 0
        self.limits_reached: dict[str, int] = {}

    def reached(self, limit: str) -> None:
        self.limits_reached[limit] = self.limits_reached.get(limit, 0) + 1

    def session_for(self, logon: Message) -> Session:
        """The sender's session, not yet connected. Raises LogonRefusedError."""
        raise NotImplementedError

    def logged_on(self, session: Session) -> None:
        raise NotImplementedError

    def logged_off(self, session: Session) -> None:
        raise NotImplementedError

    def owed(self, session: Session) -> Job | None:
        """Sends what was held back, and must go before the answer to a TestRequest."""
        raise NotImplementedError

    def deliver(self, session: Session, message: Message) -> None:
        """Leaves in `session.job` whatever may take long."""
        raise NotImplementedError
