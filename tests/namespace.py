"""Network namespaces with no way out, for whatever could try to reach a real host."""

import shutil
import subprocess
from functools import cache

import pytest


@cache
def _try_unshare():
    if not (shutil.which("unshare") and shutil.which("ip")):
        return None, "a network namespace needs Linux's unshare and ip commands"
    for command in (["unshare", "--net"], ["unshare", "--net", "--map-root-user"]):
        tried = subprocess.run([*command, "true"], capture_output=True, text=True)
        if tried.returncode == 0:
            return command, ""
    return None, f"cannot make a network namespace: {tried.stderr.strip()}"


def unshare():
    command, why_not = _try_unshare()
    return command or pytest.skip(why_not)


def isolated(setup="true", *options):
    """The words that run a command with only loopback, and what the shell line `setup` adds."""
    words = [*unshare(), *options, "sh", "-c", f'ip link set lo up && {setup} && exec "$@"', "-"]
    tried = subprocess.run([*words, "true"], capture_output=True, text=True)
    if tried.returncode:
        pytest.skip(f"cannot build a network in the namespace: {tried.stderr.strip()}")
    return words
