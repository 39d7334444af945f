"""A bot's child processes get the shim too, whatever environment it gives them."""

from __future__ import annotations

import contextlib
import functools
import os
import re
import shutil
import subprocess
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from .catch import refuse
from .plan import Plan
from .variables import Variables

_PYTHON = re.compile(r"(python|pypy)[\d.]*[tw]?(\.exe)?")
_POPEN_ENV = 11  # its place among the arguments, with self


def escape(command: Sequence[Any]) -> str:
    """Why that command's Python would not load the shim, if it plainly would not."""
    words = [os.fsdecode(word) for word in command]
    program = shutil.which(words[0]) if words else None
    with contextlib.suppress(OSError), Path(program or os.devnull).open("rb") as file:
        line = file.readline(256)
        if line.startswith(b"#!"):
            words = [*os.fsdecode(line[2:]).split(), *words]
    left = iter(words)
    for word in left:
        if _PYTHON.fullmatch(Path(word).name):
            break
    for word in left:
        options = re.match(r"-([^cmWX-]*)([cm]|[WX]$)?", word)
        if options is None or word == "-":
            break
        if flag := re.search("[EIS]", options[1]):
            return f"Python's -{flag[0]} would leave the safety catch out"
        if options[2] in ("c", "m"):
            break
        if options[2]:
            next(left, None)
    return ""


def install(plan: Plan) -> None:
    variables = Variables(plan)

    def guard(owner: Any, name: str, place: int) -> None:
        """The second argument of each of these is the command."""
        original = getattr(owner, name)

        @functools.wraps(original)
        def start(*given: Any, **named: Any) -> Any:
            args = list(given)
            command = args[1] if len(args) > 1 else named.get("args", named.get("argv", ()))
            words = [command] if isinstance(command, (str, bytes, os.PathLike)) else command
            if isinstance(words, (list, tuple)) and (why := escape(words)):
                refuse(os.fsdecode(words[0]), why)
            env = args[place] if len(args) > place else named.get("env")
            ours = variables.whole(os.environ if env is None else env)
            if len(args) > place:
                args[place] = ours
            else:
                named["env"] = ours
            return original(*args, **named)

        setattr(owner, name, start)

    guard(subprocess.Popen, "__init__", _POPEN_ENV)
    for name in ("execve", "posix_spawn", "posix_spawnp"):
        if hasattr(os, name):
            guard(os, name, 2)
