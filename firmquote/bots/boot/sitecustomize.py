"""Python runs this before a bot's first line. It installs the shim, then the bot's own namesake."""

import os
import sys
from importlib.machinery import PathFinder
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path

_HERE = Path(__file__).resolve().parent


def _install_shim() -> None:
    spec = spec_from_file_location("_firmquote_shim", _HERE.parent / "shim" / "__init__.py")
    assert spec and spec.loader
    sys.modules[spec.name] = module = module_from_spec(spec)
    spec.loader.exec_module(module)
    module.install()


def _run_the_one_we_hide() -> None:
    spec = PathFinder.find_spec(__name__, [p for p in sys.path if Path(p).resolve() != _HERE])
    if spec and spec.loader:
        sys.modules[__name__] = module = module_from_spec(spec)
        spec.loader.exec_module(module)


if __name__ == "sitecustomize":
    try:
        _install_shim()
    except BaseException as error:  # Python would print it, and run the bot with no catch
        print(f"firmquote: the bot was not started: {error!r}", file=sys.stderr, flush=True)
        os._exit(70)
    _run_the_one_we_hide()
