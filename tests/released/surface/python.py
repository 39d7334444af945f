"""The public Python names, with their members and arguments."""

import dataclasses
import inspect
from enum import Enum
from types import UnionType
from typing import Literal, get_args, get_origin, get_type_hints, is_typeddict

import firmquote
from firmquote import client, testing
from tests.released.surface.items import need

PROTOCOLS = {"__enter__", "__exit__", "__aenter__", "__aexit__", "__aiter__", "__anext__"}
# Only an instance shows the attributes that its constructor sets. These are the arguments.
INSTANCES = {
    "BlockingTrader": ["BOT"],
    "ControlError": ["text"],
    "Controller": [],
    "RejectedError": ["text"],
    "Subscriber": [],
    "Trader": ["BOT"],
}


def items():
    if hasattr(firmquote, "__version__"):
        yield ("python firmquote.__version__",)
    for module in (client, testing):
        for name in module.__all__:
            if hasattr(module, name):
                yield from _name(f"python {module.__name__}.{name}", getattr(module, name))


def _name(path, thing):
    yield (path,)
    if isinstance(thing, UnionType):
        yield path, *(f"takes={kind.__name__}" for kind in get_args(thing))
    elif is_typeddict(thing):
        for key, kind in get_type_hints(thing).items():
            yield f"{path} {key}", need(key in thing.__required_keys__)
            yield from _values(f"{path} {key}", kind)
    elif inspect.isclass(thing):
        yield from _class(path, thing)
    elif callable(thing):
        yield from _arguments(path, inspect.signature(thing).parameters.values())


def _class(path, kind):
    for base in kind.__mro__[1:]:
        if base.__name__ in client.__all__ or base in (Exception, str):
            yield path, f"is={base.__name__}"
    if issubclass(kind, Enum):
        for name, member in kind.__members__.items():
            yield f"{path} {name}", f"value={member.value!r}".replace(" ", r"\x20")
        return
    if dataclasses.is_dataclass(kind):
        for name, hint in get_type_hints(kind).items():
            yield from _values(f"{path} {name}", hint)
    # Only the fixture makes a Sandbox.
    if inspect.isfunction(kind.__init__) and kind is not testing.Sandbox:
        yield from _method(f"{path} __init__", kind.__init__)
    made = kind(*INSTANCES[kind.__name__]) if kind.__name__ in INSTANCES else kind
    for name in set(dir(made)) - set(dir(Exception)):
        if name in PROTOCOLS or not name.startswith("_"):
            yield (f"{path} {name}",)
            if name not in PROTOCOLS and inspect.isfunction(method := getattr(kind, name, None)):
                yield from _method(f"{path} {name}", method)


def _method(path, method):
    yield path, "async" if inspect.iscoroutinefunction(method) else "sync"
    yield from _arguments(path, list(inspect.signature(method).parameters.values())[1:])


def _arguments(path, parameters):
    for position, each in enumerate(parameters, 1):
        if each.kind is each.VAR_POSITIONAL:
            yield f"{path} *args", f"position={position}"
        elif each.kind is each.VAR_KEYWORD:
            yield (f"{path} **keywords",)
        else:
            yield (
                f"{path} {each.name}",
                need(each.default is each.empty),
                each.kind is not each.KEYWORD_ONLY and f"position={position}",
                each.kind is not each.POSITIONAL_ONLY and "keyword",
            )


def _values(path, kind):
    for inner in get_args(kind):
        if get_origin(kind) is Literal:
            yield (f"{path} ={inner}",)
        else:
            yield from _values(path, inner)
