"""Lists the packages and compiles the per-message modules. The rest is in pyproject.toml.

FIRMQUOTE_COMPILE=0 skips compiling, and FIRMQUOTE_COMPILE=1 makes it an error to lack a C compiler.
Otherwise a machine without one gets the same source, interpreted.
"""

import os
import re
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from setuptools import Distribution, Extension, find_packages, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import BaseError, CCompilerError

PACKAGES = ["exchange", "feeds", "gateway", "firmquote"]
# All that runs for each message or each simulated quote. A new module in these is compiled too.
COMPILED_FOLDERS = """exchange feeds gateway firmquote/journal firmquote/runtime
    firmquote/simulation firmquote/scenario/recordings/rows"""
# Within those, what runs rarely or leans on pydantic, msgspec or Decimal.
INTERPRETED = {
    "gateway/wire": "quickfix_xml.py splitting.py",
    "firmquote/journal": """broadcast.py carry damage.py drafting.py export.py folder.py
        journal_format.py recovery.py refusal.py reopening.py replay.py rule_state.py
        salvage.py scenarios.py snapshot_format.py stretch.py""",
    "firmquote/runtime": "doors.py faults.py listening.py preflight.py prometheus.py tls.py",
    "firmquote/simulation": """control engine_settings.py scenario_check.py simulation.py
        trading_hours.py""",
    "firmquote/simulation/listings": "dollar_strikes.py ladder.py penny_pilot.py",
}

# Nobody reads warnings about generated code, and GCC spends a third of its time on this one.
QUIET = ["-w", "-Wno-misleading-indentation"]
# Otherwise every call, even within the library, goes through a table and none is inlined.
DIRECT = ["-fvisibility=hidden", "-fno-plt"]
# What runs once or seldom is a third of the C: a module's top level, and attributes' accessors.
SELDOM = re.compile(
    r"^(?=char \w+__top_level__\(void\) \{|static .*\n\w+\(.*void \*closure\)$)", re.MULTILINE
)
UNOPTIMIZED = """
#if defined(__clang__)
#define SELDOM __attribute__((optnone, noinline))
#elif defined(__GNUC__)
#define SELDOM __attribute__((optimize("O0")))
#else
#define SELDOM
#endif
"""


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


def compiled_modules() -> list[str]:
    folders = [Path(name) for name in COMPILED_FOLDERS.split()]
    left = [Path(folder, name) for folder, names in INTERPRETED.items() for name in names.split()]
    for path in [*folders, *left]:
        if not path.exists():
            sys.exit(f"setup.py names {path}, which is gone.")
    return [
        path.as_posix()
        for folder in folders
        for path in sorted(folder.rglob("*.py"))
        if path.name != "__init__.py" and not any(map(path.is_relative_to, left))
    ]


def by_package(sources: list[str]) -> list[str]:
    """Joins the modules' C files, so that calls are inlined in a package and cores can share it."""
    units: dict[Path, str] = {}
    others = []
    for path in map(Path, sources):
        if named := re.match(r"__native_([a-z]+)___", path.name):
            unit = path.with_name(f"{named[1]}.c")
            units[unit] = units.get(unit, UNOPTIMIZED) + SELDOM.sub("SELDOM ", path.read_text())
        else:
            others.append(str(path))
    for unit, text in units.items():
        unit.write_text(text)
    return [*map(str, sorted(units, key=lambda unit: -len(units[unit]))), *others]


class BuildOnAllCores(build_ext):
    """setuptools shares out extensions, but not the files of one."""

    def build_extensions(self) -> None:
        compile_in_turn = self.compiler.compile
        with ThreadPoolExecutor(os.cpu_count()) as pool:

            def compile_at_once(sources: list[str], **options: object) -> list[str]:
                parts = pool.map(lambda source: compile_in_turn([source], **options), sources)
                return [each for part in parts for each in part]

            self.compiler.compile = compile_at_once
            super().build_extensions()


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

    # The build has few of our dependencies, and CI checks the types in full.
    flags = ["--config-file=", "--ignore-missing-imports", "--follow-imports=silent"]
    library, *shims = mypycify(
        [*flags, f"--cache-dir={os.devnull}", *compiled_modules()],
        opt_level="2",
        debug_level="0",
        group_name="firmquote",
        multi_file=True,
        target_dir=folder,
    )
    library.sources = by_package(library.sources)
    for extra in (QUIET, DIRECT):
        if can_compile(extra):
            library.extra_compile_args = [*library.extra_compile_args, *extra]
    return [library, *shims]


# A new folder each time, so that a wheel cannot pick up what an earlier build left.
with tempfile.TemporaryDirectory() as scratch:
    patterns = [f"{name}*" for name in PACKAGES]
    setup(
        packages=[*find_packages(include=patterns), "firmquote.scenarios"],
        ext_modules=extensions(scratch),
        cmdclass={"build_ext": BuildOnAllCores},
        options={"build": {"build_base": scratch, "parallel": os.cpu_count()}},
    )
