"""Commands, with their arguments, flags, choices and variables."""

from enum import Enum
from typing import Literal, get_args, get_origin

import typer

from firmquote.cli import app
from tests.released.surface.items import need


def program():
    # In the release `app` was the Typer itself, and since then it is the module that holds it.
    return typer.main.get_command(getattr(app, "app", app))


def items(command, path="command firmquote"):
    yield (path,)
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    for each in command.params:
        if each in arguments:
            names, form = [f"<{each.name}>"], f"position={arguments.index(each) + 1}"
        else:
            names, form = each.opts + each.secondary_opts, "switch" if each.is_flag else "value"
        repeats = (each.multiple or each.nargs == -1) and "repeats"
        variables = [each.envvar] if isinstance(each.envvar, str) else each.envvar or []
        for name in names:
            yield f"{path} {name}", form, need(each.required), repeats, *variables
            for choice in _choices(each.type_descriptor.annotation):
                yield (f"{path} {name} ={choice}",)
    for name, inner in getattr(command, "commands", {}).items():
        yield from items(inner, f"{path} {name}")


def _choices(kind):
    if isinstance(kind, type) and issubclass(kind, Enum):
        return [member.value for member in kind]
    if get_origin(kind) is Literal:
        return get_args(kind)
    return [choice for inner in get_args(kind) for choice in _choices(inner)]
