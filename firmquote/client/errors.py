"""What the clients raise. A caller's own mistake is a plain ValueError or RuntimeError."""


class FeedError(Exception):
    """The feed cannot be had: no server, a refused subscription, an unreadable capture."""


class DecodeError(FeedError):
    """The peer sent bytes that are not a valid OPRA block."""
