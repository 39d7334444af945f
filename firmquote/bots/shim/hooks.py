"""Ways into other people's code."""

from __future__ import annotations

import functools
import sys
from importlib.machinery import ModuleSpec
from typing import Any, Callable

_waiting: dict[str, list[Callable[[Any], None]]] = {}
_said: set[str] = set()


def say(text: str) -> None:
    """Once, and past the bot's own error handling, which may swallow an exception."""
    if text not in _said and sys.__stderr__ is not None:
        _said.add(text)
        print(f"firmquote: {text}", file=sys.__stderr__, flush=True)


def before(owner: Any, name: str, check: Callable[..., None]) -> None:
    """`check` sees each call's arguments first."""
    original = getattr(owner, name, None)
    if original is None:  # not on this platform
        return

    @functools.wraps(original)
    def checked(*args: Any, **kwargs: Any) -> Any:
        check(*args, **kwargs)
        return original(*args, **kwargs)

    setattr(owner, name, checked)


def on_import(name: str, change: Callable[[Any], None]) -> None:
    """Changes a module before its importer sees it, without loading it for a bot that does not."""
    if name in sys.modules:
        change(sys.modules[name])
        return
    if not _waiting:
        sys.meta_path.insert(0, _Finder())
    _waiting.setdefault(name, []).append(change)


class _Finder:
    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        for finder in sys.meta_path if name in _waiting else ():
            spec = None if finder is self else finder.find_spec(name, path, target)
            if spec is not None:
                loader: Any = spec.loader and _Loader(spec.loader, _waiting[name])
                spec.loader = loader
                return spec
        return None


class _Loader:
    def __init__(self, loader: Any, changes: list[Callable[[Any], None]]) -> None:
        self._loader, self._changes = loader, changes

    def __getattr__(self, name: str) -> Any:
        return getattr(self._loader, name)

    def exec_module(self, module: Any) -> None:
        module.__loader__ = module.__spec__.loader = self._loader
        self._loader.exec_module(module)
        for change in self._changes:
            change(module)
