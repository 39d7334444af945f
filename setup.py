"""Lists the packages and compiles the per-message modules. The rest is in pyproject.toml.

FIRMQUOTE_COMPILE=0 skips compiling, and FIRMQUOTE_COMPILE=1 makes it an error to lack a C compiler.
Otherwise a machine without one gets the same source, interpreted.
"""

import os
import sys
import tempfile
from pathlib import Path

from setuptools import Distribution, Extension, find_packages, setup
from setuptools.errors import BaseError, CCompilerError

PACKAGES = ["exchange", "feeds", "gateway", "firmquote"]
# All that runs for each message or each simulated quote.
COMPILED = """
    exchange/**/* feeds/* gateway/* firmquote/traders/* firmquote/reports/gather/*
    firmquote/market firmquote/recorder firmquote/timeline firmquote/metrics
    firmquote/audience firmquote/reports/reporter
    firmquote/listings/keeper firmquote/listings/chain
    firmquote/journal/capture firmquote/journal/commands firmquote/journal/orders
    firmquote/journal/outcome firmquote/journal/restore firmquote/journal/sessions
    firmquote/journal/steps firmquote/journal/pages firmquote/journal/keeper
    firmquote/journal/files firmquote/runtime firmquote/polling
"""
INTERPRETED = {"__init__.py", "quickfix_xml.py"}

# Nobody reads warnings about generated code, and GCC spends a third of its time on this one.
QUIET = ["-w", "-Wno-misleading-indentation"]
# mypyc writes one large C file, so that calls can be inlined. This shares it among the cores.
PARALLEL = ["-flto=auto"]
# Otherwise every call, even within the library, goes through a table and none is inlined.
DIRECT = ["-fvisibility=hidden", "-fno-plt"]


def can_compile(flags: list[str]) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "probe.c")
        source.write_text("#include <Python.h>\nPyMODINIT_FUNC PyInit_probe(void) {return NULL;}\n")
        module = Extension("probe", [str(source)], extra_compile_args=flags, extra_link_args=flags)
        probe = Distribution({"ext_modules": [module]})
        build = probe.get_command_obj("build_ext")
        build.build_lib = build.build_temp = folder
        try:
            probe.run_command("build_ext")
        except (BaseError, CCompilerError, OSError):
            return False
    return True


def extensions(folder: str) -> list[Extension]:
    choice = os.environ.get("FIRMQUOTE_COMPILE")
    # An editable install would leave extensions in the tree that hide later edits.
    if "bdist_wheel" not in sys.argv or choice == "0":
        return []
    if not can_compile([]):
        if choice == "1":
            sys.exit("FIRMQUOTE_COMPILE=1 needs a working C compiler and Python's headers.")
        print("No working C compiler: installing Firmquote interpreted.", file=sys.stderr)
        return []
    from mypyc.build import mypycify

    found = [path for name in COMPILED.split() for path in sorted(Path().glob(f"{name}.py"))]
    modules = [path.as_posix() for path in found if path.name not in INTERPRETED]
    # The build has few of our dependencies, and CI checks the types in full.
    flags = ["--config-file=", "--ignore-missing-imports", "--follow-imports=silent"]
    library, *shims = mypycify(
        [*flags, f"--cache-dir={os.devnull}", *modules],
        opt_level="2",
        debug_level="0",
        group_name="firmquote",
        target_dir=folder,
    )
    for extra in (QUIET, PARALLEL, DIRECT):
        if can_compile(extra):
            library.extra_compile_args = [*library.extra_compile_args, *extra]
            library.extra_link_args = [*library.extra_link_args, *extra]
    return [library, *shims]


# A new folder each time, so that a wheel cannot pick up what an earlier build left.
with tempfile.TemporaryDirectory() as scratch:
    patterns = [f"{name}*" for name in PACKAGES]
    setup(
        packages=[*find_packages(include=patterns), "firmquote.scenarios"],
        ext_modules=extensions(scratch),
        options={"build": {"build_base": scratch, "parallel": os.cpu_count()}},
    )
