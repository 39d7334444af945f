"""Compiles the per-message modules with mypyc. Everything else is in pyproject.toml.

FIRMQUOTE_COMPILE=0 skips that, and FIRMQUOTE_COMPILE=1 makes a failure to compile an error.
Otherwise a machine without a C compiler gets the same source, interpreted.
"""

import os
import sys
import tempfile
from pathlib import Path

from setuptools import Distribution, Extension, setup
from setuptools.errors import BaseError, CCompilerError

PACKAGES = ["exchange", "feeds", "gateway"]
# asyncio protocols gain nothing, and the rest runs once.
INTERPRETED = {"__init__.py", "server.py", "quickfix_xml.py"}
ALSO = ["firmquote/market.py"]


def has_compiler() -> bool:
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "probe.c")
        source.write_text("#include <Python.h>\nPyMODINIT_FUNC PyInit_probe(void) {return NULL;}\n")
        probe = Distribution({"ext_modules": [Extension("probe", [str(source)])]})
        build = probe.get_command_obj("build_ext")
        build.build_lib = build.build_temp = folder
        try:
            probe.run_command("build_ext")
        except (BaseError, CCompilerError, OSError):
            print("No working C compiler: installing Firmquote interpreted.", file=sys.stderr)
            return False
    return True


def extensions() -> list[Extension]:
    choice = os.environ.get("FIRMQUOTE_COMPILE")
    # An editable install would leave extensions in the tree that hide later edits.
    building = any(command in sys.argv for command in ("bdist_wheel", "build_ext"))
    if not building or choice == "0" or not (choice == "1" or has_compiler()):
        return []
    from mypyc.build import mypycify

    found = [path for name in PACKAGES for path in sorted(Path(name).rglob("*.py"))]
    modules = [path.as_posix() for path in found if path.name not in INTERPRETED] + ALSO
    # The build has mypy but not our dependencies, and CI checks the types in full.
    flags = ["--config-file=", "--ignore-missing-imports", "--follow-imports=silent"]
    return mypycify([*flags, *modules], opt_level="2", debug_level="0", group_name="firmquote")


compiled = extensions()
# Separate folders, so that an interpreted wheel cannot pick up an earlier build's extensions.
base = "build/compiled" if compiled else "build/interpreted"
setup(ext_modules=compiled, options={"build": {"build_base": base}})
