"""The error that ends a command with one line and no traceback."""


class UserError(Exception):
    pass


class JumpEndedError(Exception):
    """Market time did not get as far as was asked. The text says why, and how far it got."""
