"""For tests. `Sandbox` is the type of the `firmquote` fixture; the modules here are not public."""

from firmquote.testing.bot import Bot
from firmquote.testing.sandbox import Sandbox

__all__ = ["Bot", "Sandbox"]
