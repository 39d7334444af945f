"""What the clients raise. A caller's own mistake is a plain ValueError or RuntimeError."""


class FeedError(Exception):
    """The feed cannot be had: no server, a refused subscription, an unreadable capture."""


class DecodeError(FeedError):
    """The peer sent bytes that are not a valid OPRA block."""


class ControlError(Exception):
    """The server refused a call, with that HTTP status, or did not answer, with status 0."""

    def __init__(self, text: str, status: int = 0) -> None:
        super().__init__(text)
        self.status = status


class SessionError(Exception):
    """The FIX session cannot start or go on: no server, a refused Logon, a reset market."""


class RejectedError(Exception):
    """The exchange turned a request down, in these words. `code` is its FIX reason, if any."""

    def __init__(self, text: str, code: int | None = None) -> None:
        super().__init__(text)
        self.code = code
