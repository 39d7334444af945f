"""The error that ends a command with one line and no traceback."""


class UserError(Exception):
    pass
