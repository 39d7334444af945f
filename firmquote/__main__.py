"""Starts the command, safe from a bot project's own exchange.py, feeds.py or gateway.py."""

import gc
import sys
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path

_HOME = str(Path(__file__).parent.parent)


class _OursFirst:
    """Finds the server's packages beside this one, whatever PYTHONPATH puts ahead of them."""

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        ours = name in ("exchange", "feeds", "gateway")
        return PathFinder.find_spec(name, [_HOME]) if ours else None


def main() -> None:
    # Neither imports nor trading leave much cyclic garbage, and a collection walks every order.
    gc.set_threshold(100_000, 20, 20)
    sys.meta_path.insert(0, _OursFirst())
    from firmquote.cli import app

    app.main()


if __name__ == "__main__":
    # `python -m` puts the user's folder first, where a holidays.py would hide our dependency.
    if sys.path[0] == str(Path.cwd()):
        del sys.path[0]
    main()
