"""The variables that the clients and the build read. A command's are traits of its flags."""

import ast
import os
import re
from pathlib import Path
from unittest.mock import patch

from firmquote.client import BlockingTrader, Controller, Subscriber, Trader

SETUP = Path(__file__).parents[3] / "setup.py"


class Watched(dict):
    """An empty environment that notes what is looked up."""

    def __init__(self):
        self.asked = []

    def get(self, name, default=None):
        self.asked.append(name)
        return default


def items():
    clients = {Trader: ["BOT"], BlockingTrader: ["BOT"], Controller: [], Subscriber: []}
    for kind, arguments in clients.items():
        with patch.object(os, "environ", Watched()) as environment:
            kind(*arguments)  # none connects until it is used
        yield from _ours(environment.asked, f"read-by {kind.__name__}")
    nodes = ast.walk(ast.parse(SETUP.read_text()))
    texts = [str(node.value) for node in nodes if isinstance(node, ast.Constant)]
    yield from _ours(texts, "read-by setup.py")


def _ours(names, use):
    return [(f"variable {name} {use}",) for name in names if re.fullmatch(r"FIRMQUOTE_\w+", name)]
