"""The `firmquote` command, as if this build shipped other numbers in its scenarios."""

import runpy
import tomllib

_loads = tomllib.loads


def loads(text, **options):
    tree = _loads(text, **options)
    tree["seed"] = 99
    tree.setdefault("options", {}).setdefault("SPY", {})["months"] = 1
    tree.setdefault("stocks", {}).setdefault("SPY", {})["price"] = 321
    tree.setdefault("venues", {}).setdefault("NOM", {})["fees"] = {"maker": 1, "taker": 2}
    if "traders" in tree:
        tree["traders"]["trade_interval"] = 7
    return tree


if __name__ == "__main__":
    tomllib.loads = loads
    runpy.run_module("firmquote", run_name="__main__")
