"""For tests. `Sandbox` is the type of the `firmquote` fixture; the modules here are not public."""

from firmquote.testing.sandbox import Sandbox

__all__ = ["Sandbox"]
